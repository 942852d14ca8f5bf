"""Numbers and symbols, written out as a newsreader would say them."""

import re
import unicodedata
from typing import NamedTuple

from ttavs.text.normalising.numerals import digits, number
from ttavs.text.normalising.rules import RULES

# Full-width forms and the minus sign read as their plain twins. The wide comma stays a comma.
_NARROW = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFF01, 0xFF5F) if chr(code) != "，"} | {
    0x2212: "-"
}
_MAY_START = re.compile(r"[^\u3400-\u9fff]")


class Edit(NamedTuple):
    start: int
    end: int
    spoken: str


def edits(text: str) -> list[Edit]:
    """The stretches of a clause that are not read as written, in order."""
    text, found, done = text.translate(_NARROW), [], 0
    for place in _MAY_START.finditer(text):
        for pattern, speak in RULES if place.start() >= done else ():
            if match := pattern.match(text, place.start()):
                found.append(Edit(*match.span(), speak(match)))
                done = match.end()
                break
    return found


def say_as(text: str, kind: str) -> str | None:
    """`text` as SSML's `interpret-as` asks, or None if it cannot be read so. What is left is read as usual."""
    text = text.translate(_NARROW)
    if kind in ("digits", "number_digit", "telephone", "characters", "spell-out", "letters"):
        one = "幺" if kind == "telephone" else "一"
        return re.sub("[0-9]+", lambda found: digits(found[0], one=one), text.upper().replace("-", " "))
    if kind in ("cardinal", "number", "ordinal"):
        is_number = re.fullmatch(r"[-+]?[0-9][0-9,]*(\.[0-9]+)?", text)
        return "第" * (kind == "ordinal") + number(text) if is_number else None
    return text if kind in ("date", "time", "currency", "fraction", "unit", "name", "address") else None
