"""All answers here are made up."""

import csv
import json
import random
from pathlib import Path

import pytest
from openpyxl import Workbook

from eval.study.message_table import messages_in
from eval.study.report.contents import figures
from eval.study.report.document import page
from eval.study.response_table import from_table
from eval.study.slips import MOST_TOLD, misspelling_of
from ttavs import InputError
from ttavs.inputs.tables import write_table

HEADER = "participant,message,intended,chosen"
# Lines 2 to 10.
GOOD = [
    f"{who},{trial}"
    for who in ("p1", "p2", "p3")
    for trial in ("m1,joy,joy", "m2,fear,fear+surprise", "m3,anger,disgust")
]


@pytest.fixture
def table(tmp_path):
    def write(*rows, header=HEADER):
        (path := tmp_path / "t.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
        return path

    return write


def scored(path):
    return figures(from_table(path, None))


def as_workbook(path):
    """Under a title and an empty row."""
    book = Workbook()
    for row in (["实验一"], [], *csv.reader(path.read_text(encoding="utf-8-sig").splitlines())):
        book.active.append([int(cell) if cell.isdecimal() else cell for cell in row])
    book.save(saved := path.with_suffix(".xlsx"))
    return saved


def test_a_table_from_elsewhere_is_scored_as_by_hand(table):
    path = table(
        "a,1,joy,joy",
        "a,2,fear,fear+Sad+fear",
        "<blink>,1,Happy,surprise+joy+anger",
        "<blink>,2,fear,",
        "c,1,joy,anger",
    )
    found = json.loads(json.dumps(scored(path), allow_nan=False))
    assert (found["hit_rate"], found["precision"], found["chance_hit_rate"]) == pytest.approx((3 / 5, 3 / 7, 7 / 30))
    assert found["confusion"]["fear"]["sadness"] == 0.5
    assert "85%" in page(found)
    assert "<blink>" not in page(found | {"excluded": {"<blink>": "<blink>"}, "title": "<blink>"})
    assert scored(as_workbook(path))["confusion"] == found["confusion"]


def test_the_export_of_a_release_gives_its_report_with_no_warning(capsys):
    stored = Path(__file__).parents[2] / "release/0.1.0/stored/expression"
    found, old = scored(stored / "responses.csv"), json.loads((stored / "report.json").read_bytes())
    for name in ("hit_rate", "precision", "chance_hit_rate", "participants", "responses", "excluded", "confusion"):
        assert found[name] == old[name]
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("p4,m1,joyy,joy", '"joyy" is no known face. Did you mean "joy"'),
        ("p1,m4,suprise,suprise", 'Did you mean "surprise"'),
        ("p1,m4,hapyp,joy", 'Did you mean "happy"'),
        ("p4,m1,高心,joy", 'intended as "高心" here, and "joy" elsewhere'),
        ("p4,m1,fear,joy", 'intended as "fear" here, and "joy" elsewhere'),
        ("p4,m4,joy+fear,joy", "not one face"),
        ("p4,m4,NA,joy", "not one face"),
        ("p4,m1,joy,joy+feer", 'Did you mean "fear"'),
        ("p4,m1,joy,3", '"3" is no known face'),
        ("p4,m1,joy,#N/A", "error #N/A"),
        ("p1,m1,Happy,JOY", "repeats line 2"),
        ("p1,m2,fear,surprise+fear", "repeats line 3"),
        *((f"{who},m4,joy,joy", f'"{who}" is "p1" in line 2') for who in ("P1", "ｐ１", "p 1", "p01", "p1.0")),
        ("p4,M1,joy,joy", '"M1" is "m1" in line 2'),
        ("1.38E+10,m1,joy,joy", "spreadsheet rounded"),
        ("Total,,,9", "message is empty"),
        ("平均,3,0.67,0.5", "summary or a second header"),
        ("被试,句子,目标情绪,目标情绪", "summary or a second header"),
    ],
)
def test_a_slip_is_named_with_its_row(table, row, cause):
    with pytest.raises(InputError, match=r"t\.csv, line 11: ") as refusal:
        from_table(table(*GOOD, row), None)
    assert cause in str(refusal.value)


def test_all_slips_are_named_at_once_by_the_sheet_s_rows(table):
    with pytest.raises(InputError, match=r'(?s)sheet "Sheet" has 3 slips.*rows 13 and 14: .*row 15: .*row 16: '):
        from_table(as_workbook(table(*GOOD, "p4,m1,joyy,joy", "p5,m1,joyy,joy", GOOD[0], ",m1,joy,joy")), None)
    many = [f"p{who},m1,joy,joy" for who in range(MOST_TOLD + 5)]
    with pytest.raises(InputError, match=r"on: 5 more\.$"):
        from_table(table(*many, *many), None)


@pytest.mark.parametrize(
    ("face", "warning"), [("neutral", ""), ("contempt", ""), ("awe", '"awe" is counted as a face'), ("dear", '"fear"?')]
)
def test_a_real_seventh_face_is_scored(table, capsys, face, warning):
    found = scored(table(*GOOD, f"p1,m4,{face},{face}", f"p2,m4,{face},joy", f"p3,m4,{face},{face}"))
    assert (found["hit_rate"], found["chance_precision"]) == pytest.approx((8 / 12, 1 / 7))
    told = capsys.readouterr().err
    assert warning in told if warning else not told


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (["p1,m1,joy,fear"], "line 11: It is another answer to the trial of line 2"),
        ([*GOOD[1:], "p1,m1,joy,fear"], "Most trials have several answers"),
        (["P1,m1,joy,joy", "P1,m2,fear,joy"], "counted as two"),
        (["p4,m1,joy,NA"], 'line 11: "NA" is scored as picking no face'),
        (["p1,m4,joy,joy", "p2,m4,fear,joy"], "line 12: The message"),
        (["p1,m4,neutral,joy", "p1,m5,中性,joy"], "counted as two faces"),
    ],
)
def test_what_may_be_meant_is_counted_with_a_warning(table, capsys, rows, warning):
    assert scored(table(*GOOD, *rows))["responses"] == len(GOOD) + len(rows)
    assert warning in capsys.readouterr().err


def test_numbered_showings_and_a_message_under_every_emotion_are_no_slips(table, capsys):
    trials = [f"{message},{face},{face}" for message in ("m1", "m2") for face in ("joy", "fear")] * 2
    rows = [f"{who},{trial},{at}" for who in "ab" for at, trial in enumerate(trials)]
    assert (scored(table(*rows, header=f"{HEADER},trial"))["responses"], capsys.readouterr().err) == (16, "")


@pytest.mark.parametrize("between", [";", ", ", " ", "|", "/", "、", "，", "；", "＋", "┋", "\n"])
def test_picks_are_parted_as_survey_tools_part_them(table, between):
    found = scored(table(f'a,m1,joy,"高兴{between}Fear"'))
    assert (found["hit_rate"], found["precision"]) == (1, 0.5)


def test_kinds_and_exclusions_are_read_as_people_write_them(table, capsys):
    kept = [f"k{at},m1,joy,joy,Main,{no}" for at, no in enumerate(("否", "FALSE", "０", "0.0", "N", "NA", "-", ""))]
    others = [f"k0,m2,fear,joy,{kind}," for kind in ("Practice", "练习", "attention check", "practice_trial")]
    out = ["x,m1,joy,fear,,是", "y,m1,joy,fear,,TRUE", "z,m1,joy,fear,,too fast"]
    found = scored(table(*kept, *others, *out, header=f"{HEADER},kind,excluded"))
    assert (found["responses"], found["hit_rate"], list(found["excluded"])) == (8, 1, ["x", "y", "z"])
    assert capsys.readouterr().err == ""
    with pytest.raises(InputError, match=r'(?s)line 2: .*"practice"\?.*line 3: .*"false"\?'):
        from_table(table("a,m1,joy,joy,pratice,", "b,m1,joy,joy,,flase", header=f"{HEADER},kind,excluded"), None)


@pytest.mark.parametrize(
    ("column", "usual", "odd", "warning"),
    [
        ("exclude", "", "yes", 'Did you mean "excluded"'),
        ("group", "a", "b", '"group" is ignored'),
        ("kind", "main", "filler", 'line 11: The kind "filler"'),
        ("excluded", "no", "yes", 'line 11: This excludes all the rows of "p1"'),
        ("condition", "paper", "papre", 'line 11: "papre" is counted as a condition of its own'),
        ("condition", "paper", "", "line 11: The condition is empty"),
    ],
)
def test_a_doubtful_optional_column_is_warned_of(table, capsys, column, usual, odd, warning):
    from_table(table(*(f"{row},{usual}" for row in GOOD), f"p1,m4,joy,joy,{odd}", header=f"{HEADER},{column}"), None)
    assert warning in capsys.readouterr().err


def test_a_repeat_with_a_time_of_its_own_is_counted_with_a_warning(table, capsys):
    rows = [f"{row},{at}" for at, row in enumerate([*GOOD, GOOD[0]])]
    assert scored(table(*rows, header=f"{HEADER},time"))["responses"] == len(rows)
    assert "line 11: It is another answer to the trial of line 2" in capsys.readouterr().err


def test_a_table_with_no_picks_at_all_is_warned_of(table, capsys):
    from_table(table("a,m1,joy,", "a,m2,fear,"), None)
    assert "lines 2 and 3: The chosen is empty in every row" in capsys.readouterr().err


def test_the_mark_that_our_export_adds_is_taken_off(tmp_path):
    row = {"participant": "+86 138", "message": "'tis", "intended": "joy", "chosen": "-", "condition": "-6 dB"}
    write_table(path := tmp_path / "r.csv", list(row), [row])
    assert from_table(path, None).rows[0].items() >= (row | {"chosen": ""}).items()


def test_the_extra_header_rows_of_qualtrics_are_no_responses(table):
    extra = ["Your id,Clip,Emotion,Which faces fit?", ",".join(['"{""ImportId"":""QID1""}"'] * 4)]
    assert scored(table(*extra, *GOOD))["responses"] == len(GOOD)


def test_any_one_slip_of_the_finger_is_near_and_other_emotions_are_not():
    rng = random.Random(1)
    for word in ("joy", "fear", "anger", "surprise") * 20:
        head, tail = word[: (at := rng.randrange(len(word) - 1))], word[at:]
        for typed in (head + tail[1:], f"{head}q{tail}", f"{head}q{tail[1:]}", head + tail[1::-1] + tail[2:]):
            assert misspelling_of(typed, [word]) == word
    six = ("joy", "sadness", "anger", "fear", "disgust", "surprise")
    assert not any(misspelling_of(word, six) for word in ("shame", "guilt", "pride", "love", "interest", "distress"))


def test_messages_come_from_a_workbook(table, capsys):
    path = as_workbook(table("1,１２点见,joy", "13800138000,2024,", header="ＩＤ,Text,Emotion"))
    assert messages_in(path, None, "messages") == [
        {"id": "1", "text": "１２点见", "emotion": "joy"},
        {"id": "13800138000", "text": "2024", "emotion": ""},
    ]
    assert capsys.readouterr().err == ""


def test_slips_among_messages_are_named_with_their_rows(table, capsys):
    with pytest.raises(InputError, match=r'(?s)lines 2 and 4: .*id "1".*line 3: The text is empty.*line 5: .*#NAME'):
        messages_in(table("1,你好", "2,", "1.0,再见", "3,#NAME?", header="id,text"), None, "messages")
    path = table("a,你好,", ",再见,", "A,你 好,", "合计,3,", header="id,text,emotoin")
    assert [each["id"] for each in messages_in(path, None, "messages")] == ["a", "m2", "A", "合计"]
    told = capsys.readouterr().err
    doubts = ('"emotion"?', "line 3: The id is empty", "2 and 4: The ids", "2 and 4: The text", "line 5: It looks like")
    assert [doubt for doubt in doubts if doubt not in told] == []
