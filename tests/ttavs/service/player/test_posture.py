"""How the player moves a body. What it then draws is tested with the other pictures."""

import numpy as np
import pytest

from eval.clearance import Clearance
from ttavs import Synthesizer
from ttavs.head import HEADS, load_head
from ttavs.mpeg4 import FAP_COUNT
from ttavs.mpeg4.baps import BAP_COLUMN

LITE = HEADS["presenter-lite"]
pytestmark = [pytest.mark.parametrize("tab", ["chromium"], indirect=True), pytest.mark.system_gl]
# Interrupts her in a gesture. From then on each frame seems to take a thirtieth of a second.
INTERRUPT = """async ([gesture, how]) => {
  her.feed(`<gesture type="${gesture}">你好<break time="${how === "stop" ? 60 : 0.5}s"/>朋友，`);
  her.flush();
  do await new Promise(requestAnimationFrame);
  while (!(her.currentTime > 1));
  const [frames, began] = [[Object.values(her.baps)], performance.now()];
  if (how === "stop") her.stop();
  if (how === "lose") sockets.at(-1).close();
  performance.now = () => began + (1000 * frames.length) / 30;
  while (frames.length < 30) {
    await new Promise(requestAnimationFrame);
    if (her.currentTime === null) frames.push(Object.values(her.baps));
    else frames[0] = Object.values(her.baps);
  }
  return frames;
}"""


@pytest.fixture(scope="module")
def still():
    return Synthesizer(head=LITE, framing="body", life=False)


def test_she_rests_from_her_first_frame_breathes_and_changes_framing_while_she_speaks(player, still):
    assert player.evaluate("her.baps") is None
    first = player.evaluate(
        """async () => {
          her.speak('你好<break time="60s"/>');
          her.setAttribute("framing", "body");
          while (!her.baps) await new Promise(requestAnimationFrame);
          return Object.values(her.baps);
        }"""
    )
    assert np.array_equal(first, still.idle(0.1).baps[0])
    player.wait_for_function(f"() => her.baps.vt6_tilt < {first[BAP_COLUMN['vt6_tilt']] - 300}")
    player.evaluate("her.setAttribute('framing', 'head'), her.ready")
    assert player.evaluate("[her.baps, her.speaking, toldOf('error')]") == [None, True, []]
    refusal = "her.setAttribute('head', 'bust'), her.setAttribute('framing', 'body'), her.ready.catch(String)"
    assert "has no body" in player.evaluate(refusal)


@pytest.mark.parametrize(("gesture", "how"), [("heart", "stop"), ("wave", "stall"), ("wave", "lose")])
def test_her_arms_ease_to_rest_when_speech_breaks_off(embed, server, still, gesture, how):
    page = embed(server, framing="body", life="false", flush_after="0")
    page.evaluate("her.ready")
    frames = np.array(page.evaluate(INTERRUPT, [gesture, how]), np.float32)
    away = np.abs(frames - still.idle(0.1).baps[0]).max(axis=1)
    assert away[0] > 50_000
    assert 0.6 <= np.argmax(away < 1) / 30 <= 0.8
    assert np.abs(np.diff(frames, axis=0)).max() < away[0] / 10
    faults = Clearance(load_head(LITE)).faults(np.zeros((12, FAP_COUNT)), frames[:24:2], 15)
    assert max(faults.in_body_mm, faults.in_hand_mm) < 3
