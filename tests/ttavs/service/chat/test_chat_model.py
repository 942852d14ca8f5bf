"""What the service makes of a model server, with no service around it."""

import asyncio
import logging
import re
import socket

import pytest
from hypothesis import given
from hypothesis import strategies as st

from expressions import Repertoire
from tests.ttavs.service.chat.mock_model import KEY, MODEL, event
from ttavs import InputError, read
from ttavs.service.chat.answers import AnswerReader
from ttavs.service.chat.failures import ModelFailure
from ttavs.service.chat.model import DEFAULT_PROMPT, LanguageModel
from ttavs.service.settings import Settings

HELLO = [{"role": "user", "content": "你好"}]
WHOLE = {"choices": [{"message": {"content": "整段。", "reasoning_content": "想"}, "finish_reason": None}]}


@pytest.fixture
def run():
    with asyncio.Runner() as runner:
        yield runner.run


@pytest.fixture
def log(caplog):
    caplog.set_level(logging.INFO, "ttavs")
    return caplog


def language_model(url, **settings):
    return LanguageModel(Settings(llm=url, llm_key=KEY, **settings))


async def pieces(llm):
    return [piece async for piece in llm.reply(HELLO) if piece]


async def reply(llm):
    return "".join(await pieces(llm))


@pytest.mark.parametrize(
    ("given_path", "base", "query"),
    [
        ("", "/v1", ""),
        ("/", "/v1", ""),
        ("/v1/", "/v1", ""),
        ("/v1/chat/completions", "/v1", ""),
        ("/chat/completions", "", ""),
        ("/api/paas/v4?version=2", "/api/paas/v4", "?version=2"),
    ],
)
def test_an_address_may_be_a_host_a_base_or_the_route(model, run, given_path, base, query):
    assert run(reply(language_model(model.url + given_path))) == "你好。"
    assert (model.listings, model.asked[0].path) == ([f"{base}/models{query}"], f"{base}/chat/completions{query}")
    assert model.asked[0].headers["Authorization"] == f"Bearer {KEY}"


@pytest.mark.parametrize("address", ["", "secret:1", "ftp://secret", "http://me:secret@x", "http://secret:99999"])
def test_a_bad_address_is_refused_and_not_repeated(address):
    with pytest.raises(InputError, match=r"^--llm") as raised:
        language_model(address)
    assert "secret" not in str(raised.value)


def test_with_no_model_named_the_first_that_can_chat_is_taken_and_told(model, run, log):
    run((llm := language_model(model.url)).check())
    assert log.messages == [f"The chat uses the model '{MODEL}'. --llm-model chooses another, such as 'other:latest'."]
    run(reply(llm))
    assert (model.asked[0].order["model"], len(model.listings)) == (MODEL, 1)


def test_a_model_that_is_installed_or_removed_later_is_noticed(model, run, log):
    model.models = []
    run((llm := language_model(model.url)).check())
    assert "lists no model" in log.text
    model.behave = lambda asked: asked.say("好") if asked.order["model"] == "new" else asked.answer(b"no model", 404)
    model.models = ["old"]
    with pytest.raises(ModelFailure, match="lacks the model"):
        run(reply(llm))
    model.models = ["new"]
    assert run(reply(llm)) == "好"


@pytest.mark.parametrize(
    ("named", "listed", "warning"),
    [("other", ["other:latest"], ""), ("any", None, ""), ("typo", ["a"], "It has: 'a'."), (None, None, "--llm-model")],
)
def test_the_start_warns_of_a_model_that_will_not_be_found(model, run, log, named, listed, warning):
    model.models = listed
    run(language_model(model.url, llm_model=named).check())
    assert warning in log.text if warning else not log.text


def test_a_server_that_is_down_is_a_warning_at_the_start_and_an_error_later(run, log):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        run((llm := language_model(f"http://127.0.0.1:{deaf.getsockname()[1]}")).check())
        assert "cannot be reached" in log.text
        with pytest.raises(ModelFailure, match="cannot be reached"):
            run(reply(llm))
    assert "127.0.0.1" not in log.text


def refusing(status, words="", **headers):
    """Its body repeats every secret."""
    return lambda asked: asked.answer({"error": f"{words} {KEY} {MODEL[:6]} 主持人"}, status, **headers)


def ending_with(*sent):
    return lambda asked: [asked.send(each) for each in (event(content="好"), *sent)]


@pytest.mark.parametrize(
    ("behave", "code"),
    [
        (refusing(401), "llm_refused"),
        (refusing(404, "model not found"), "llm_no_model"),
        (refusing(400, "Model Not Exist"), "llm_no_model"),
        (refusing(400, "This model's maximum context length is 2048"), "llm_too_long"),
        (refusing(404), "llm_no_route"),
        (refusing(402), "llm_busy"),
        (refusing(500), "llm_failed"),
        (refusing(307, Location="/elsewhere"), "llm_failed"),
        (refusing(200), "llm_cut_off"),
        (lambda asked: asked.answer(b"<html>Welcome</html>"), "llm_failed"),
        (lambda asked: asked.answer({"choices": [{"message": {"content": 7}}]}), "llm_failed"),
        (lambda asked: None, "llm_cut_off"),
        (ending_with(), "llm_cut_off"),
        (ending_with(b""), "llm_cut_off"),
        (ending_with(b'data: {"choi', b""), "llm_cut_off"),
        (ending_with(b'data: {"error": {"message": "secret"}}\n\ndata: [DONE]\n\n'), "llm_cut_off"),
        (ending_with(b'error: {"message": "secret"}\n\ndata: [DONE]\n\n'), "llm_cut_off"),
        (lambda asked: asked.wait(event(reasoning_content="想" * 70_000)), "llm_cut_off"),
        (lambda asked: asked.wait(b"a" * 2**21), "llm_failed"),
    ],
)
def test_a_failure_is_named_without_the_servers_words(model, run, log, behave, code):
    model.behave = behave
    with pytest.raises(ModelFailure) as raised:
        run(reply(language_model(model.url, llm_model=MODEL)))
    assert (raised.value.code, log.messages, len(model.asked)) == (code, [str(raised.value)], 1)
    assert not re.search("(?i)secret|主持人|127.0.0.1", log.text)


@pytest.mark.parametrize("meanwhile", [b"", b": keep-alive\n\n", event(content="")])
def test_a_model_that_writes_nothing_times_out_even_if_its_server_keeps_alive(model, run, meanwhile):
    model.behave = lambda asked: asked.wait(meanwhile)
    with pytest.raises(ModelFailure, match=r"wrote nothing for 0\.3 s"):
        run(reply(language_model(model.url, llm_model=MODEL, llm_timeout_s=0.3)))


@pytest.mark.parametrize("refuses", [False, True])
def test_a_server_that_does_not_stream_is_heard_with_a_warning(model, run, log, refuses):
    def behave(asked):
        is_refused = refuses and asked.order.get("stream")
        asked.answer(*((b"Streaming is not supported by this model", 400) if is_refused else (WHOLE,)))

    model.behave = behave
    assert run(reply(language_model(model.url))) == "整段。"
    assert "does not stream" in log.text


@given(st.sampled_from([b"\n", b"\r\n", b"\r"]), st.lists(st.integers(0, 900)), st.booleans())
def test_events_may_be_cut_anywhere(line_end, cuts, has_done):
    events = [
        b"\xef\xbb\xbf" + event(role="assistant", content=None, reasoning_content="想"),
        b": keep-alive\n\nevent: message\nid: 1\n" + event(content="你\u2028好\n😀"),
        b'data:{"choices":\ndata: [{"delta": {"content": "!"}}]}\n\n',
        event(content=[{"type": "thinking", "thinking": "再想"}, {"type": "text", "text": "data: 嗯"}]),
        b'data: {"choices": [], "usage": {}}\n\n',
        b"data: [DONE]" if has_done else event("length"),
    ]
    sent, reader, edges = b"".join(events).replace(b"\n", line_end), AnswerReader(), sorted({0, *cuts})
    parts = [sent[start:end] for start, end in zip(edges, [*edges[1:], None], strict=True)]
    found = [*(piece for part in parts for piece in reader.feed(part)), *reader.finish()]
    assert "".join(piece.text for piece in found) == "你\u2028好\n😀!data: 嗯"
    assert "".join(piece.reasoning for piece in found) == "想再想"


def test_reasoning_with_only_an_end_tag_is_left_out_once_the_model_is_known_for_it(model, run, log):
    llm = language_model(model.url)

    def answer(text):
        model.behave = lambda asked: asked.say(text)
        return run(pieces(llm))

    assert "".join(answer("<think>想</think>一")) == "<think>想</think>一"
    assert "".join(answer("想一想</think>二")) == "想一想</think>二"
    assert "no <think>" in log.text
    assert "".join(answer("再想一想。</think>三三三三")) == "三三三三"
    assert answer("这次没有想。") == ["这次没有想。"]
    assert answer("这次也没有。") == ["这次也", "没有。"]


def test_the_operators_prompt_replaces_ours(model, run, tmp_path):
    (prompt := tmp_path / "prompt.txt").write_text("你是一位导游。\r\n", encoding="gbk")
    run(reply(language_model(model.url, llm_prompt=str(prompt))))
    assert model.asked[0].order["messages"] == [{"role": "system", "content": "你是一位导游。"}, *HELLO]
    prompt.write_text("")
    run(reply(language_model(model.url, llm_prompt=str(prompt))))
    assert model.asked[1].order["messages"] == HELLO


def test_the_tags_that_the_system_prompt_teaches_are_all_valid():
    prompt = DEFAULT_PROMPT.read_text(encoding="utf-8")
    assert read(prompt).warnings == ()
    taught = dict(re.findall(r"</(\w+)>\W+type 可以是(.*)", prompt))
    assert list(taught) == ["expression", "gesture"]
    for tag, choices in taught.items():
        assert all(Repertoire().interpret(tag, {"type": name}) for name in re.findall("[a-z]+", choices))
