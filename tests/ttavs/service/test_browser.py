"""The web demo and the example page, in Chromium. The player's own tests are in player/."""

import json
import sys
from base64 import b64encode
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.server import answering, free_port, serving

pytestmark = pytest.mark.system_gl

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def recording(synth, tmp_path_factory):
    path = tmp_path_factory.mktemp("sound") / "speech.wav"
    synth.synthesize("爸爸妈妈大发财，" * 6).save(path)
    return path


@pytest.fixture(scope="module")
def chromium(chromium, recording):
    """Its microphone hears the recording, over and over."""
    path, flags = chromium
    return path, [*flags, "--use-fake-device-for-media-stream", f"--use-file-for-fake-audio-capture={recording}"]


@pytest.fixture
def demo(page, server):
    page.goto(server.url)
    page.evaluate("avatar.style.width = '160px'")  # small, as this browser draws in software
    expect(page.locator("#loading")).to_be_hidden()
    page.click("h1")  # which allows sound
    return page


def test_escape_stops_her(demo):
    demo.fill("#text", "我们一起去，" * 40)
    demo.click("#speak")
    expect(demo.locator("#mirror .spoken")).to_be_attached()
    demo.keyboard.press("Escape")
    assert demo.evaluate("avatar.speaking") is False
    expect(demo.locator("#mirror .spoken")).to_have_count(0)


def test_each_presenter_speaks_in_a_fitting_voice(demo):
    heard = """new Promise((resolve) => {
        avatar.addEventListener("chunk", ({ detail }) => resolve(detail.voice));
        avatar.addEventListener("error", ({ detail }) => resolve(detail.message));
        document.getElementById("speak").click();
    })"""
    demo.fill("#text", "你好")
    demo.select_option("#heads", "presenter-man")
    assert demo.evaluate(heard).startswith("kokoro-fast:zm_")
    demo.select_option("#heads", "presenter")
    assert demo.evaluate(heard) == "baker"


def test_she_has_a_body_at_first_and_the_switch_gestures_and_downloads_agree(demo):
    head, body, wave = (demo.get_by_role("button", name=name, exact=True) for name in ("Head", "Body", "wave"))

    def downloaded():
        with demo.expect_download() as download:
            demo.get_by_role("button", name="JSON").click()
        return json.loads(download.value.path().read_bytes())

    assert demo.evaluate("avatar.baps.r_elbow_flexion") < 0
    head.press("Enter")
    demo.wait_for_function("() => avatar.baps === null")
    demo.fill("#text", "你好")
    assert "baps" not in downloaded()
    wave.press("Enter")
    expect(body).to_have_attribute("aria-pressed", "true")
    expect(demo.locator("#text")).to_have_value('<gesture type="wave">你好</gesture>')
    assert len(set(downloaded()["baps"]["r_elbow_flexion"])) > 10
    demo.select_option("#heads", "bust")
    demo.evaluate("avatar.ready")
    expect(head).to_have_attribute("aria-pressed", "true")
    assert (body.is_disabled(), wave.is_disabled(), demo.text_content("#problem")) == (True, True, "")
    demo.select_option("#heads", "presenter-lite")
    demo.wait_for_function("() => avatar.baps !== null")


def test_the_demo_inserts_signs_beside_the_notice_and_links_to_the_tutor(demo):
    demo.fill("#text", "谢谢")
    demo.click("#signing button")
    expect(demo.locator("#text")).to_have_value("<sign>谢谢</sign>")
    expect(demo.get_by_text("No Deaf signer")).to_be_visible()
    expect(demo.get_by_role("link", name="Sign tutor")).to_have_attribute("href", "tutor")


def test_the_editor_wraps_highlights_and_downloads(demo):
    demo.fill("#text", "😀你好，再见")
    demo.evaluate("text.setSelectionRange(5, 7)")
    demo.get_by_role("button", name="joy").click()
    expect(demo.locator("#text")).to_have_value('😀你好，<expression type="joy">再见</expression>')
    demo.keyboard.press("Control+Enter")
    expect(demo.locator("#mirror .spoken")).to_have_text("再见")
    expect(demo.locator("#syllables li span")).to_have_text(["ní", "hǎo", "zài", "jiàn"])
    with demo.expect_download() as download:
        demo.get_by_role("button", name="Sound, WAV").click()
    assert download.value.path().read_bytes().startswith(b"RIFF")
    demo.click("#language")
    expect(demo.locator("#speak")).to_contain_text("说话")


def test_an_error_is_shown_at_its_place_and_text_stays_text(demo):
    demo.fill("#text", '😀<img src="x" onerror="window.ran = 1">\n好<expression type="joi">好</expression>')
    demo.click("#speak")
    expect(demo.locator("#problem")).to_have_text(
        'Line 2, column 14: Unknown expression "joi". Did you mean "joy"? '
        "If the text is a language model's reply, turn on the option chat."
    )
    expect(demo.locator("#mirror .wrong")).to_have_text('type="joi"')
    assert (demo.locator("img").count(), demo.evaluate("window.ran")) == (0, None)


def test_a_models_reply_is_spoken_without_its_reasoning(demo):
    demo.get_by_label("Model's reply").check()
    demo.fill("#text", "<think>先想一想</think>（微笑）再见")
    demo.click("#speak")
    expect(demo.locator("#syllables li b")).to_have_text(["再", "见"])


def test_she_follows_the_microphone_with_the_chosen_expression_and_lets_it_go(demo):
    microphone, text = demo.get_by_role("button", name="Microphone"), demo.input_value("#text")
    microphone.click()
    expect(demo.locator("#problem")).to_contain_text("The microphone was not allowed")
    expect(microphone).to_have_attribute("aria-pressed", "false")
    demo.context.grant_permissions(["microphone"])
    demo.evaluate(
        """() => {
          const ask = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
          window.tracks = [];
          navigator.mediaDevices.getUserMedia = async (wanted) => {
            const stream = await ask(wanted);
            tracks.push(...stream.getTracks());
            return stream;
          };
          avatar.addEventListener("chunk", ({ detail }) => (window.hasEcho ||= "audio" in detail));
          const rest = avatar.baps.r_shoulder_twisting;
          const isRaised = (angle) => Math.abs(angle - rest) > 50000;
          avatar.addEventListener("chunk", ({ detail }) => {
            window.hasWaved ||= detail.baps.r_shoulder_twisting?.some(isRaised);
          });
        }"""
    )
    microphone.click()
    demo.wait_for_function("() => avatar.faps.open_jaw > 150")
    expect(microphone).to_have_attribute("aria-pressed", "true")
    demo.get_by_role("button", name="joy").click()
    demo.wait_for_function("() => avatar.faps.lift_l_cheek > 50")
    demo.get_by_role("button", name="joy").click()
    demo.get_by_role("button", name="wave").click()
    demo.wait_for_function("() => avatar.speaking && avatar.faps.lift_l_cheek < 10")
    demo.wait_for_function("() => hasWaved")
    microphone.click()
    assert demo.evaluate("[avatar.speaking, hasEcho, problem.textContent, text.value]") == [False, False, "", text]
    demo.evaluate("microphone.click(), microphone.click()")  # off again before the browser has answered
    demo.wait_for_function("() => tracks.length === 2")
    assert demo.evaluate("[avatar.speaking, ...tracks.map((track) => track.readyState)]") == [False, "ended", "ended"]
    demo.evaluate("Object.defineProperty(window, 'isSecureContext', { value: false }), language.click()")
    demo.click("#microphone")
    expect(demo.locator("#problem")).to_contain_text("只有通过 HTTPS")


def test_she_speaks_a_file_that_is_dropped_or_chosen(demo, recording):
    with demo.expect_file_chooser() as chooser:
        demo.get_by_role("button", name="Open a file").press("Enter")
    chooser.value.set_files(__file__)
    expect(demo.locator("#problem")).to_contain_text("This file has no sound")
    dragged = demo.evaluate_handle(
        """(sound) => {
          const dragged = new DataTransfer();
          dragged.items.add(new File([Uint8Array.from(atob(sound), (char) => char.charCodeAt(0))], "speech.wav"));
          return dragged;
        }""",
        b64encode(recording.read_bytes()).decode(),
    )
    demo.dispatch_event("#text", "dragover", {"dataTransfer": dragged})
    expect(demo.locator("#drop")).to_be_visible()
    demo.dispatch_event("#text", "drop", {"dataTransfer": dragged})
    demo.wait_for_function("() => avatar.faps.open_jaw > 150")
    demo.get_by_role("button", name="joy").dispatch_event("click")
    demo.wait_for_function("() => avatar.faps.lift_l_cheek > 50")
    demo.keyboard.press("Escape")
    state = demo.evaluate("[avatar.speaking, drop.hidden, hint.hidden, problem.textContent]")
    assert state == [False, True, False, ""]


def test_the_page_fits_a_phone_and_asks_for_a_key(page, strict):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(strict.url)
    page.fill("#key input", "sesame")
    page.keyboard.press("Enter")
    expect(page.locator("#loading")).to_be_hidden()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_on_a_slow_link_the_page_says_that_it_is_loading_and_already_speaks(page, server):
    held = []
    page.route("**/samples.json", lambda route: held.append(route))
    page.goto(server.url)
    page.evaluate("avatar.style.width = '64px'")
    assert page.locator("#loading").is_visible()
    page.fill("#text", "再见")
    page.evaluate("avatar.addEventListener('end', ({ detail }) => (window.reason = detail.reason))")
    page.click("#speak")
    page.wait_for_function("() => window.reason === 'done'")
    held.pop().continue_()
    expect(page.locator("#loading")).to_be_hidden()
    expect(page.locator("#examples button").first).not_to_be_empty()
    expect(page.locator("#text")).to_have_value("再见")


def test_the_api_docs_open_without_another_host(page, server):
    page.goto(f"{server.url}/docs")
    expect(page.get_by_text("/v1/audio/speech")).to_be_visible()


def test_the_example_page_embeds_her_from_another_origin_and_reconnects(page, synth, tmp_path):
    site, port = free_port(), free_port()
    example = (Path(__file__).parents[3] / "examples" / "embed.html").read_text(encoding="utf-8")
    (tmp_path / "index.html").write_text(example.replace(":8000", f":{port}"), encoding="utf-8")
    allowed = ("--allow-origin", f"http://127.0.0.1:{site}")
    with answering(
        [sys.executable, "-m", "http.server", "-b", "127.0.0.1", "-d", tmp_path, str(site)], site, "/"
    ) as host:
        with serving(*allowed, port=port):
            page.context.grant_permissions(["microphone"])
            page.goto(host.url)
            page.evaluate("her.style.width = '64px'; her.ready")
            page.get_by_role("button", name="Speak").click()
            expect(page.locator("#caption")).to_have_text("你好欢迎光临")
            page.evaluate("navigator.mediaDevices.getUserMedia({ audio: true }).then((it) => void her.speak(it))")
            page.wait_for_function("() => her.currentTime > 0.5 && her.faps.open_jaw > 150")
            page.evaluate("her.end()")
        page.evaluate("void her.speak('再见')")
        page.wait_for_timeout(500)  # her first tries fail
        # The page is held while the server starts, which on a busy machine takes longer than she keeps trying.
        debugger = page.context.new_cdp_session(page)
        debugger.send("Debugger.enable")
        debugger.send("Debugger.pause")
        with serving(*allowed, port=port):
            debugger.send("Debugger.disable")
            expect(page.locator("#caption")).to_have_text("你好欢迎光临再见")
