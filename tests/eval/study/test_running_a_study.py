"""Small studies, from the file to the report. All answers here are made up."""

import json
import re
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.server import free_port
from eval.study.store import Store
from tests.eval.study.studies import STUDIES, exported, hurry, run, served
from ttavs.inputs.recording import read_recording


def give_answer(page, trial):
    """Picks joy and fear, the natural blend, or half of a sentence; or the digit that was asked for."""
    if "asked" in trial.facts:
        page.check(f"input[value='{trial.facts['asked']}']")
    elif "sentence" in trial.facts:
        page.fill("input", "=爸爸，你" if trial.clips[0].has_face else "ba")
    elif "question" in trial.facts:
        page.check(f"input[value='{5 if trial.clips[0].condition == 'natural' else 2}']")
    for at, clip in enumerate(trial.clips if len(trial.clips) > 1 else ()):
        if clip.expression in ("joy", "fear") or clip.condition == "natural":
            page.check(f"input[value='{at}']")


@pytest.mark.parametrize("design", STUDIES)
def test_a_participant_goes_from_consent_to_code_and_the_report_shows_it(rendered, page, design):
    folder, seen = rendered(design), []
    if design != "intelligibility":  # which is heard at its true speed
        hurry(page.context)
    page.on("response", lambda response: seen.append(response.url + str(response.headers)))
    with served(folder) as server:
        page.goto(server.url)
        expect(page.locator("#text")).to_have_text("<i>同意</i>")
        page.click("#next")
        expect(page.locator("#stage")).to_have_text("声音检查" if design == "intelligibility" else "Sound check")
        (who,) = Store(folder).participants()
        for number, trial in enumerate(who.plan, 1):
            expect(page.locator("#count")).to_have_text(f"{number} / {len(who.plan)}")
            for button in page.locator(".play").all():
                expect(page.locator("#next")).to_be_disabled()
                button.click()
                expect(button).to_have_class("play played")
            if number == 2:
                page.reload()
                expect(page.locator(".played")).to_have_count(len(trial.clips))
                expect(page.locator(".play").first).to_be_enabled(enabled="sentence" not in trial.facts)
            give_answer(page, trial)
            page.click("#next")
        expect(page.locator("#code")).to_have_text(who.code)
    assert not re.search("joy|natural|paper|theirs|m1", "".join(seen))

    found, rows = json.loads(run("report", folder, "--json", "-o", folder / "r.html")[1]), exported(folder)
    assert (found["participants"], found["excluded"], len(rows)) == (1, {}, len(who.plan))
    if design == "expression":
        assert (found["hit_rate"], found["precision"]) == (1, 0.5)
        assert json.loads(run("report", "--responses", folder / "r.csv", "--json")[1])["sections"] == found["sections"]
    else:
        values = [each["value"] for each in found["bars"]["values"].values()]
        typed = {row.get("mode"): (row.get("typed"), row.get("right")) for row in rows}
        shares = [int(typed[mode][1]) / 2 for mode in ("sound alone", "sound and face") if mode in typed]
        assert values == {"mos": [5, 2], "preference": [1], "intelligibility": shares}[design]
        assert design != "intelligibility" or typed["sound and face"] in [("'=爸爸，你", "2"), ("'=爸爸，你", "1")]
    report = page.context.browser.new_page()
    report.set_content((folder / "r.html").read_text(encoding="utf-8"))
    assert report.evaluate("document.images[0].naturalWidth") > 100
    report.close()


def test_the_six_faces_have_the_same_sound_and_rendering_resumes(rendered):
    folder = rendered("expression")
    stimuli = json.loads((folder / "stimuli/manifest.json").read_bytes())["stimuli"]
    faces = [each for each in stimuli.values() if each["recipe"]["expression"]]
    sounds = [read_recording(folder / "stimuli" / each["file"])[0] for each in faces]
    assert len({each["sha256"] for each in faces}) == len({each["recipe"]["seed"] for each in faces}) == 6
    assert all(np.array_equal(sounds[0], each) for each in sounds)
    (folder / "stimuli" / faces[0]["file"]).write_bytes(b"cut")
    assert "ttavs-eval render" in run("serve", folder)[2]
    assert run("render", folder)[1] == "Made 1 clips; 11 are ready.\n"
    assert json.loads((folder / "stimuli/manifest.json").read_bytes())["stimuli"] == stimuli


def take_part(client, folder, acknowledged, *, is_attentive=True):
    """Goes on through any outage, as the page does."""

    def post(path, **body):
        for _ in range(600):
            try:
                return client.post(f"/api/{path}", json=body).raise_for_status().json()
            except httpx.TransportError:
                time.sleep(0.2)
        raise TimeoutError

    post("join")
    (who,) = Store(folder).participants(*client.cookies.values())
    for at, trial in enumerate(who.plan):
        post("play", trial=at, clip=0)
        answer = trial.facts.get("asked", 1 + (who.number + at) % 5)
        answer = answer % 5 + 1 if trial.kind == "attention" and not is_attentive else answer
        for _ in range(2):
            post("answer", trial=at, answer=answer)
        acknowledged.append((who.number, at, str(answer)))


def test_no_answer_is_lost_when_the_server_is_killed_under_fifty_participants(rendered):
    folder, port, acknowledged = rendered("mos"), free_port(), []

    def stored():
        return (
            sqlite3.connect(folder / "answers.sqlite")
            .execute("SELECT participant, trial, answer FROM answers")
            .fetchall()
        )

    def person(number):
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, verify=False) as client:
            take_part(client, folder, acknowledged, is_attentive=number > 1)

    with ThreadPoolExecutor(50) as pool:
        with served(folder, port) as server:
            people = [pool.submit(person, number) for number in range(50)]
            while len(acknowledged) < 120 and not any(each.done() and each.exception() for each in people):
                time.sleep(0.01)
            server.process.kill()
        assert set(acknowledged) <= set(stored())
        assert len(stored()) < 350
        with served(folder, port):
            for each in people:
                each.result()
    assert sorted(stored()) == sorted(acknowledged)
    assert len(acknowledged) == 350
    found = json.loads(run("report", folder, "--json")[1])
    assert (found["participants"], list(found["excluded"].values()).count("failed an attention check")) == (48, 2)
    assert b"127.0.0.1" not in (folder / "answers.sqlite").read_bytes()


def test_the_server_guards_answers_and_a_study_with_answers_cannot_change(rendered):
    folder = rendered("mos")
    with served(folder) as server, httpx.Client(base_url=server.url) as one, httpx.Client(base_url=server.url) as two:
        assert one.get("/api/clip/0/0").status_code == 401
        take_part(one, folder, [])
        assert one.post("/api/answer", json={"trial": 1, "answer": 5}).status_code == 409
        assert two.post("/api/join", json={}).json()["trial"] == 0
        assert two.get("/api/clip/1/0").status_code == two.get("/answers.sqlite").status_code == 404
        assert two.post("/api/answer", json={"trial": 0, "answer": 1}).json()["error"]["code"] == "not_played"
        two.post("/api/play", json={"trial": 0, "clip": 0})
        asked = Store(folder).participant(2).plan[0].facts["asked"]
        answers = (0, 6, str(asked), None, asked % 5 + 1, asked)
        codes = [two.post("/api/answer", json={"trial": 0, "answer": each}).status_code for each in answers]
        assert codes == [400] * 5 + [200]
    path = folder / "study.toml"
    path.write_text("# a comment is no change\n" + path.read_text(encoding="utf-8"), encoding="utf-8")
    assert run("render", folder)[1].startswith("Made 0")
    path.write_text(path.read_text(encoding="utf-8").replace("爸爸", "妈妈"), encoding="utf-8")
    for command in ("render", "serve"):
        code, _, error = run(command, folder)
        assert (code, "8 answers" in error, "messages" in error) == (2, True, True)
    assert json.loads(run("report", folder, "--json")[1])["excluded"] == {"p2": "did not finish"}
