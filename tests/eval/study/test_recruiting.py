"""Who may take part, who counts, and what the researcher is told. All answers here are made up."""

import csv
import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from starlette.testclient import TestClient

from eval.study.definition import create_study, load_study
from eval.study.plans import plan
from eval.study.responses import from_study, gathered
from eval.study.server import create_app
from eval.study.store import Store
from tests.eval.study.studies import add_settings, exported, run
from ttavs import InputError

SCREENING = """before = [{ id = "native_language", accept = ["mandarin"] }, "age_group"]\nafter = ["comments"]"""
PASSING = {"native_language": "mandarin", "age_group": "18_to_29"}
PROLIFIC = """[recruiting]
keep = ["PROLIFIC_PID", "STUDY_ID"]
return_to.completed = "https://site.example/done?cc={code}&pid={PROLIFIC_PID}"
return_to.declined = "https://site.example/no?pid={PROLIFIC_PID}"
return_to.screened_out = "https://site.example/out"
return_to.full = "https://site.example/full"
"""


class Visitor:
    """One browser."""

    def __init__(self, site, **link):
        self.folder, self.client, self.link = site.folder, TestClient(site.app), link

    def state(self):
        return self.client.get("/api/state", params=self.link).json()

    def post(self, path, **body):
        return self.client.post(f"/api/{path}", json=body, params=self.link).json()

    @property
    def record(self):
        return Store(self.folder).participants(next(iter(self.client.cookies.values())))[0]

    def do_trials(self, *, rating=lambda at: 1 + at % 5, seconds=5, is_attentive=True):
        for at, trial in enumerate(self.record.plan):
            self.post("play", trial=at, clip=0)
            answer = trial.facts.get("asked") or rating(at)
            answer = answer % 5 + 1 if trial.kind == "attention" and not is_attentive else answer
            state = self.post("answer", trial=at, answer=answer, seconds=seconds)
        return state

    def take_part(self, **how):
        self.post("join")
        return self.do_trials(**how)


class Site:
    def __init__(self, folder):
        self.folder, self.told = folder, []
        self.start()

    def start(self):
        self.app = create_app(load_study(self.folder), self.folder, self.told.append)

    def change(self, old, new):
        path = self.folder / "study.toml"
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
        self.start()

    def stored(self):
        return b"".join(path.read_bytes() for path in self.folder.glob("answers.sqlite*"))


@pytest.fixture
def site_with(rendered):
    return lambda top="", sections="": Site(add_settings(rendered("mos"), top, sections))


def test_by_default_nothing_of_the_link_is_kept(site_with):
    site = site_with()
    assert Visitor(site, PROLIFIC_PID="5f3a9c1e").take_part()["return_to"] is None
    assert b"5f3a9c1e" not in site.stored()


def test_only_the_named_parameters_are_kept_and_go_back_as_text(site_with):
    site = site_with(sections=PROLIFIC)
    her = Visitor(site, prolific_pid="a&cc=X/1", STUDY_ID="s1", SESSION_ID="5f3a9c1e")
    done = her.take_part()
    assert done["return_to"] == f"https://site.example/done?cc={done['code']}&pid=a%26cc%3DX%2F1"
    assert (her.record.link, b"5f3a9c1e" in site.stored()) == ({"PROLIFIC_PID": "a&cc=X/1", "STUDY_ID": "s1"}, False)
    assert site.told == ["p1 has joined.", "p1 has finished."]


def test_one_person_takes_part_once_in_any_browser_and_two_may_share_one(site_with):
    site = site_with(sections=PROLIFIC)
    first, again = Visitor(site, PROLIFIC_PID="Ab12"), Visitor(site, PROLIFIC_PID=" ａＢ１２")
    first.post("join")
    first.post("play", trial=0, clip=0)
    first.post("answer", trial=0, answer=first.record.plan[0].facts["asked"])
    assert (again.state()["stage"], again.post("join")["trial"], first.state()["stage"]) == ("consent", 1, "consent")
    code = again.do_trials()["code"]
    again.post("leave")
    assert again.post("join")["code"] == code
    again.link = {"PROLIFIC_PID": "other"}
    assert (again.state()["stage"], again.post("join")["trial"]) == ("consent", 0)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda _: Visitor(site, PROLIFIC_PID="eager").post("join"), range(8)))
    assert [who.person for who in Store(site.folder).participants()] == ["ab12", "other", "eager"]


@pytest.mark.parametrize("written", [None, "", "{{%PROLIFIC_PID%}}", "${e://Field/id}", "x" * 201, "a\x1bb"])
def test_a_link_with_no_real_id_lets_nobody_in(site_with, written):
    her = Visitor(site_with(sections=PROLIFIC), **({} if written is None else {"PROLIFIC_PID": written}))
    assert (her.state()["stage"], her.post("join")["error"]["code"]) == ("bad_link", "bad_link")


def test_a_parameter_that_many_share_can_be_kept_without_telling_people_apart(site_with):
    site = site_with(sections='[recruiting]\nkeep = "source"\nidentify = false')
    for link in ({"source": "wjx"}, {"source": "wjx"}, {}):
        Visitor(site, **link).post("join")
    assert [who.link for who in gathered(site.folder).people] == [{"source": "wjx"}, {"source": "wjx"}, {}]


def test_a_labs_own_list_says_who_may_take_part(rendered):
    folder = add_settings(rendered("mos"), sections='[recruiting]\nkeep = ["id"]\ninvited = "people.csv"')
    (folder / "people.csv").write_bytes("姓名,ID\r\n某位同学,S001\r\n另一位,13800138000.0\r\n".encode("gbk"))
    site = Site(folder)
    assert [Visitor(site, id=each).state()["stage"] for each in ("s001", "13800138000")] == ["consent"] * 2
    assert Visitor(site, id="s002").state()["stage"] == "not_invited"
    assert Visitor(site, id="s002").post("join")["error"]["code"] == "not_invited"


def test_declining_keeps_nothing_but_a_count(site_with):
    site = site_with(sections=PROLIFIC)
    declined = Visitor(site, PROLIFIC_PID="5f3a9c1e").post("decline")
    assert (declined["stage"], declined["return_to"]) == ("declined", "https://site.example/no?pid=5f3a9c1e")
    assert (gathered(site.folder).progress()["declined"], b"5f3a9c1e" in site.stored()) == (1, False)


def test_the_cap_holds_in_a_rush_frees_lapsed_places_and_can_be_raised(site_with):
    site = site_with(sections=f"{PROLIFIC}cap = 3")
    Visitor(site, PROLIFIC_PID="first").take_part()
    with ThreadPoolExecutor(10) as pool:
        answers = list(pool.map(lambda number: Visitor(site, PROLIFIC_PID=number).post("join"), range(10)))
    assert sum("error" not in each for each in answers) == 2
    late = Visitor(site, PROLIFIC_PID="late")
    assert (late.state()["stage"], late.state()["return_to"]) == ("full", "https://site.example/full")
    assert Visitor(site, PROLIFIC_PID="first").post("join")["stage"] == "done"
    with closing(sqlite3.connect(site.folder / "answers.sqlite")) as db, db:
        db.execute("UPDATE participants SET seen_at = datetime('now', '-31 minutes') WHERE number < 3")
    assert (late.post("join")["stage"], Visitor(site, PROLIFIC_PID="later").state()["stage"]) == ("sound", "full")
    site.change("cap = 3", "cap = 4")
    assert Visitor(site, PROLIFIC_PID="later").post("join")["stage"] == "sound"
    counts = json.loads(run("progress", site.folder, "--json")[1])
    assert [counts[name] for name in ("agreed", "finished", "under way", "left", "places")] == [5, 1, 3, 1, 4]


def test_screening_is_final_gives_no_hint_and_leaves_the_design_balanced(site_with):
    site = site_with(SCREENING, PROLIFIC)
    out, other = Visitor(site, PROLIFIC_PID="out"), Visitor(site, PROLIFIC_PID="in")
    assert "accept" not in json.dumps(out.post("join"))
    assert out.post("play", trial=0, clip=0)["error"]["code"] == "not_found"
    for bad in ({}, PASSING | {"age_group": "old"}, PASSING | {"name": "x"}):
        assert out.post("questions", part="before", answers=bad)["error"]["code"] == "bad_input"
    assert out.post("questions", part="after", answers={})["error"]["code"] == "not_found"
    for answers in (PASSING | {"native_language": "other"}, PASSING):
        state = out.post("questions", part="before", answers=answers)
        assert (state["stage"], state["return_to"], "code" in state) == (
            "screened_out",
            "https://site.example/out",
            False,
        )
    assert Visitor(site, PROLIFIC_PID="out").post("join")["stage"] == "screened_out"
    other.post("join")
    assert other.record.plan == plan(load_study(site.folder), 1)
    other.post("questions", part="before", answers=PASSING)
    assert other.do_trials()["stage"] == "after"
    assert other.post("questions", part="after", answers={"comments": "=1+1\n很好"})["stage"] == "done"
    assert run("participants", site.folder, "-o", site.folder / "people.csv")[0] == 0
    with (site.folder / "people.csv").open(encoding="utf-8-sig", newline="") as file:
        people = list(csv.DictReader(file))
    assert [[who[name] for name in ("PROLIFIC_PID", "status", "excluded", "comments")] for who in people] == [
        ["out", "screened out", "did not meet the criterion native_language", ""],
        ["in", "finished", "", "'=1+1\n很好"],
    ]
    assert [who["completion_code"] for who in people] == ["", other.record.code]


def test_the_sound_check_allows_two_guesses_even_if_all_are_sent_at_once(site_with):
    her = Visitor(site := site_with())
    her.post("join")
    her.post("play", trial=0, clip=0)
    asked = her.record.plan[0].facts["asked"]
    with ThreadPoolExecutor(4) as pool:
        wrong = pool.map(lambda digit: her.post("answer", trial=0, answer=digit), {1, 2, 3, 4, 5} - {asked})
        assert sorted(each["error"]["code"] for each in wrong) == ["not_found"] * 2 + ["not_heard"] * 2
    assert (her.post("answer", trial=0, answer=asked)["error"]["code"], her.state()["stage"]) == (
        "not_found",
        "screened_out",
    )
    assert gathered(site.folder).excluded == {"p1": "failed the sound check"}


def test_the_rules_exclude_and_cannot_be_changed_once_there_are_answers(site_with):
    site = site_with(sections="[exclude]\nfaster_than_s = 2\nsame_answer = true")
    for how in ({}, {"seconds": 1.9}, {"rating": lambda at: 3}, {"is_attentive": False}, {"seconds": 2}):
        Visitor(site).take_part(**how)
    wanted = {"p2": "answered too fast", "p3": "gave the same answer throughout", "p4": "failed an attention check"}
    assert from_study(site.folder).excluded == wanted
    with pytest.raises(InputError, match="changed since they were given: exclude"):
        site.change("faster_than_s = 2", "faster_than_s = 1")
    assert json.loads(run("report", site.folder, "--json")[1])["excluded"] == wanted
    lines = run("participants", site.folder)[1].splitlines()
    assert [line.split("\t")[-2:] for line in lines[:2]] == [["finished", "counted"], ["finished", "answered too fast"]]


def test_erasing_leaves_no_trace_in_the_file_while_the_server_runs(site_with):
    site = site_with(SCREENING, PROLIFIC)
    stays, goes = (
        Visitor(site, PROLIFIC_PID="stays", STUDY_ID="s1"),
        Visitor(site, PROLIFIC_PID="5f3a9c1e", STUDY_ID="s1"),
    )
    for her in (stays, goes):
        her.post("join")
        her.post("questions", part="before", answers=PASSING)
        her.do_trials()
    code = goes.post("questions", part="after", answers={"comments": "my secret " * 190})["code"]
    for name, words in (("nobody", "No participant"), ("s1", "fits 2 participants"), ("", "No participant")):
        status, _, told = run("erase", site.folder, name)
        assert (status, words in told) == (2, True)
    assert run("erase", site.folder, "5F3A9C1E")[1].startswith("Erased p2.")
    assert [each for each in (b"5f3a9c1e", b"my secret", code.encode()) if each in site.stored()] == []
    assert {row["participant"] for row in exported(site.folder)} == {"p1"}
    assert (goes.state()["stage"], stays.state()["stage"]) == ("consent", "after")
    Visitor(site, PROLIFIC_PID="next").post("join")
    assert [(who.name, who.status) for who in gathered(site.folder).people][1:] == [
        ("p2", "erased"),
        ("p3", "under way"),
    ]


def test_several_ratings_of_a_clip_are_a_row_each(site_with):
    site = site_with('ratings = ["lip-sync", { id = "trust", text = "?", labels = [1, 2, 3, 4, 5, 6, 7] }]')
    her = Visitor(site)
    her.take_part(rating=lambda at: 3)
    for bad in ([6, 7], [5], [5, 7, 1]):
        assert her.post("answer", trial=1, answer=bad)["error"]["code"] == "bad_input"
    assert her.do_trials(rating=lambda at: [5, 7])["stage"] == "done"
    rows = [(row["question"], row["rating"]) for row in exported(site.folder) if row["kind"] == "main"]
    assert rows == [("lip-sync", "5"), ("trust", "7")] * 4


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('# after = ["comments"]', 'after = ["coments"]', 'Did you mean "comments"'),
        ('# after = ["comments"]', 'after = [{ id = "hearing", accept = ["normal"] }]', "cannot screen"),
        ('# after = ["comments"]', 'before = [{ id = "hearing", accept = ["good"] }]', "normal, corrected"),
        ('# after = ["comments"]', 'before = ["hearing", "hearing"]', "two questions"),
        ('# after = ["comments"]', 'ratings = [{ id = "a", text = "?", labels = ["x"] }]', "ratings.0.labels"),
        ('question = "naturalness"', 'question = "naturalnes"', "naturalness"),
        ('question = "naturalness"', 'question = { en = "Nice?" }', "give ratings"),
        ("failed_checks = 1", "failed_checks = 2", "more than"),
        ("faster_than_s", "faster_than", 'Did you mean "faster_than_s"'),
        ("# cap = 40", "cap = 0", "recruiting.cap"),
        ("# cap = 40", 'invited = "people.csv"', "invited needs keep"),
        ("# cap = 40", 'embedded_in = "https://a.example; script-src *"', "embedded_in"),
        ("# cap = 40", 'return_to.completed = "javascript:alert(1)"', "https://"),
        ("# cap = 40", 'return_to.declined = "https://a.example/{code}"', "can only have"),
        ("# cap = 40", 'return_to.finished = "https://a.example/"', "completed"),
    ],
)
def test_a_slip_in_the_study_file_is_named(tmp_path, old, new, words):
    path = create_study(tmp_path, "mos")
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=words):
        load_study(tmp_path)


def test_every_setting_that_the_template_shows_in_a_comment_is_valid(tmp_path):
    path, starts = create_study(tmp_path, "mos"), "debrief before after ratings cap invited embedded_in return_to. ]"
    lines = path.read_text(encoding="utf-8").replace("keep = []", 'keep = ["id"]').splitlines()
    commented = tuple(f"# {start}" for start in (*starts.split(), "    "))
    path.write_text("\n".join(line[2:] if line.startswith(commented) else line for line in lines), encoding="utf-8")
    study = load_study(tmp_path)
    assert [len(each) for each in (study.before, study.after, study.ratings, study.recruiting.return_to)] == [
        4,
        1,
        2,
        4,
    ]
