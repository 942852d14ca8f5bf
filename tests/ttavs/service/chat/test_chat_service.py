"""The route and the demo's chat box, in a real service and Chromium. They share a file so as to share that service."""

import json
from contextlib import ExitStack

import httpx
import pytest
from playwright.sync_api import expect
from starlette.testclient import TestClient

from tests.ttavs.service.chat.mock_model import KEY, MODEL, event, until
from ttavs.service.app import create_app
from ttavs.service.chat.model import DEFAULT_PROMPT
from ttavs.service.settings import Settings

pytestmark = pytest.mark.system_gl

expect.set_options(timeout=30_000)

HELLO = {"messages": [{"role": "user", "content": "你好"}]}
STORY = "从前有座山，山里有座庙，" + "庙里有个老和尚在讲故事，" * 20


@pytest.fixture
def client(chatting):
    with httpx.Client(base_url=chatting.url, headers={"X-API-Key": "sesame"}, timeout=120) as opened:
        yield opened


def test_the_reply_comes_as_lines_without_the_reasoning(client, model):
    model.behave = lambda asked: (asked.send(event(reasoning_content="想")), asked.say("你好，再见。"))
    roles = ["assistant", "user", "user", "assistant", "user"]
    messages = [{"role": role, "content": str(number)} for number, role in enumerate(roles)]
    lines = client.post("/v1/chat", json={"messages": messages}).text.splitlines()
    assert list(map(json.loads, lines)) == [{"text": ""}, {"text": "你好，"}, {"text": "再见。"}, {"done": True}]
    assert model.conversation == [("user", "1\n2"), ("assistant", "3"), ("user", "4")]
    order = model.asked[0].order
    assert (order["model"], order["messages"][0]["content"]) == (MODEL, DEFAULT_PROMPT.read_text("utf-8").strip())
    assert "sesame" not in str(model.asked[0].headers)


@pytest.mark.parametrize(
    ("body", "headers", "status"),
    [
        (HELLO, {"X-API-Key": KEY}, 401),
        (HELLO, {"Origin": "https://app.example"}, 403),
        (HELLO | {"model": "other"}, {}, 422),
        ({"messages": [{"role": "system", "content": "好"}, *HELLO["messages"]]}, {}, 422),
        ({"messages": []}, {}, 422),
        ({"messages": [{"role": "assistant", "content": "好"}]}, {}, 400),
        ({"messages": HELLO["messages"] * 41}, {}, 413),
        ({"messages": [{"role": "user", "content": "好" * 2001}] * 2}, {}, 413),
    ],
)
def test_a_refused_request_never_reaches_the_model(client, model, body, headers, status):
    assert (client.post("/v1/chat", json=body, headers=headers).status_code, model.asked) == (status, [])


def test_waiting_chats_are_limited_crowd_out_no_speech_and_end_with_their_clients(client, model):
    model.behave = lambda asked: (asked.write("好"), asked.wait())
    with ExitStack() as chats:
        for _ in range(2):
            chats.enter_context(client.stream("POST", "/v1/chat", json=HELLO))
        assert client.post("/v1/chat", json=HELLO).json()["error"]["code"] == "overloaded"
        assert client.post("/v1/synthesize", json={"text": "好"}).status_code == 200
    until(lambda: [each.is_dropped for each in model.asked] == [True, True])
    until(lambda: 'ttavs_active{kind="remote"} 0.0' in client.get("/metrics").text)


def test_no_page_tells_of_the_model(client, model):
    pages = "".join(client.get(path).raise_for_status().text for path in ("/", "/openapi.json", "/metrics"))
    assert "/v1/chat" in pages
    assert [each for each in (model.url, KEY, MODEL, "主持人") if each in pages] == []


def test_without_a_model_there_is_no_route_and_no_box():
    plain = TestClient(create_app(Settings()))
    assert plain.post("/v1/chat", json=HELLO).status_code == 404
    assert 'id="chat"' not in plain.get("/").text


def test_the_command_refuses_bad_settings_before_it_starts(ttavs, model):
    code, _, error = ttavs("serve", "--llm", model.url, TTAVS_LLM_KEY="密钥")
    assert (code, error) == (2, "error: The key of --llm may hold only ASCII letters, digits and punctuation.\n")
    code, _, error = ttavs("serve", "--llm-model", "any")
    assert (code, "need --llm" in error) == (2, True)


@pytest.fixture
def locked(page, chatting, model):
    page.goto(chatting.url)
    page.evaluate("avatar.style.width = '64px'; avatar.setAttribute('head', 'presenter-lite')")  # it draws in software
    return page


@pytest.fixture
def demo(locked):
    unlock(locked)
    return locked


def unlock(page):
    page.fill("#key input", "sesame")
    page.keyboard.press("Enter")
    expect(page.locator("#loading")).to_be_hidden()


def send(page, text):
    page.fill("#message", text)
    page.keyboard.press("Enter")


def replies(page):
    return page.locator("#conversation .assistant .words")


def test_she_thinks_then_speaks_the_reply_and_shows_it_as_text(demo, model):
    reply = (
        '<think>想一想。</think><expression type="joy">好！</expression><img src=x onerror="ran=1">&lt;b&gt;**对**。'
    )
    model.behave = lambda asked: (asked.wait(), asked.say(reply))
    with demo.expect_response(lambda response: "expression=thinking" in response.url and response.ok):
        send(demo, "<b>你好</b>")
    expect(demo.get_by_role("status").first).to_have_text("She is thinking…")
    model.released.set()
    expect(demo.get_by_role("log").locator("p")).to_have_text(["You: <b>你好</b>", "She: 好！<b>对。"])
    expect(demo.locator("#chat img, #chat b, #warnings li, #chat-status *")).to_have_count(0)
    assert demo.evaluate("['chat', 'idle-expression'].filter((name) => avatar.hasAttribute(name))") == []
    demo.click("#language")
    expect(demo.get_by_role("log", name="对话记录").locator("p").last).to_have_text("她：好！<b>对。")
    expect(demo.get_by_placeholder("对她说点什么")).to_be_visible()


@pytest.mark.parametrize("way", ["button", "Escape", "message"])
def test_an_interruption_closes_the_request_and_leaves_only_what_was_heard(demo, model, way):
    model.behave = lambda asked: (asked.write(f"（微笑）{STORY}"), asked.wait())
    send(demo, "讲个故事")
    expect(demo.locator("#conversation .assistant")).to_contain_text("从前有座山，山")
    assert demo.get_attribute("#avatar", "idle-expression") == "thinking"  # for when she runs out of words
    model.behave = lambda asked: asked.say("好。")
    if way != "message":
        demo.click("#interrupt") if way == "button" else demo.keyboard.press("Escape")
        assert demo.evaluate("avatar.speaking") is False
        until(lambda: model.asked[0].is_dropped)
    send(demo, "停")
    expect(replies(demo).nth(1)).to_have_text("好。")
    heard = replies(demo).first.text_content()
    assert STORY.startswith(heard)
    assert 5 < len(heard) < len(STORY) - 20
    assert model.conversation == [("user", "讲个故事"), ("assistant", heard), ("user", "停")]
    until(lambda: model.asked[0].is_dropped)
    expect(demo.locator("#conversation small")).to_have_text(["(interrupted)"])


def test_a_message_while_she_thinks_joins_the_one_before_and_a_new_chat_forgets_both(demo, model):
    model.behave = lambda asked: asked.wait()
    for count, (text, sent) in enumerate([("一", "一"), ("二", "一\n二"), ("三", "三")], 1):
        if text == "三":
            demo.get_by_role("button", name="New chat").click()
        send(demo, text)
        until(lambda count=count: len(model.asked) == count)
        assert model.conversation == [("user", sent)]
    until(lambda: model.asked[0].is_dropped and model.asked[1].is_dropped)


def test_enter_belongs_to_an_input_method_while_it_composes(demo, model):
    keys, text = demo.context.new_cdp_session(demo), demo.locator("#message")
    text.focus()
    keys.send("Input.imeSetComposition", {"text": "ni", "selectionStart": 2, "selectionEnd": 2})
    keys.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": "Enter", "windowsVirtualKeyCode": 13})
    keys.send("Input.insertText", {"text": "你"})
    keys.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": "Enter", "windowsVirtualKeyCode": 229})  # Safari
    demo.keyboard.press("Shift+Enter")
    demo.keyboard.insert_text("好")
    demo.keyboard.press("Control+Enter")
    expect(replies(demo)).to_have_text(["你好。"])
    assert (len(model.asked), model.conversation) == (1, [("user", "你\n好")])


def test_a_failure_is_told_and_the_message_can_be_sent_again(locked, model):
    problem = locked.locator("#chat-problem")
    send(locked, "你好")
    expect(problem).to_contain_text("API key")
    unlock(locked)
    for behave, told in [
        (lambda asked: asked.answer(KEY.encode(), 401), "refused access (401 Unauthorized)"),
        (lambda asked: asked.say("<think>想</think>"), "nothing to say aloud"),
    ]:
        model.behave = behave
        locked.press("#message", "Enter")
        expect(problem).to_contain_text(told)
        expect(locked.locator("#message")).to_have_value("你好")
    model.behave = lambda asked: asked.write("好，我")
    locked.click("#language")
    locked.click("#send")
    expect(problem).to_have_text("模型的回答中途断了。")
    expect(locked.locator("#conversation .words")).to_have_text(["你好", "好，我"])
    assert model.conversation == [("user", "你好")]


def test_a_long_conversation_drops_its_oldest_and_fits_a_phone(demo, model):
    demo.set_viewport_size({"width": 375, "height": 667})
    model.behave = lambda asked: asked.say("好")
    send(demo, "长" * 4001)
    expect(demo.locator("#chat-problem")).to_contain_text("The limit is 4000 characters")
    for count, text in enumerate(["a" * 2500, "😀" * 1400, "三" * 200], 1):
        send(demo, text)
        expect(replies(demo)).to_have_count(count)
    assert model.conversation == [("user", "😀" * 1400), ("assistant", "好"), ("user", "三" * 200)]
    expect(demo.locator("#conversation p").nth(2)).to_contain_text("she has forgotten")
    expect(replies(demo).last).to_be_in_viewport()
    expect(demo.locator("#interrupt")).to_be_in_viewport(ratio=1)
    assert demo.evaluate("document.documentElement.scrollWidth") == 375

    sent = demo.evaluate("""async () => {
        const bodies = [];
        window.fetch = (_, { body }) => new Promise(() => body && bodies.push(body));
        for (let number = 0; number < 120; number++) { message.value = number; send.click(); }
        while (bodies.length < 120) await new Promise(requestAnimationFrame);
        return JSON.parse(bodies.at(-1)).messages;
    }""")
    assert [each["content"] for each in sent] == [str(number) for number in range(80, 120)]
    expect(demo.locator("#conversation .user")).to_have_count(100)
