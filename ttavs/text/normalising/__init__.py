"""Numbers and symbols, written out as a newsreader would say them."""

import re
from typing import NamedTuple


class Edit(NamedTuple):
    start: int
    end: int
    spoken: str


def edits(text: str) -> list[Edit]:
    return [Edit(*found.span(), "零一二三四五六七八九"[int(found[0])]) for found in re.finditer(r"\d", text)]


def say_as(text: str, kind: str, format: str) -> str | None:
    return None
