"""Scores the reader against a table. The table's header tells what kind it is."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unicodedata import normalize

from ttavs import read
from ttavs.errors import InputError
from ttavs.inputs.numbers import plain_number
from ttavs.inputs.tables import Row, read_table, unit_of


def _as_text(text: str) -> str:
    return text.replace("<", "＜").replace("&", "＆")  # one for one, so that indices hold


def _polyphone(row: Row) -> tuple[str, str]:
    written = plain_number(row["index"]).removesuffix(".0")
    if not written.isdecimal() or (index := int(written)) >= len(row["sentence"]):
        raise ValueError(f'the index "{written}" is not a place in the sentence, counting from 0.')
    if row.get("char", row["sentence"][index]) != row["sentence"][index]:
        raise ValueError(
            f'index {index} is at "{row["sentence"][index]}", not "{row["char"]}". Check for stray spaces.'
        )
    found = [each.lexical for each in read(_as_text(row["sentence"])).syllables if each.span[0] <= index < each.span[1]]
    return row["pinyin"].replace("u:", "v"), " ".join(found)


def _pinyin(row: Row) -> tuple[str, str]:
    return row["pinyin"], " ".join(each.pinyin for each in read(_as_text(row["text"])).syllables)


def _normalised(row: Row) -> tuple[str, str]:
    return _without_house_style(row["expected"]), _without_house_style(read(_as_text(row["input"])).spoken)


def _without_house_style(text: str) -> str:
    """Publishers differ on 两 or 二, 幺 or 一, 至 or 到, letter case and punctuation."""
    return re.sub(r"[\W_]", "", normalize("NFKC", text)).lower().translate(str.maketrans("两幺〇至", "二一零到"))


_KINDS: dict[str, tuple[tuple[str, ...], Callable[[Row], tuple[str, str]]]] = {
    "polyphones": (("sentence", "index", "pinyin"), _polyphone),
    "pinyin": (("text", "pinyin"), _pinyin),
    "normalisation": (("input", "expected"), _normalised),
}


def measure_reading(file: Path) -> dict[str, Any]:
    rows = list(read_table(file, *(columns for columns, _ in _KINDS.values()), verbatim="sentence"))
    if not rows:
        raise InputError(f"{file} needs a header and at least one row.")
    kind = next(kind for kind, (columns, _) in _KINDS.items() if set(columns) <= rows[0][1].keys())
    columns, compare = _KINDS[kind]
    misses, unit = [], unit_of(file)
    for line, row in rows:
        try:
            wanted, got = compare(row)
        except ValueError as error:
            raise InputError(f"{file}, {unit} {line}: {error}") from None
        if wanted != got:
            misses.append(f"{unit} {line}: {row[columns[0]]}: wanted {wanted}, read {got}")
    right = len(rows) - len(misses)
    return {"kind": kind, "rows": len(rows), "right": right, "accuracy": right / len(rows), "misses": misses}
