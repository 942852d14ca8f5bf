import pytest

pytestmark = pytest.mark.system_gl

# Makes `stalled`, a stream that gives these pieces and then waits, and notes when it is cancelled.
STALL = """(pieces) => {
  window.isCancelled = false;
  window.stalled = new ReadableStream({
    start: (stream) => pieces.forEach((piece) => stream.enqueue(piece)),
    cancel: () => (window.isCancelled = true),
  });
}"""


@pytest.fixture
def player(player):
    """Its streams cannot be iterated, like Safari's."""
    player.evaluate("delete ReadableStream.prototype[Symbol.asyncIterator], delete ReadableStream.prototype.values")
    return player


def test_bytes_are_spoken_however_they_come_and_wherever_they_are_cut(player):
    reasons = player.evaluate(
        """async () => {
          const encode = (text) => new TextEncoder().encode(text);
          const bytesOf = (text) => [...encode(text)].map((byte) => Uint8Array.of(byte));
          const streamOf = (text) => new ReadableStream({
            start: (stream) => (bytesOf(text).forEach((byte) => stream.enqueue(byte)), stream.close()),
          });
          const fetched = (text) => fetch(URL.createObjectURL(new Blob([text])));
          const sources = [streamOf("春😀天"), (await fetched("夏天")).body, await fetched("秋天"), fetched("冬天")];
          const ends = [...sources, encode("今天")].map((source) => her.speak(source));
          bytesOf("明天").forEach((byte) => her.feed(byte));
          return (await Promise.all([...ends, her.end()])).map(({ reason }) => reason);
        }"""
    )
    assert (reasons, player.evaluate("spoken()")) == (["done"] * 6, "春😀天夏天秋天冬天今天明天")


def test_null_and_undefined_say_nothing(player):
    assert player.evaluate("her.feed(null), her.feed(), her.speaking") is False
    player.evaluate("['你', null, undefined, '好'].forEach((piece) => her.feed(piece)), her.speak([null, '再见'])")
    player.evaluate("her.speak(new Response(null, { status: 204 }))")
    assert player.evaluate("[spoken(), toldOf('end')]") == ["你好再见", ["done"] * 3]


def test_a_source_that_fails_is_spoken_as_far_as_it_came_and_ends_with_the_error(player):
    ends = player.evaluate(
        """() => Promise.all([
          (async function* () { yield "你好"; throw new Error("The model is down.") })(),
          new ReadableStream({ pull: (stream) => stream.error(new Error("The line broke.")) }),
          new Response("服务器出错", { status: 502 }),
          Promise.reject(new Error("No network.")),
          42,
          "再见",
        ].map((source) => her.speak(source)))"""
    )
    causes = ["model is down", "line broke", "status 502", "No network", "takes a string"]
    for end, cause in zip(ends[:-1], causes, strict=True):
        assert (end["reason"], end["error"]["code"], cause in end["error"]["message"]) == ("error", "bad_source", True)
    assert player.evaluate("[spoken(), toldOf('error'), toldOf('unhandled')]") == ["你好再见", ["bad_source"] * 5, []]
    assert ends[-1]["reason"] == "done"


@pytest.mark.parametrize("pieces", [[], ["你好，"]], ids=["before any text", "after some"])
def test_stop_cancels_a_stalled_stream_and_she_speaks_again(player, pieces):
    player.evaluate("her.speak('好')")  # so the socket is open
    player.evaluate(STALL, pieces)
    player.evaluate("her.speak(stalled), sleep(100)")
    assert player.evaluate("told = [], her.stop(), [isCancelled, told]") == [True, [["end", "stopped"]]]
    assert player.evaluate("her.speak('再见').then(() => [spoken(), toldOf('error'), sockets.length])") == [
        "再见",
        [],
        1,
    ]


def test_stop_closes_an_iterator_and_a_response_that_comes_too_late(player):
    player.evaluate(STALL, [])
    player.evaluate(
        """() => {
          her.speak((async function* () {
            try { for (;;) yield await sleep(20) } finally { window.isClosed = true }
          })());
          her.speak(sleep(100).then(() => new Response(stalled)));
          her.stop();
        }"""
    )
    player.wait_for_function("() => window.isClosed && isCancelled")
    assert player.evaluate("told") == [["end", "stopped"]] * 2


def test_a_stream_is_cancelled_when_the_server_refuses_its_text(player):
    player.evaluate(STALL, ['<expression type="joi">你好。'])
    assert player.evaluate("her.speak(stalled).then(({ error }) => [error.code, isCancelled])") == ["bad_markup", True]
