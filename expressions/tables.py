"""Reads this package's TOML tables."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from expressions.acts import Faps, mix


@cache
def table(name: str) -> dict[str, Any]:
    return tomllib.loads(files("expressions").joinpath(f"{name}.toml").read_text(encoding="utf-8"))


def expand(pattern: str) -> list[str]:
    """The names that a pattern with braces stands for: `raise_{l,r}_ear` is both ears."""
    braces = re.search(r"\{([^{}]*)\}", pattern)
    if braces is None:
        return [pattern]
    before, after = pattern[: braces.start()], pattern[braces.end() :]
    return [name for choice in braces[1].split(",") for name in expand(before + choice + after)]


def expand_faps(faps: Faps) -> dict[str, float]:
    return mix((dict.fromkeys(expand(pattern), value), 1.0) for pattern, value in faps.items())
