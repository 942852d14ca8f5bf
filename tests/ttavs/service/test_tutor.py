"""The sign tutor, in Chromium."""

import io
import re
from base64 import b64decode

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from expressions.signs import NOTICE, NOTICE_IN_CHINESE

pytestmark = pytest.mark.system_gl

expect.set_options(timeout=30_000)

PICTURE = """async () => {
  for (let count = 0; count < 2; count++) await new Promise(requestAnimationFrame);
  return document.querySelector("canvas").toDataURL().split(",")[1];
}"""


@pytest.fixture
def phone(page):
    """She is small there, as this browser draws in software, and she keeps still until she is played."""
    page.set_viewport_size({"width": 360, "height": 400})
    page.emulate_media(reduced_motion="reduce")
    return page


@pytest.fixture
def tutor(phone, server):
    phone.goto(f"{server.url}/tutor/")
    expect(phone.locator("#caption")).to_have_text("你好")
    return phone


def pick(page, label):
    page.locator("#catalogue").get_by_role("button", name=label, exact=True).click()
    expect(page.locator("#caption")).to_have_text(label)


def place(page):
    return int(page.input_value("#position"))


def picture(page):
    return np.asarray(Image.open(io.BytesIO(b64decode(page.evaluate(PICTURE)))), int)


def skin_share(pixels):
    return np.mean((pixels[..., 3] == 255) & (pixels[..., 0] > pixels[..., 2] + 30))


def test_a_phrase_is_spelt_stepped_slowed_and_looped_by_keyboard(tutor):
    keys, caption = tutor.keyboard, tutor.locator("#caption")
    tutor.get_by_label("Type a phrase").fill("我去北京")
    keys.press("Enter")
    expect(tutor.locator("#warnings")).to_have_text("There is no sign for 北京, so it is spelt B-E-I-J-I-NG.")
    expect(tutor.locator("#sequence button")).to_have_text([*"我去BEIJI", "NG"])
    expect(tutor.locator("#play")).to_have_accessible_name("Play")
    tutor.focus("#turntable")
    keys.type("]]")
    expect(caption).to_have_text("B北京")
    expect(tutor.locator("#about")).to_contain_text("thumb folded")
    at_b = place(tutor)
    keys.type("..,")
    assert place(tutor) == at_b + 1
    keys.type("[[")
    expect(caption).to_have_text("去")
    tutor.locator("#position").press("End")
    expect(caption).to_have_text("NG北京")

    tutor.select_option("#speed", "0.25")
    tutor.locator("#loop").press("Enter")
    tutor.locator("#position").press("Home")
    frames_a_second = tutor.evaluate(
        """async () => {
          const next = () => new Promise(requestAnimationFrame);
          const began = await next();
          play.click();
          while (position.value < 6) await next();
          return (1000 * position.value) / ((await next()) - began);
        }"""
    )
    assert frames_a_second < 30 / 3
    pick(tutor, "A")
    tutor.select_option("#speed", "1")
    tutor.locator("#turntable").press(" ")
    tutor.wait_for_function("() => (window.most = Math.max(window.most ?? 0, position.value)) > position.value")
    tutor.locator("#loop").press("Enter")
    expect(tutor.locator("#play")).to_have_accessible_name("Play")


def test_she_turns_and_from_behind_her_hands_are_solid_in_a_plain_half_clear_body(tutor):
    pick(tutor, "M")
    front, box = picture(tutor), tutor.locator("#turntable").bounding_box()
    assert np.mean((front[..., 3] > 0) & (front[..., 3] < 255)) < 0.02
    tutor.mouse.move(box["x"] + box["width"] / 3, middle := box["y"] + box["height"] / 2)
    tutor.mouse.down()
    tutor.mouse.move(box["x"] + 2 * box["width"] / 3, middle)
    tutor.mouse.up()
    tutor.mouse.move(box["x"] + box["width"] / 2, middle)
    tutor.keyboard.press("ArrowRight")
    expect(tutor.locator("#turntable")).to_have_attribute("aria-valuenow", re.compile("^10[456]$"))
    tutor.keyboard.press("End")
    pick(tutor, "ZH")  # which is made where her trunk would hide it
    behind = picture(tutor)
    height, width, _ = behind.shape
    head = behind[height // 7 : height // 4, width // 2 - width // 40 : width // 2 + width // 40]
    assert 30 < head[..., 3].min() <= head[..., 3].max() < 160
    assert np.ptp(head[..., :3], axis=(0, 1)).max() < 12
    tutor.locator("#turntable").press("z")
    assert skin_share(picture(tutor)) > 3 * skin_share(behind) > 0.005


def test_the_operators_signs_are_found_and_all_text_stays_text(tutor):
    tutor.fill("#search", "打电话")
    expect(tutor.locator("#catalogue button")).to_have_text(["电话"])
    pick(tutor, "电话")
    expect(tutor.locator("#about")).to_contain_text("held to the cheek")
    tutor.fill("#search", "<i>")
    pick(tutor, '<i>"&amp;')
    expect(tutor.locator("#about")).to_contain_text("<img src=x>")
    tutor.get_by_label("Type a phrase").fill("书<sign>")
    tutor.keyboard.press("Enter")
    expect(tutor.locator("#warnings")).to_contain_text("S-I-G-N")
    tutor.get_by_label("Type a phrase").fill("。")
    tutor.keyboard.press("Enter")
    expect(tutor.locator("#warnings")).to_contain_text("no word or letter")


def test_the_quiz_keeps_its_secret_scores_and_asks_a_missed_sign_again(tutor):
    def ask(press):
        with tutor.expect_response("**/v1/sign") as response:
            press()
        expect(tutor.locator("#next")).to_have_text("I don't know")
        return response.value.json()["signs"][0]["letter"].upper()

    missed, choices = ask(tutor.get_by_role("button", name="Quiz").click), tutor.locator("#choices button")
    labels = choices.all_inner_texts()
    assert (len({*labels}), missed in labels) == (4, True)
    assert len({*choices.evaluate_all("(all) => all.map((each) => each.cloneNode().outerHTML)")}) == 1
    assert tutor.locator("#caption, #about, #sequence, #verdict").all_text_contents() == [""] * 4
    assert len(re.findall(rf'"{missed}"', tutor.locator("main").aria_snapshot())) == 1
    choices.nth(labels.index(missed) - 1).press("Enter")
    expect(tutor.locator("#verdict")).to_contain_text(f"It was {missed}.")
    expect(tutor.locator("#caption")).to_have_text(missed)
    for _ in range(2):
        letter = ask(lambda: tutor.keyboard.press("Enter"))
        assert letter != missed
        tutor.locator("#choices").get_by_role("button", name=letter, exact=True).press("Enter")
    tutor.check("#typing")
    assert ask(tutor.locator("#next").click) == missed
    expect(tutor.get_by_label("Your answer")).to_be_focused()
    tutor.keyboard.insert_text(f" {missed.lower()} ")
    tutor.keyboard.press("Enter")
    expect(tutor.locator("#score")).to_have_text("Score: 3 of 4")


def test_it_works_behind_a_key_and_a_prefix_in_both_languages_and_plays_unless_asked_not_to(phone, strict):
    def proxy(route):
        before, prefix, after = route.request.url.partition("/school/")
        route.fulfill(response=route.fetch(url=f"{before}/{after}")) if prefix else route.abort()

    phone.route("**/*", proxy)
    phone.emulate_media(reduced_motion="no-preference")
    phone.goto(f"{strict.url}/school/tutor")
    expect(phone.locator("#notice")).to_have_text(NOTICE, use_inner_text=True)
    expect(phone.locator("#key input")).to_be_focused()
    phone.evaluate(
        "new MutationObserver(() => (window.played ||= play.ariaLabel === 'Pause')).observe(play, { attributes: true })"
    )
    phone.keyboard.type("sesame\n")
    phone.wait_for_function("() => window.played")
    phone.click("#language")
    expect(phone.locator("#notice")).to_have_text(NOTICE_IN_CHINESE, use_inner_text=True)
    expect(phone.locator("#catalogue h2")).to_have_text(["字母", "数字", "词语", "短句"])
    assert not re.search(
        r"- (button|slider|textbox|searchbox|combobox)(:|$)", phone.locator("main").aria_snapshot(), re.M
    )
    for size in ({"width": 360, "height": 640}, {"width": 640, "height": 360}):
        phone.set_viewport_size(size)
        assert phone.evaluate("document.documentElement.scrollWidth") == size["width"]
