import pytest

pytestmark = pytest.mark.system_gl


def test_flush_speaks_what_is_held_and_more_may_follow(embed, server):
    page = embed(server, flush_after="0")  # so the server's own timer does not do it
    page.evaluate("her.flush(), her.feed('请稍等'), sleep(500)")
    assert page.evaluate("spoken()") == ""
    page.evaluate("her.flush()")
    page.wait_for_function("() => spoken() === '请稍等'")
    assert page.evaluate("her.speaking") is True
    page.evaluate("her.feed('查到了。'), her.end()")
    assert page.evaluate("[spoken(), toldOf('start').length, toldOf('end')]") == ["请稍等查到了", 1, ["done"]]


def test_the_chat_attribute_keeps_a_models_slips_from_silencing_her(embed, server):
    page = embed(server, chat="")
    page.evaluate("""her.speak('<think>想想</think><expression type="joi">你好')""")
    assert page.evaluate("[spoken(), toldOf('end')]") == ["你好", ["done"]]


def test_stop_tells_at_once_what_was_heard_of_each_utterance(player):
    ends = player.evaluate(
        """async () => {
          await her.speak("好");
          const ends = [];
          her.addEventListener("end", ({ detail }) => ends.push(detail));
          const pause = '<break time="1s"/><mark name="m"/><break time="5s"/>';
          her.speak(`<expression type="joy">你好</expression>，朋友！${pause}再见。`);
          her.speak("明天见。");
          await new Promise((resolve) => her.addEventListener("mark", resolve));
          her.stop();
          return [...ends];
        }"""
    )
    assert ends == [{"reason": "stopped", "heard": "你好，朋友！"}, {"reason": "stopped", "heard": ""}]


def test_a_wait_for_text_does_not_count_as_time_heard(player):
    heard = player.evaluate(
        """async () => {
          her.feed("请稍等。");
          her.flush();
          while (spoken() !== "请稍等") await sleep(50);
          await sleep(3000);
          const isSecond = ({ detail }) => detail.text.includes("查");
          her.addEventListener("chunk", (event) => isSecond(event) && her.stop());
          her.feed("查到了。");
          return (await her.end()).heard;
        }"""
    )
    assert heard == "请稍等。"


def test_an_utterance_that_is_done_or_fails_tells_what_was_heard(player):
    assert player.evaluate("her.speak('共3个，<break/>谢谢！')") == {"reason": "done", "heard": "共3个，谢谢！"}
    broken = player.evaluate("her.speak((async function* () { yield '你好，我'; throw new Error() })())")
    assert (broken["reason"], broken["heard"]) == ("error", "你好，我")
    refused = player.evaluate(
        """async () => {
          told = [];
          her.feed("再见。");
          her.flush();
          while (!spoken()) await sleep(50);
          her.feed('<expression type="joi">好');
          return her.end();
        }"""
    )
    assert (refused["reason"], refused["heard"]) == ("error", "再见。")
