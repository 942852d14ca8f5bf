"""The real `./run` and pip, in a clone whose project is small enough to install in seconds."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tools.install.environment import obstacle
from tools.install.needs import parts_for
from tools.install.pins import ROOT, declared_parts, name_of, read_pins

PROJECT = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
[project]
name = "ttavs"
version = "0"
scripts = { ttavs = "ttavs:main" }
"""
PROGRAM = """
import sys
from importlib.util import find_spec
def main():
    print(sys.argv[1:], sys.stdin.read(), "with" if find_spec("mdurl") else "without")
    sys.exit(3)
"""
BUILDERS = {"editables", "hatchling", "packaging", "pathspec", "pluggy", "tomlkit", "trove-classifiers"}


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    root = tmp_path_factory.mktemp("run") / "张三 的 clone"
    shutil.copytree(ROOT / "tools/install", root / "tools/install")
    (root / "ttavs/render").mkdir(parents=True)
    for name in ("run", "run.cmd"):
        shutil.copy(ROOT / name, root)
    pinned = {name_of(pin.requirement): pin.requirement for pin in read_pins()}
    pins = [f"{pinned[name]}  # base" for name in BUILDERS]
    pins += [f"{pinned['mdurl']}  # desktop", "mdurl==0.0.0.1  # cluster"]
    files = {"pyproject.toml": PROJECT, "requirements.txt": "\n".join(pins), "ttavs/__init__.py": PROGRAM}
    for name, text in (files | {"ttavs/render/context.py": "describe_gl = str"}).items():
        (root / name).write_text(text, encoding="utf-8")
    return root


def run(clone, *arguments, **environment):
    done = subprocess.run(
        [clone / ("run.cmd" if sys.platform == "win32" else "run"), *arguments],
        cwd=clone.parent,
        input="typed",
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PYTHON": sys.executable, "DISPLAY": "", "PYTHONPATH": ""} | environment,
    )
    return done.returncode, done.stdout, done.stderr


def test_each_part_is_installed_once_by_the_first_command_that_needs_it(clone):
    say = ("ttavs", "say", "你 好", "-o", "a.mp4")
    code, said, errors = run(clone, *say, PIP_NO_INDEX="1", PIP_FIND_LINKS=str(clone))
    assert (code, said) == (1, "")
    assert "error: pip could not install the part `base`" in errors
    assert "Traceback" not in errors

    with ThreadPoolExecutor() as pool:
        both = list(pool.map(lambda _: run(clone, *say), range(2)))
    assert [each[:2] for each in both] == [(3, "['say', '你 好', '-o', 'a.mp4'] typed without\n")] * 2, both
    assert sorted("Setting up" in errors for *_, errors in both) == [False, True]
    (link,) = (clone / ".venv").rglob("*ttavs.pth")
    assert link.read_bytes().isascii()

    assert run(clone, "ttavs", "play") == (3, "['play'] typed with\n", "Installing the part `desktop`, once.\n")
    assert run(clone, "ttavs", "play", PIP_NO_INDEX="1") == (3, "['play'] typed with\n", "")

    code, _, errors = run(clone, "ttavs", "batch", "--scheduler", "x")
    assert code == 3
    assert "The command goes on without `cluster`" in errors

    with (clone / "requirements.txt").open("a") as pins:
        pins.write("\n")
    assert run(clone, "ttavs", PYTHON="")[1] == "[] typed without\n"  # it has started afresh


@pytest.mark.parametrize(
    ("command", "parts"),
    [
        ("ttavs say 你好 -o a.mp4", ""),
        ("ttavs say 你好 --output=a.mp4", ""),
        ("python -m ttavs read 你好", ""),
        ("ttavs demo --help", ""),
        ("ttavs --version", ""),
        ("ttavs say 你好", "desktop"),
        ("ttavs sign 你好", "desktop"),
        ("ttavs play a.fap", "desktop"),
        ("ttavs say 你好 --voice=kokoro:zm_yunxi -oa.wav", "kokoro"),
        ("ttavs demo", "desktop kokoro"),
        ("ttavs serve", "kokoro rtc"),
        ("ttavs batch a.csv -o out --scheduler tcp://127.0.0.1:8786", "cluster kokoro"),
        ("ttavs-eval measure intelligibility", "eval kokoro"),
        ("ruff check .", "dev"),
    ],
)
def test_a_command_gets_only_the_parts_that_it_needs(command, parts):
    assert parts_for(command.split()) == {"base", *parts.split()}


@pytest.mark.parametrize("command", ["pytest", "mypy", "python", "python -m benchmarks", "python mine.py"])
def test_any_other_command_gets_every_part(command):
    assert parts_for(command.split()) == declared_parts().keys()


def test_a_machine_that_litert_has_no_build_for_is_told_so():
    assert "Intel Mac" in obstacle("Darwin", "x86_64", "3.12")
    assert "Python 3.15" in obstacle("Linux", "x86_64", "3.15")
    assert obstacle("Darwin", "arm64", "3.14") == obstacle("Windows", "AMD64", "3.11") == ""
