"""The report, as a researcher gets it. All answers here are made up."""

import csv
import json
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

from eval.study.definition import DESIGN_NAMES
from eval.study.responses import from_study
from eval.study.store import Store
from tests.eval.study.made_up import printed, study_of, take_part
from ttavs import InputError

GLASSES = '{ id = "glasses", text = "Glasses?", choices = ["yes", "no"], optional = true }'
TRUST = '{ id = "信任", text = "<i>Trust?", labels = ["No", "", "", "", "", "", "Fully"] }'
FULL = (
    ('# completion_code = "C0DE"', 'completion_code = "SECRET1"'),
    ("keep = []", 'keep = ["PID"]\nreturn_to.completed = "https://example.com/SECRET2"'),
    ("faster_than_s = 0 ", "faster_than_s = 1.5 "),
    ("# debrief =", 'before = [{ id = "native_language", accept = ["mandarin"] }, "hearing"]\n# debrief ='),
    ('# after = ["comments"]', f'after = ["comments", {GLASSES}]'),
    ('question = "naturalness"', f'ratings = ["naturalness", {TRUST}]'),
    ('blend = "paper"', 'blend = "paper"\n[conditions."慢 速"]\nrate = 0.8\n[conditions.theirs]\nvideos = "."'),
)


def full_study(folder):
    study, private = study_of(folder, "mos", *FULL), {"link": {"PID": "SECRET3"}}
    take_part(folder, study, 7, said={"comments": "SECRET4"}, **private)
    take_part(folder, study, 2, said={"hearing": "impaired", "glasses": ""})
    take_part(folder, study, is_attentive=False, said={"hearing": "corrected"}, **private)
    take_part(folder, study, trials=4)
    (store := Store(folder)).stop(take_part(folder, study, trials=0), "failed the sound check")
    store.erase(take_part(folder, study))
    store.tally("declined")
    return folder


def reported(folder):
    """Also writes the files. Python's JSON lets NaN through, unlike any other."""
    text = printed("report", folder, "--json", "-o", folder / "report.html")
    return json.loads(text, parse_constant=pytest.fail)


def table(folder, name):
    with (folder / "report-files" / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    folder = full_study(tmp_path_factory.mktemp("full"))
    return folder, reported(folder)


def test_each_rating_is_analysed_alone_on_its_own_scale(full):
    folder, found = full
    rows = [row for row in from_study(folder).counted if row["question"] == "信任"]
    natural, paper = (
        np.reshape([row["rating"] for row in rows if row["condition"] == name], (9, 6)).mean(axis=1)
        for name in ("natural", "paper")
    )
    bars = found["by_question"]["信任"]["bars"]
    assert (found["bars"]["range"], bars["range"]) == ([1, 5], [1, 7])
    assert bars["values"]["natural"]["value"] == pytest.approx(natural.mean())
    first = next(row for row in found["differences"] if row["question"] == "信任")
    assert first["compares"] == "natural against paper"
    ends = first["difference"]["low"], first["difference"]["high"]
    assert ends == pytest.approx(stats.ttest_rel(natural, paper).confidence_interval())
    of_m2 = [row["rating"] for row in rows if (row["message"], row["condition"]) == ("m2", "paper")]
    (written,) = (
        row for row in table(folder, "by-message-for-信任") if (row["message"], row["condition"]) == ("m2", "paper")
    )
    assert float(written["mean_rating"]) == np.mean(of_m2)


def test_the_flow_accounts_for_everyone_and_the_background_for_those_who_count(full):
    _, found = full
    assert [tuple(row.values()) for row in found["flow"]] == [
        ("visits that declined", "", 1),
        ("agreed", "", 13),
        ("screened out", "failed the sound check", 1),
        ("under way", "", 1),
        ("erased", "", 1),
        ("finished", "", 10),
        ("excluded", "failed an attention check", 1),
        ("counted", "", 9),
    ]
    counts = {
        name: [row["participants"] for row in found["background"] if row["question"] == name]
        for name in ("hearing", "glasses")
    }
    assert counts == {"hearing": [7, 0, 2], "glasses": [7, 0, 2]}


def test_nothing_that_tells_who_took_part_is_in_any_file(full):
    folder, found = full
    files = [folder / "report.html", *(folder / "report-files").iterdir()]
    everything = json.dumps(found) + "".join(path.read_text(encoding="utf-8") for path in files)
    secrets = ["SECRET", *(who.code for who in Store(folder).participants() if who.code)]
    assert [each for each in secrets if each in everything] == []


def test_the_ids_in_a_table_from_elsewhere_stay_out_of_the_files(tmp_path):
    rows = ["participant,message,intended,chosen,excluded", "SECRET1,1,joy,joy,", "SECRET2,1,joy,fear,yes"]
    (tmp_path / "r.csv").write_text("\n".join(rows))
    printed("report", "--responses", tmp_path / "r.csv")
    page = (tmp_path / "r-report.html").read_text(encoding="utf-8")
    assert "1 response from 1 participant to 1 message. Another 1 participant was excluded." in page
    assert "SECRET" not in page + "".join(path.read_text("utf-8") for path in (tmp_path / "r-report-files").iterdir())


def test_the_settings_that_differ_come_first(full):
    folder, found = full
    assert found["setting"]["differing_options"] == ["blend", "rate"]
    assert [list(row.values()) for row in table(folder, "conditions")[:3]] == [
        ["videos", "", "", "", "."],
        ["blend", "natural", "paper", "natural", ""],
        ["rate", "1", "1", "0.8", ""],
    ]


def test_the_methods_tell_of_the_rules_that_the_study_had_and_of_no_others(full, tmp_path):
    claims = [
        "Of the 13 participants who agreed",
        "Only those who answered “Mandarin”",
        "failed an attention check or took a median of less than 1.5 seconds",
        "each id could take part once",
        "from 1 (No) to 7 (Fully)",
        "“theirs” came from videos",
        "Friedman",
        "Holm",
        "no correction across questions",
    ]
    take_part(tmp_path, study_of(tmp_path, "mos", ("attention_checks = 1", "attention_checks = 0")), 3)
    plain = reported(tmp_path)["methods"]
    assert [claim for claim in claims if claim not in full[1]["methods"] or claim in plain] == []
    assert "attention" not in plain
    assert "differed only in blend" in plain


def test_a_voice_that_follows_the_face_is_not_said_to_sound_the_same(tmp_path):
    for folder, option in ((tmp_path / "same", "false"), (tmp_path / "not", "true")):
        take_part(folder, study_of(folder, "expression", ("life = false", f"expressive_voice = {option}")))
        assert ("same sound" in reported(folder)["methods"]) == (option == "false")


def same_answer(trial, rng):
    return "" if "sentence" in trial.facts else [] if "intended" in trial.facts else 1


@pytest.mark.parametrize("design", DESIGN_NAMES)
@pytest.mark.parametrize(("people", "messages"), [(1, 6), (3, 1), (3, 6)])
def test_one_person_one_message_or_the_same_answers_still_give_a_report(tmp_path, design, people, messages):
    study = study_of(tmp_path, design)
    take_part(tmp_path, study.model_copy(update={"messages": study.messages[:messages]}), people, same_answer)
    found = reported(tmp_path)
    assert found["participants"] == people
    has_crossed = any(row["difference"]["crossed"]["low"] is not None for row in found["differences"])
    assert has_crossed == (people > 1 and messages > 1 and design != "mos")  # equal ratings show no variance
    for path in (tmp_path / "report-files").glob("*.svg"):
        assert ElementTree.parse(path).getroot().tag.endswith("svg")


def test_the_face_gains_what_it_was_made_up_to_gain(tmp_path):
    take_part(tmp_path, study_of(tmp_path, "intelligibility"), 6)
    found = reported(tmp_path)
    alone, with_face = (row["syllables_right"]["value"] for row in found["sections"]["Overall"])
    assert found["differences"][0]["difference"]["value"] == pytest.approx(with_face - alone)
    gains = [row["difference"]["value"] for row in found["sections"]["Gain from the face"]]
    assert np.mean(gains) == pytest.approx(with_face - alone, abs=0.01)
    assert with_face - alone == pytest.approx(0.2, abs=0.1)


def test_the_page_fits_a_phone_and_shows_its_pictures_and_the_researchers_text(full, page):
    page.set_viewport_size({"width": 375, "height": 700})
    page.set_content((full[0] / "report.html").read_text(encoding="utf-8"))
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == len(list((full[0] / "report-files").glob("*.svg"))) == 6
    assert min(widths) > 100
    assert "<i>Trust?" in page.inner_text("body")


def test_a_file_in_the_place_of_the_folder_is_named(full):
    (full[0] / "other-files").touch()
    with pytest.raises(InputError, match="other-files"):
        printed("report", full[0], "-o", full[0] / "other.html")


def test_a_table_that_is_no_longer_true_is_removed(tmp_path):
    take_part(tmp_path, study_of(tmp_path, "preference"), 2)
    (tmp_path / "report-files").mkdir()
    for name in ("excluded.csv", "my-notes.csv"):
        (tmp_path / "report-files" / name).write_text("participant,reason\np2,did not finish\n")
    reported(tmp_path)
    assert [(tmp_path / "report-files" / name).exists() for name in ("excluded.csv", "my-notes.csv")] == [False, True]
