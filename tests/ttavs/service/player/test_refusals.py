import httpx
import pytest

from ttavs.service.tokens import signed

pytestmark = pytest.mark.system_gl

READY = "her.ready.then(() => 'ready', (error) => [error instanceof Error, error.code, error.message])"


@pytest.mark.parametrize(
    ("wrong", "code", "cause"),
    [
        ({"api_key": "barley"}, "unauthorized", "API key"),
        ({"api_key": "芝麻开门"}, "unauthorized", "API key"),
        ({"api_key": signed("sesame", expires_at=1)}, "token_expired", "expired"),
        ({"head": "nobody"}, "not_found", "no such head"),
    ],
)
def test_a_wrong_key_or_head_rejects_ready_until_it_is_put_right(embed, strict, wrong, code, cause):
    page = embed(strict, **{"api_key": "sesame"} | wrong)
    page.wait_for_function("() => told.length")  # until now, the page has not looked at `ready`
    assert page.evaluate("sleep(200).then(() => told)") == [["error", code]]
    is_error, given_code, message = page.evaluate(READY)
    assert (is_error, given_code, cause in message) == (True, code, True)
    page.evaluate("her.setAttribute('api-key', 'sesame'), her.setAttribute('head', 'presenter-lite')")
    assert page.evaluate(READY) == "ready"


@pytest.mark.parametrize("tab", ["chromium"], indirect=True)
@pytest.mark.parametrize(("status", "code"), [(200, "bad_head"), (403, "refused")])
def test_a_proxys_page_in_place_of_the_head_rejects_ready(tab, embed, server, status, code):
    tab.route("**/*.glb", lambda route: route.fulfill(status=status, body="<h1>Please sign in to go on</h1>"))
    assert embed(server).evaluate(READY)[1] == code


def test_a_key_that_is_changed_to_a_wrong_one_rejects_ready(embed, strict):
    page = embed(strict, api_key="sesame")
    assert page.evaluate(READY) == "ready"
    assert page.evaluate(f"her.setAttribute('api-key', 'barley'), {READY}")[1] == "unauthorized"


@pytest.mark.parametrize(
    ("wrong", "code"),
    [({"api_key": signed("sesame", expires_at=1)}, "token_expired"), ({"voice": "nobody"}, "bad_input")],
)
def test_speech_that_the_server_refuses_ends_with_its_reason(embed, strict, wrong, code):
    page = embed(strict, **{"api_key": "sesame"} | wrong)
    assert page.evaluate("her.speak('你好').then(({ reason, error }) => [reason, error.code])") == ["error", code]
    page.evaluate("her.setAttribute('api-key', 'sesame'), her.removeAttribute('voice')")
    assert page.evaluate("her.speak('再见').then(spoken)") == "再见"


def test_renewing_a_token_neither_interrupts_her_nor_reloads_the_head(embed, strict):
    first, second = (
        httpx.post(f"{strict.url}/v1/tokens", headers={"X-API-Key": "sesame"}, json={"expires_in": seconds}).json()
        for seconds in (600, 700)
    )
    page = embed(strict, api_key=first["token"])
    page.evaluate("her.ready")
    added_sockets = page.evaluate(
        """async (token) => {
          her.speak("我们一起去公园，然后回家。");
          await new Promise((resolve) => her.addEventListener("word", resolve));
          const before = sockets.length;
          her.setAttribute("api-key", token);
          await Promise.all([her.speak("再见"), her.ready]);
          return sockets.length - before;
        }""",
        second["token"],
    )
    assert page.evaluate("[spoken(), toldOf('end'), toldOf('error')]") == [
        "我们一起去公园然后回家再见",
        ["done"] * 2,
        [],
    ]
    fetched = page.evaluate("performance.getEntriesByType('resource').map(({ name }) => name)")
    assert (added_sockets, [sum(kind in each for each in fetched) for kind in (".glb", "/idle")]) == (0, [1, 1])


def test_the_demo_asks_for_a_key_until_it_is_right(tab, strict):
    give = "(text) => { key.elements[0].value = text; key.requestSubmit() }"
    tab.goto(strict.url)
    tab.evaluate("avatar.style.width = '64px'")
    for text in ("barley", "sesame"):
        tab.wait_for_function("() => !key.hidden && problem.textContent.includes('API key')")
        tab.evaluate(give, text)
    tab.wait_for_function("() => loading.hidden && !heads.hidden")
    state = tab.evaluate("[key.hidden, problem.textContent, heads.length, toldOf('unhandled')]")
    assert state == [True, "", 3, []]
