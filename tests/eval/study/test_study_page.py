"""The page in Chromium, as recruiting sites and phones show it. All answers here are made up."""

import json
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from benchmarks.server import answering, free_port
from eval.study.responses import gathered
from eval.study.store import Store
from tests.eval.study.studies import add_settings, hurry, served

PHONE = {"width": 375, "height": 667}
QUESTIONS = """
debrief = { zh = "我们比较了两种口型。", en = "We compared <two> kinds of lips." }
before = [{ id = "native_language", accept = ["mandarin"] }, { id = "years", text = "Years?", choices = [10, 2] }]
after = ["comments"]
ratings = [
    "naturalness",
    { id = "trust", text = "Do you trust her?", labels = ["Not at all", "", "", "", "", "", "", "", "", "", "Fully"] },
    { id = "agree", text = "She is easy to follow.", labels = [
        "Strongly disagree", "Disagree", "Somewhat disagree", "Neither", "Somewhat agree", "Agree", "Strongly agree"] },
]
"""


@contextmanager
def other_site(folder, html=""):
    """It is at localhost and the study at 127.0.0.1, which a browser takes for two sites."""
    folder.mkdir()
    (folder / "index.html").write_text(html, encoding="utf-8")
    port = free_port()
    with answering([sys.executable, "-m", "http.server", "-b", "127.0.0.1", "-d", str(folder), str(port)], port, "/"):
        yield f"http://localhost:{port}"


@pytest.fixture
def page(page):
    hurry(page.context)
    return page


@pytest.fixture
def strict_browser(browser, chromium, tmp_path):
    """With third-party cookies and storage blocked, as the user's setting does it."""
    (profile := tmp_path / "profile" / "Default").mkdir(parents=True)
    (profile / "Preferences").write_text(json.dumps({"profile": {"cookie_controls_mode": 1}}))
    path, flags = chromium
    context = browser.browser_type.launch_persistent_context(
        profile.parent, executable_path=path, args=flags, locale="en-US"
    )
    hurry(context)
    yield context
    context.close()


def do_trials(view, folder, pick=lambda view: view.check("input[value='4']")):
    who = Store(folder).participants()[-1]
    for number, trial in list(enumerate(who.plan, 1))[who.answered :]:
        expect(view.locator("#count")).to_have_text(f"{number} / {len(who.plan)}")
        view.click(".play")
        view.check(f"input[value='{trial.facts['asked']}']") if "asked" in trial.facts else pick(view)
        view.click("#next")
    return who


def rows_and_columns(scale):
    boxes = [label.bounding_box() for label in scale.locator("label").all()]
    assert all(box["x"] >= 0 and box["x"] + box["width"] <= PHONE["width"] and box["width"] >= 24 for box in boxes)
    return tuple(len({round(box[side]) for box in boxes}) for side in "yx")


def test_on_a_phone_a_person_answers_questions_and_scales_and_reads_the_debrief(rendered, page):
    returning = '[recruiting]\nkeep = ["PID"]\nreturn_to.completed = "https://site.example/?cc={code}&id={PID}"'
    folder = add_settings(rendered("mos"), QUESTIONS, returning)

    def rate(view):
        assert [rows_and_columns(each) for each in view.locator(".scale").all()] == [(1, 5), (1, 11), (7, 1)]
        for at, point in enumerate((5, 11, 2)):
            expect(view.locator("#next")).to_be_disabled()
            view.check(f"input[name='rating{at}'][value='{point}']")

    page.set_viewport_size(PHONE)
    with served(folder) as server:
        page.goto(server.url)
        expect(page.locator("#heading")).to_contain_text("lacks your id")
        page.goto(f"{server.url}/?PID=a1")
        page.click("#next")
        page.get_by_label("Mandarin").check()
        expect(page.locator("#next")).to_be_disabled()
        expect(page.get_by_role("group", name="Years?").locator("label")).to_have_text(["10", "2"])
        page.get_by_label("10").check()
        page.click("#next")
        expect(page.locator("#stage")).to_have_text("Sound check")
        who = do_trials(page, folder, rate)
        page.fill("textarea", "很自然")
        page.click("#next")
        expect(page.locator("#debrief")).to_have_text("We compared <two> kinds of lips.")
        expect(page.locator("#back")).to_have_attribute("href", f"https://site.example/?cc={who.code}&id=a1")
    found = gathered(folder)
    assert found.people[0].background == {"native_language": "mandarin", "years": "10", "comments": "很自然"}
    assert {(row["question"], row["rating"]) for row in found.counted} == {
        ("naturalness", 5),
        ("trust", 11),
        ("agree", 2),
    }


def test_those_who_decline_or_fail_the_sound_check_are_taken_back(rendered, browser, tmp_path):
    page = browser.new_page(locale="zh-CN", viewport=PHONE)
    with other_site(tmp_path / "site") as site:
        returning = f'[recruiting]\nreturn_to = {{ declined = "{site}/?no", screened_out = "{site}/?out" }}'
        with served(folder := add_settings(rendered("mos"), sections=returning)) as server:
            page.goto(server.url)
            page.get_by_role("button", name="我不参加").click()
            page.wait_for_url(f"{site}/?no")
            page.goto(server.url)
            page.click("#next")
            page.click(".play")
            page.check(f"input[value='{Store(folder).participant(1).plan[0].facts['asked'] % 5 + 1}']")
            page.click("#next")
            expect(page.locator("#problem")).to_contain_text("不是这个数字")
            page.click("#next")
            page.wait_for_url(f"{site}/?out")
    page.close()


def test_in_a_frame_with_storage_blocked_it_runs_where_allowed(rendered, strict_browser, tmp_path):
    port, page = free_port(), strict_browser.new_page()
    html = f"""<script>onmessage = (event) => (document.title = event.data.code)</script>
        <iframe src="http://127.0.0.1:{port}/" width="375" height="900"></iframe>"""

    def rate(view):
        assert rows_and_columns(view.locator(".scale")) == (1, 5)
        view.check("input[value='4']")

    with other_site(tmp_path / "site", html) as site:
        folder = add_settings(rendered("mos"), sections=f'[recruiting]\nembedded_in = ["{site}/"]')
        with served(folder, port):
            page.goto(site)
            assert page.frames[1].evaluate("try { !sessionStorage } catch { true }")
            page.frames[1].click("#next")
            expect(page.frames[1].locator("#stage")).to_have_text("Sound check")
            page.reload()
            expect(page.frames[1].locator("#stage")).to_have_text("Sound check")
            who = do_trials(page.frames[1], folder, rate)
            expect(page).to_have_title(who.code)
            page.goto(site.replace("localhost", "127.0.0.1"))  # another origin, which is not named
            assert not page.frames[1].locator("#form").count()
    assert len(gathered(folder).people) == 1


def test_a_frame_that_keeps_no_cookie_at_all_still_runs(rendered, page):
    with served(folder := add_settings(rendered("mos"), sections='[recruiting]\nembedded_in = ["*"]')) as server:
        page.goto(server.url)
        page.click("#next")
        expect(page.locator("#stage")).to_have_text("Sound check")
        page.context.clear_cookies()
        do_trials(page, folder)
        expect(page.locator("#code")).to_be_visible()


@pytest.mark.parametrize("sandbox", ["", 'sandbox="allow-scripts allow-popups allow-popups-to-escape-sandbox"'])
def test_elsewhere_a_frame_offers_to_open_it_on_its_own(rendered, strict_browser, tmp_path, sandbox):
    page = strict_browser.new_page()
    with served(folder := add_settings(rendered("mos"), sections='[recruiting]\nkeep = ["id"]')) as server:
        with other_site(tmp_path / "site", f'<iframe src="{server.url}/?id=7" {sandbox}></iframe>') as site:
            page.goto(site)
            with strict_browser.expect_page() as opened:
                page.frames[1].get_by_role("link", name="Open the study in its own window").click()
            expect(page.frames[1].locator("#form")).to_be_hidden()
        opened.value.click("#next")
        expect(opened.value.locator("#stage")).to_have_text("Sound check")
    assert gathered(folder).people[0].link == {"id": "7"}
