"""Signing in the player."""

import pytest

pytestmark = [pytest.mark.parametrize("tab", ["chromium"], indirect=True), pytest.mark.system_gl]


def test_she_signs_in_silence_and_while_she_speaks_in_the_order_asked(embed, server):
    page = embed(server, framing="body", rate="2")
    page.evaluate("her.ready")
    lateness = page.evaluate(
        """async () => {
          const lateness = [];
          const now = async () => (await new Promise(requestAnimationFrame), her.currentTime ?? Infinity);
          her.addEventListener("sign", async ({ detail }) => lateness.push(await now() - detail.start));
          her.speak("一");
          her.sign("打电话");
          await her.speak("<sign>谢谢</sign>");
          return lateness.map((late) => late > -0.05);
        }"""
    )
    told = [what or kind for kind, what in page.evaluate("told")]
    assert told == ["start", "一", "done", "start", "打电话", "done", "start", "谢谢", "谢谢", "done"]
    assert (page.evaluate("toldOf('sign')"), lateness) == (["打电话", "谢谢"], [True, True])


def test_signing_moves_her_arms_and_can_be_stopped_or_refused(player):
    assert 'framing="body"' in player.evaluate("her.sign('好')")["error"]["message"]
    player.evaluate("her.setAttribute('framing', 'body'), her.ready")
    error = player.evaluate("her.sign('好<sign name=\"nothing\"/>')")["error"]
    assert (error["code"], error["line"]) == ("bad_markup", 1)
    early = "() => { const ended = her.sign('书'); her.stop(); return ended; }"
    assert player.evaluate(early)["reason"] == "stopped"
    resting = player.evaluate("her.baps.r_elbow_flexion")
    player.evaluate("void her.sign('爸爸'.repeat(40))")
    player.wait_for_function(f"() => Math.abs(her.baps.r_elbow_flexion - {resting}) > 30000 && toldOf('sign').length")
    player.evaluate("her.stop()")
    assert player.evaluate("[her.speaking, [...new Set(toldOf('sign'))], toldOf('unhandled')]") == [False, ["爸爸"], []]
