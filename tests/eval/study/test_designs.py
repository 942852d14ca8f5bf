"""All answers here are made up."""

from collections import Counter

import numpy as np
import pytest

from eval.study.definition import DESIGN_NAMES
from eval.study.designs import intelligibility
from eval.study.media import in_noise
from eval.study.plans import plan
from eval.study.trials import Trial
from tests.eval.study.made_up import study_of
from ttavs import InputError


def main_trials(study, number):
    return [trial for trial in plan(study, number) if trial.kind == "main"]


@pytest.mark.parametrize("design", DESIGN_NAMES)
def test_each_participant_has_their_own_order_after_a_sound_check_and_practice(tmp_path, design):
    study = study_of(tmp_path, design)
    kinds = [trial.kind for trial in plan(study, 1)]
    assert (kinds[:2], kinds.count("attention")) == (["sound", "practice"], 1)
    assert plan(study, 1) == plan(study, 1)
    assert len({tuple(trial.facts["message"] for trial in main_trials(study, n)) for n in range(5)}) > 3


def test_sides_are_balanced_within_and_between_participants(tmp_path):
    study = study_of(tmp_path, "preference")
    first, second = ({each.facts["message"]: each.facts["left"] for each in main_trials(study, n)} for n in (1, 2))
    assert Counter(first.values()) == {"natural": 3, "paper": 3}
    assert all(first[message] != second[message] for message in first)


def test_no_sentence_is_heard_twice_and_six_people_cover_every_cell(tmp_path):
    study = study_of(tmp_path, "intelligibility")
    assert set(Counter(trial.clips[0].message for trial in plan(study, 1)[1:]).values()) == {1}
    assert len({trial.clips[0] for number in range(6) for trial in main_trials(study, number)}) == 18 * 6


@pytest.mark.parametrize(
    ("typed", "right"),
    [
        ("女儿还了绿书", 6),
        ("女兒環了律輸。", 6),
        ("Nǚ'ér huan2 le lvshu", 6),
        ("书还了", 2),
        ("<b>&", 0),
        ("", 0),
    ],
)
def test_typed_answers_are_scored_by_syllable(typed, right):
    scored = intelligibility.score(Trial([], {"sentence": "女儿还了绿书"}), typed)
    assert (scored["right"], scored["syllables"]) == (right, 6)


@pytest.mark.parametrize("snr_db", [-9, 0])
def test_the_noise_is_at_its_level_against_the_speech_itself(snr_db):
    tone = np.sin(np.arange(48_000) * 0.1).astype(np.float32)
    speech = np.concatenate([tone, 0 * tone])
    noise = in_noise(speech, 24_000, -200, 1)
    heard = (in_noise(speech, 24_000, snr_db, 1) - noise)[:48_000]
    assert 20 * np.log10(heard.std() / noise.std()) == pytest.approx(snr_db, abs=0.05)


@pytest.mark.parametrize(("encoding", "separator"), [("gbk", ","), ("utf-16", "\t"), ("utf-8-sig", ";")])
def test_messages_come_from_a_table_as_excel_saves_it(tmp_path, encoding, separator):
    table = '试题表\r\nID| Text\r\n1|"他说：""你好|朋友""\n然后走了"\r\n|\r\n2|今天天气很好\r\n'.replace("|", separator)
    (tmp_path / "m.csv").write_bytes(table.encode(encoding))
    study = study_of(tmp_path, "mos", ("messages = [", 'messages = "m.csv"\npractice = ['), ("\npractice = [{", "\n#"))
    assert [(each.id, each.text) for each in study.messages] == [
        ("1", f'他说："你好{separator}朋友"\n然后走了'),
        ("2", "今天天气很好"),
    ]


@pytest.mark.parametrize(
    ("design", "old", "new", "cause"),
    [
        ("mos", "version = 1", "version = 2", "version 2"),
        ("mos", 'blend = "paper"', 'blnd = "paper"', 'Did you mean "blend"'),
        ("mos", 'blend = "paper"', 'voice = "nobody"', "Unknown voice"),
        ("mos", 'blend = "paper"', 'videos = "none"', "no folder"),
        ("mos", '"m2"', '"m1"', "two messages"),
        ("mos", "北门", "<s>", '"m1", line 1'),
        ("expression", '"fear"', '"fright"', "needs an emotion"),
        ("preference", '[conditions.paper]\nblend = "paper"', "", "two conditions"),
        ("intelligibility", "护士找到五只白猫", "表弟借走了八把雨伞", "heard twice"),
    ],
)
def test_a_bad_study_file_names_its_fault(tmp_path, design, old, new, cause):
    with pytest.raises(InputError, match=cause):
        study_of(tmp_path, design, (old, new))
