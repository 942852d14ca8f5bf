import re
import tomllib
from configparser import ConfigParser
from pathlib import Path

import pytest

from eval.study.rules import Recruiting
from expressions import Repertoire
from ttavs import read
from ttavs.inputs.visemes import load_visemes
from ttavs.rigging.formats.points_file import read_picture_points, read_points
from ttavs.rigging.formats.shapes_file import read_shapes

ROOT = Path(__file__).parent.parent
PAGES = {page: page.read_text(encoding="utf-8") for page in (*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"))}


def blocks(language):
    return [block for text in PAGES.values() for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)]


@pytest.mark.parametrize("line", "".join(blocks("xml")).splitlines())
def test_markup_examples_read_without_warnings(line):
    reading = read(line)
    assert reading.syllables
    assert not reading.warnings


@pytest.mark.parametrize(
    ("written", "spoken"), re.findall(r"^\| `([^`]+)` \| `([^`]+)` \|$", PAGES[ROOT / "docs/reading.md"], re.MULTILINE)
)
def test_numbers_are_read_as_the_table_says(written, spoken):
    assert read(written).spoken == spoken


def test_the_example_files_load(tmp_path):
    def example(page, table):
        (block,) = (each for each in blocks("toml") if each in PAGES[ROOT / f"docs/{page}.md"] and table in each)
        (tmp_path / page).write_text(block, encoding="utf-8")
        return tmp_path / page

    expressions = example("face", "[expressions").read_text(encoding="utf-8")
    assert "smirk" in Repertoire(expressions).names
    (directions,) = (block for block in blocks("toml") if "[directions" in block)
    assert Repertoire(directions).directions.meaning("敬了个礼").pause == 0.4
    assert "rock" in Repertoire(example("body", "[gestures").read_text(encoding="utf-8")).arm_gestures
    assert len(read_points(example("avatars", "[points"))) == 4
    assert len(read_picture_points(example("photos", "[points")).points) == 4
    assert len(read_shapes(example("avatars", "[shapes"), {"Mouth Ah", "7", "Frown L", "Frown R", "Big grin"})) == 5
    assert load_visemes(example("fitting", "[visemes")).shape_of("a")["jaw"] == 420
    (tmp_path / "lexicon").write_text(*blocks("ini"), encoding="utf-8")
    assert read("曾乐", lexicon=tmp_path / "lexicon").syllables[0].pinyin == "zeng1"


@pytest.mark.parametrize(
    "program", dict.fromkeys(block for block in blocks("python") if block not in PAGES[ROOT / "docs/dialog.md"])
)
def test_python_examples_write_their_video(synth, gl, tmp_path, monkeypatch, program):
    monkeypatch.chdir(tmp_path)
    exec(program, {})
    assert (tmp_path / "hello.mp4").stat().st_size > 5000


def links(text):
    """Those to the project's own files, as they are written."""
    return [link for link in re.findall(r"\]\(([^)]+)\)", prose(text)) if "://" not in link]


def prose(text):
    return re.sub(r"```.*?```", "", text, flags=re.DOTALL)


def anchors(text):
    """As GitHub makes them: "## A voice's `rate`" is a-voices-rate."""
    headings = re.findall(r"^#+ (.+)$", prose(text), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target.read_text(encoding="utf-8")))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    assert [link for link in links(PAGES[page]) if not leads_somewhere(link, page)] == []


def test_pages_that_the_code_names_exist():
    sources = [path for package in ("ttavs", "eval", "expressions") for path in (ROOT / package).rglob("*.*")]
    code = "".join(path.read_text(encoding="utf-8") for path in sources if path.suffix in (".py", ".js", ".toml"))
    named = set(re.findall(r"docs/\w+\.md(?:#[\w-]+)?", code))
    assert named
    assert [link for link in named if not leads_somewhere(link, ROOT / "README.md")] == []


def test_the_readme_lists_every_page():
    assert {ROOT / link for link in links(PAGES[ROOT / "README.md"])} >= set(ROOT.glob("docs/*.md"))


def test_the_chinese_readme_has_the_same_commands_links_pictures_and_figures():
    def facts(name, own_links):
        text = PAGES[ROOT / name]
        return {
            "commands": re.findall(r"```.*?```|`.*?`", text, re.DOTALL),
            "links and pictures": [link for link in links(text) if link not in own_links],
            "figures": sorted(re.findall(r"\d+(?:\.\d+)*%?", prose(text).replace("3D", "三维"))),
            "headings, points and rows": re.findall(r"^(?:#+|-|\|) ", prose(text), re.MULTILINE),
        }

    assert facts("README.zh.md", ["README.md", "docs/pictures/desktop.zh.webp"]) == facts("README.md", ["README.zh.md"])


def test_the_map_of_packages_has_the_layers_that_are_enforced():
    (rules := ConfigParser()).read(ROOT / ".importlinter", encoding="utf-8")
    outer, inner = (rules[f"importlinter:contract:{name}"]["layers"] for name in ("packages", "ttavs"))
    layers = outer.replace("ttavs", inner.replace("__main__", "")).splitlines()
    rows = re.findall(r"^\| (`.*?`) \|", PAGES[ROOT / "docs/development.md"], re.MULTILINE)
    assert [re.findall(r"\w+", row) for row in rows] == [re.findall(r"\w+", layer) for layer in layers if layer]


def test_the_recruiting_example_is_valid():
    (example,) = (block for block in blocks("toml") if "[recruiting]" in block)
    assert Recruiting(**tomllib.loads(example)["recruiting"]).id_parameter == "PROLIFIC_PID"
