"""A workbook's cell as text, or the reason why what was typed there cannot be known."""

import re
from decimal import Decimal
from typing import Self

Cells = dict[int, str]
"""A row's cells by column, counted from 1."""

_DIGITS_KEPT = 15  # by spreadsheets
_NOT_CODES = re.compile(
    r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|g/\w+', re.IGNORECASE
)  # "kg", [Red], G/通用格式
_PLACES = re.compile(r"(0+)(?:\.(0+))?")  # the formats 000 and 0.00
_ESCAPE = re.compile(r"_x(?!D[89A-F])([0-9A-F]{4})_", re.IGNORECASE)  # _x000D_, but no half of a surrogate pair


class Unreadable(str):
    """Stands for a cell that is a fault only if its column is used. Its text completes "The cell …"."""

    __slots__ = ()

    @classmethod
    def error(cls, code: str) -> Self:
        return cls(f"holds the spreadsheet's error {code}.")


RETYPE = "Format the column as Text and type it again."
DATE = Unreadable(f"holds a date or a time, as a spreadsheet makes of 1-2 or 3/4. {RETYPE}")
UNCALCULATED = Unreadable("is a formula that was never calculated. Open the workbook in a spreadsheet and save it.")
MERGED = Unreadable("is merged with the cell to its left.")
_ROUNDED = Unreadable(f"is a number of over {_DIGITS_KEPT} digits, which a spreadsheet rounds. {RETYPE}")


def unescaped(text: str) -> str:
    """With plain line ends, as a text file's are once it is read."""
    return re.sub(r"\r\n?", "\n", _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text))


def format_codes(number_format: str) -> str:
    """The part of a number format that says how a positive number is shown, without its units and colours."""
    return _NOT_CODES.sub("", number_format).partition(";")[0].strip().lower()


def number_text(stored: str, codes: str) -> str:
    """With the zeros and the % that its format shows. It is never rounded, and a whole number has no point."""
    if re.search(r"[ymdhs]", codes):
        return DATE
    if not abs(value := float(stored)) < 10**_DIGITS_KEPT:
        return _ROUNDED
    unit, scale = ("%", 100) if "%" in codes else ("", 1)
    number = Decimal(f"{abs(value) * scale:.{_DIGITS_KEPT}g}")
    whole, _, fraction = f"{number:f}".partition(".")
    if places := _PLACES.fullmatch(codes):
        whole, fraction = whole.zfill(len(places[1])), fraction and fraction.ljust(len(places[2] or ""), "0")
    return f"{'-' if value < 0 else ''}{whole}{'.' if fraction else ''}{fraction}{unit}"
