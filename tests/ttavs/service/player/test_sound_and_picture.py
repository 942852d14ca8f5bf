import base64
import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from ttavs import Synthesizer
from ttavs.mpeg4 import COLUMN
from ttavs.mpeg4.baps import BAP_COLUMN
from ttavs.pipeline.performance import parameters_of
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import pose

# Imitations of the clocks that are known to be wrong. `latency` is the true one.
CLOCKS = {
    "Firefox on Windows, with wireless earphones": """
      Object.defineProperty(navigator, "userAgent", { value: "Mozilla/5.0 (Windows NT 10.0) Firefox/140.0" });
      Object.defineProperty(AudioContext.prototype, "outputLatency", { value: (window.latency = 0.2) });
      AudioContext.prototype.getOutputTimestamp = function () {
        return { contextTime: Math.max(this.currentTime - 0.2, 0), performanceTime: performance.now() - 200 };
      };""",
    "older Safari": """
      Object.defineProperty(navigator, "userAgent", { value: "Mozilla/5.0 (Macintosh) Version/16.6 Safari/605.1.15" });
      window.latency = 0;
      delete AudioContext.prototype.outputLatency;
      AudioContext.prototype.getOutputTimestamp = function () {
        return { contextTime: this.currentTime / this.sampleRate, performanceTime: performance.now() };
      };""",
}
# Speaks, and gives how long after its sound each viseme's event came.
DELAYS = """async () => {
  const [delays, start] = [[], AudioBufferSourceNode.prototype.start];
  let began;
  AudioBufferSourceNode.prototype.start = function (at) {
    began ??= at;
    start.call(this, at);
  };
  her.addEventListener("viseme", ({ detail }) => {
    delays.push(ear.context.currentTime - (window.latency ?? ear.context.outputLatency) - began - detail.start);
  });
  her.speak("爸爸妈妈大发财");
  while (her.speaking && !(window.ear?.context.currentTime > began + 30)) await sleep(50);
  return delays;
}"""
# Each frame seems to take a tenth of a second.
SLOW_DEVICE = """() => {
  const request = requestAnimationFrame;
  let nowMs = performance.now();
  window.requestAnimationFrame = (draw) => request(() => draw((nowMs += 100)));
  her.style.width = "200px";
}"""
# No frame seems to take any time, so she keeps her full resolution.
QUICK_DEVICE = "{ const ask = requestAnimationFrame; window.requestAnimationFrame = (draw) => ask(() => draw(0)); }"
# Has her wait in a pose, by answering for the server.
HOLD = """async ([timeline, view]) => {
  const ask = (window.ask ??= fetch.bind(window));
  window.fetch = async (address, how) => (/idle/.test(address) ? Response.json(timeline) : ask(address, how));
  her.setAttribute("view", view);
  her.setAttribute("idle-expression", view);
  await her.ready;
  await sleep(800); // in which she eases into it
  await new Promise(requestAnimationFrame);
}"""


def picture(page):
    address = page.evaluate("her.shadowRoot.querySelector('canvas').toDataURL()")
    return Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))).convert("RGBA")


def test_the_mouth_and_the_canvas_follow_the_sound(player):
    text = '爸爸<break time="1200ms"/><mark name="m"/>妈妈大发财'
    seen = player.evaluate(
        """async (text) => {
          const [seen, canvas] = [[], her.shadowRoot.querySelector("canvas")];
          her.speak(text);
          while (her.speaking) {
            await new Promise(requestAnimationFrame);
            seen.push([her.currentTime, her.faps.open_jaw, loudness(), canvas.toDataURL().length]);
          }
          return seen.filter(([time]) => time !== null);
        }""",
        text,
    )
    times, jaw, loudness, pictures = np.array(seen).T
    speech = Synthesizer(fps=60, head="presenter-lite").synthesize(text)
    wanted = np.interp(times * 60, np.arange(len(speech.faps)), speech.faps[:, COLUMN["open_jaw"]])
    assert np.median(np.abs(jaw - wanted)[wanted > 50]) < 2
    assert len(set(pictures)) > 15
    first, pause, second = speech.syllables[0].start, speech.syllables[1].end, speech.syllables[2].start
    assert loudness[(times > first) & (times < pause)].max() > 0.05 < loudness[times > second].max()
    assert loudness[(times > pause + 0.25) & (times < second - 0.35)].max() < 0.001
    words = [["word", word.text] for word in speech.words]
    assert player.evaluate("told") == [["start", None], words[0], ["mark", "m"], *words[1:], ["end", "done"]]


def assert_events_come_with_their_sound(page):
    delays = page.evaluate(DELAYS)
    assert len(delays) > 10
    assert -0.005 < min(delays) < 0.06  # none is early, and a busy machine does not make them all late


@pytest.mark.parametrize("tab", ["chromium"], indirect=True)
def test_a_true_clock_is_followed(player):
    assert_events_come_with_their_sound(player)


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_false_clock_is_corrected(tab, embed, server, clock):
    tab.add_init_script(CLOCKS[clock])
    assert_events_come_with_their_sound(embed(server))


@pytest.mark.parametrize("tab", ["firefox"], indirect=True)
def test_firefox_on_linux_is_never_asked_for_its_latency_as_that_can_freeze_it(player):
    player.evaluate(
        """() => {
          [window.latency, window.timesAsked] = [0.04, 0];
          Object.defineProperty(AudioContext.prototype, "outputLatency", { get: () => void timesAsked++ });
          AudioContext.prototype.getOutputTimestamp = () => (timesAsked++, {});
        }"""
    )
    assert_events_come_with_their_sound(player)
    assert player.evaluate("timesAsked") == 0


def test_stop_stops_and_the_next_utterance_plays(player):
    player.evaluate("""[...'<expression="joy">' + "我们一起去，".repeat(40)].forEach((char) => her.feed(char))""")
    player.wait_for_function("() => loudness() > 0.05 && her.faps.lift_l_cheek > 50")
    player.evaluate("her.stop()")
    player.wait_for_function("() => her.faps.lift_l_cheek === 0 && her.faps.open_jaw === 0")
    for _ in range(8):
        state = player.evaluate("sleep(80).then(() => [loudness() < 0.001, told.at(-1), her.speaking])")
        assert state == [True, ["end", "stopped"], False]
    player.evaluate("told = [], her.speak((async function* () { yield '再'; yield '见\\ud83d'; yield '\\ude00' })())")
    assert player.evaluate("told") == [["start", None], ["word", "再见"], ["end", "done"]]


def test_she_blinks_while_she_waits(player):
    before = picture(player)
    player.wait_for_function("() => her.faps.close_t_l_eyelid > 500")
    assert picture(player) != before


@pytest.mark.parametrize("view", ["front", "side"])
def test_the_browser_draws_what_vispy_draws(embed, server, gl, view):
    face = "doubtful:0.4 joy:0.6"
    page = embed(server, head="presenter", style="width: 160px", view=view, life="false", idle_expression=face)
    faps = pose("sil", face)
    page.wait_for_function(f"() => her.faps.head_yaw === {float(faps[COLUMN['head_yaw']])}")
    assert_drawn_as_by_vispy(page, faps, view=view)


def test_the_browser_draws_a_body_as_vispy_does(tab, embed, server, gl):
    tab.add_init_script(QUICK_DEVICE)
    synth = Synthesizer(head="presenter-lite", framing="body")
    page = embed(server, framing="body", style="width: 160px")
    for view, gesture in {"front": "wave", "side": "bow"}.items():
        speech = synth.synthesize(f'<gesture type="{gesture}">你好</gesture>')
        at = [np.abs(speech.baps - speech.baps[0]).sum(axis=1).argmax()]
        held = replace(speech, faps=speech.faps[at], baps=speech.baps[at])
        held.faps[0, COLUMN["head_yaw"]], held.baps[0, BAP_COLUMN["root_torsion"]] = 25_000, -20_000
        page.evaluate(HOLD, [held.timeline(), view])
        assert_drawn_as_by_vispy(page, parameters_of(held)[0], head=held.head, framing="body", view=view)


def assert_drawn_as_by_vispy(page, parameters, **look):
    drawn = picture(page)
    assert drawn.getpixel((0, 0))[3] == 0
    theirs = Image.alpha_composite(Image.new("RGBA", drawn.size, "grey"), drawn).reduce(2)
    ours = Image.fromarray(Renderer(Look(size=drawn.size, background="grey", **look)).draw(parameters)).reduce(2)
    difference = np.abs(np.array(theirs, int) - np.array(ours))[..., :3]
    assert (difference.mean() < 1.5, (difference > 50).mean() < 0.002) == (True, True)


def test_her_outline_stays_smooth_on_a_device_that_draws_one_sample_a_pixel(player):
    player.evaluate(SLOW_DEVICE)
    player.wait_for_function("() => her.shadowRoot.querySelector('canvas').width === 200")
    opacity = np.array(picture(player))[..., 3]
    shoulder = opacity[-len(opacity) // 6 :, 15:55]
    assert ((shoulder > 10) & (shoulder < 245)).any(axis=0).mean() > 0.7
