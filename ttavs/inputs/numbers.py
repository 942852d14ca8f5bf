"""Numbers, and yes or no, as people type them into a table."""

import re
from decimal import Decimal
from unicodedata import normalize

from ttavs.errors import InputError

# Not NFKC, which would make 12 of 1². A Chinese keyboard gives 。 for the point.
_NARROW = str.maketrans("０１２３４５６７８９．。，＋－−％", "0123456789..,+--%")
_DECIMAL = re.compile(r"([+-]?\d*[.,]?\d+)\s*(%?)")  # 1.5 or 1,5 or 150%
_DECIMAL_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")  # 1,200
_GROUPED = re.compile(r"[+-]?\d+([.,'\s]\d+)+")  # 1.200,5 or 1 200
_LONGEST_NUMBER = 100
# A spreadsheet saves TRUE and FALSE in its own language.
_YES = ("1", "1.0", "true", "t", "yes", "y", "on", "是", "真", "wahr", "vrai", "verdadero")
_NO = ("0", "0.0", "false", "f", "no", "n", "off", "否", "假", "falsch", "faux", "falso")


def plain_number(written: str) -> str:
    """The number as Python writes it. What is no number at all is left for the caller to refuse."""
    text = written.strip().translate(_NARROW)
    if len(text) > _LONGEST_NUMBER:
        return text
    if _DECIMAL_OR_THOUSANDS.fullmatch(text):
        whole, decimal = text.replace(",", ""), text.replace(",", ".").rstrip("0").rstrip(".")
        raise InputError(f'"{written}" could be {decimal} or {whole}. Write the one that you mean.')
    if found := _DECIMAL.fullmatch(text):
        number = Decimal(found[1].replace(",", "."))
        return f"{number / 100 if found[2] else number:f}"
    if _GROUPED.fullmatch(text):
        raise InputError(f'Write "{written}" with one decimal mark at most, and nothing between its thousands.')
    return text


def yes_or_no(written: str) -> bool | None:
    """None if it is neither."""
    word = normalize("NFKC", written).strip().casefold()
    return True if word in _YES else False if word in _NO else None
