"""Responses that other software gathered, from a table."""

import re
from collections.abc import Collection
from pathlib import Path

from eval.study.designs.expression import emotion_named, picks
from eval.study.response_checks import (
    TRIAL_NAMES,
    check_conditions,
    check_intended,
    check_repeats,
    check_spellings,
    known_faces,
    without_strays,
)
from eval.study.responses import Responses
from eval.study.slips import Rows, Slips, folded, misspelling_of, numbers_by, quoted
from expressions import BASIC
from ttavs.errors import InputError
from ttavs.inputs.numbers import yes_or_no
from ttavs.inputs.tables import ignored_columns, load_table, unguarded

_NEEDED = ("participant", "message", "intended", "chosen")
_OPTIONAL = ("condition", "kind", "excluded", "trial")
_ONLY_IN_OUR_EXPORT = {"stimuli", "completion_code"}
_KINDS = {
    "main": ("", "main", "test", "experimental", "正式"),
    "practice": ("practice", "practise", "training", "练习", "練習"),
    "sound": ("sound", "soundcheck"),
    "attention": ("attention", "attentioncheck", "catch", "注意力"),
}
_KIND_OF = {word: kind for kind, words in _KINDS.items() for word in words}
_NOTHING = ("", "none", "-", "–", "—", "无", "無", "(空)")
_MISSING = ("na", "n/a", "nan", "null", "?", "(跳过)")  # in brackets as 问卷星 writes them
_KEPT_IN = (*_NOTHING, *_MISSING, "included", "不", "不排除", "未排除")
_BETWEEN_PICKS = re.compile(r"[+,;|/&、┋\n]")  # ┋ is 问卷星's


def from_table(path: Path, encoding: str | None) -> Responses:
    """The columns `condition`, `kind`, `excluded` and `trial` of our own export are honoured if they are there."""
    table = load_table(path, _NEEDED, optional=_OPTIONAL[:-1], encoding=encoding)
    if not _ONLY_IN_OUR_EXPORT.issubset(table.columns):
        table.warnings += ignored_columns(table.columns, (*_NEEDED, *_OPTIONAL))
    slips = Slips(table)
    rows = {
        number: {name: unguarded(row.get(name, "")) for name in (*_NEEDED, *_OPTIONAL)}
        for number, row in table.rows.items()
        if number not in table.faults
    }
    for number, row in rows.items():
        row |= {"kind": _kind(row["kind"], number, slips), "intended": emotion_named(row["intended"])}
    main = without_strays(_complete({at: row for at, row in rows.items() if row["kind"] == "main"}, slips), slips)
    for column in TRIAL_NAMES:
        check_spellings(main, column, slips)
    excluded = _excluded(rows, slips)
    counted = {number: row for number, row in main.items() if row["participant"] not in excluded}
    faces = {*BASIC, *(row["intended"] for row in rows.values())}
    for number, row in counted.items():
        row["chosen"] = _chosen(row["chosen"], faces, number, slips)
    if counted and not any(row["chosen"] for row in counted.values()):
        slips.doubt(counted, "The chosen is empty in every row, so nobody is scored as picking any face.")
    for check in (check_conditions, check_intended, check_repeats):
        check(counted, slips)
    slips.tell()
    if not rows:
        raise InputError(f"{table.name} has no responses.")
    return Responses(path.stem, "expression", list(rows.values()), excluded, f"the table {path.name}")


def _kind(written: str, number: int, slips: Slips) -> str:
    word = re.sub(r"[_-]|trials?$|试次$", "", folded(written))
    if word in _KIND_OF:
        return _KIND_OF[word]
    if near := misspelling_of(word, ("practice", "attention", "sound")):
        slips.error([number], f'The kind {quoted(written)} is unknown. Did you mean "{near}"?')
        return near
    slips.doubt([number], f"The kind {quoted(written)} is none of {', '.join(_KINDS)}. It is counted as main.")
    return "main"


def _complete(rows: Rows, slips: Slips) -> Rows:
    complete = {}
    for number, row in rows.items():
        if empty := next((name for name in _NEEDED[:-1] if not row[name]), None):
            slips.error([number], f"The {empty} is empty. Fill it in, or delete a row that is no response.")
        elif row["intended"] in (*_NOTHING, *_MISSING) or _BETWEEN_PICKS.search(row["intended"]):
            slips.error([number], f"The intended {quoted(row['intended'])} is not one face.")
        else:
            complete[number] = row
    return complete


def _excluded(rows: Rows, slips: Slips) -> dict[str, str]:
    """Whatever does not say no is a reason to leave the row's participant out."""
    excluded = {}
    for participant, numbers in numbers_by(rows, lambda row: row["participant"]).items():
        cells = {at: rows[at]["excluded"] for at in numbers}
        marked = {
            at: cell for at, cell in cells.items() if yes_or_no(cell) is not False and folded(cell) not in _KEPT_IN
        }
        for number, cell in marked.items():
            excluded[participant] = cell
            if folded(cell) != "excluded" and (near := misspelling_of(folded(cell), ("false", "included"))):
                slips.error([number], f'{quoted(cell)} would exclude the participant. Did you mean "{near}"?')
        if 0 < len(marked) < len(cells):
            slips.doubt(marked, f"This excludes all the rows of {quoted(participant)}, and not only those marked.")
    return excluded


def _chosen(written: str, faces: Collection[str], number: int, slips: Slips) -> str:
    """The picks in order, joined by +."""
    if folded(written) in _MISSING:
        slips.doubt([number], f"{quoted(written)} is scored as picking no face. Delete a trial that was not answered.")
    if folded(written) in (*_NOTHING, *_MISSING):
        return ""
    parts = _BETWEEN_PICKS.split(emotion_named(written))
    words = (word for part in parts for word in ([part] if emotion_named(part) in faces else part.split()))
    chosen = sorted(picks({"chosen": "+".join(words)}))
    for pick in (pick for pick in chosen if pick not in faces):
        near = misspelling_of(pick, (word for word, face in known_faces().items() if face in faces))
        hint = f'Did you mean "{near}"?' if near else "It is none of the six, and no row intends it."
        slips.error([number], f"The chosen {quoted(pick)} is no known face. {hint}")
    return "+".join(chosen)
