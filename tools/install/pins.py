"""Reads the pinned versions in requirements.txt, and the parts that pyproject.toml declares."""

import re
import tomllib
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PINS, PROJECT = ROOT / "requirements.txt", ROOT / "pyproject.toml"
BASE = "base"  # the project's own dependencies, and the group `build`, which installs the project
WITHOUT_WHEELS = ("jieba", "docopt")  # pure Python, so building them needs no compiler
PYTHONS = ("3.11", "3.12", "3.13", "3.14")  # LiteRT has no build for a later one


class Pin(NamedTuple):
    requirement: str  # such as "glfw==2.10.0 ; sys_platform != 'linux'"
    parts: tuple[str, ...]


def name_of(requirement: str) -> str:
    """ "PySide6_Essentials>=6.6" gives "pyside6-essentials"."""
    return re.sub(r"[_.]", "-", re.split(r"[^\w.-]", requirement)[0]).lower()


def read_pins() -> list[Pin]:
    lines = (line.partition("#") for line in PINS.read_text(encoding="utf-8").splitlines())
    return [Pin(requirement.strip(), tuple(parts.split())) for requirement, _, parts in lines if requirement]


def declared_parts() -> dict[str, list[str]]:
    """Each part's own requirements."""
    file = tomllib.loads(PROJECT.read_text(encoding="utf-8"))
    project, groups = file["project"], file["dependency-groups"]
    return {BASE: project["dependencies"] + groups.pop("build"), **project["optional-dependencies"], **groups}
