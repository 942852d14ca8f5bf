"""Responses that other software gathered, from a table."""

from pathlib import Path

from eval.study.designs.expression import emotion_named, picks
from eval.study.responses import Responses
from eval.study.trials import Row
from expressions import BASIC
from ttavs.errors import InputError
from ttavs.inputs.tables import read_table


def from_table(path: Path, encoding: str | None) -> Responses:
    """The columns `condition`, `kind` and `excluded` of our own export are honoured if they are there."""
    rows, lines, excluded = list[Row](), [], {}
    for line, row in read_table(path, ("participant", "message", "intended", "chosen"), encoding=encoding):
        kind = row.get("kind") if row.get("kind") in ("practice", "sound", "attention") else "main"
        for name in (name for name in ("participant", "message", "intended") if kind == "main" and not row[name]):
            raise InputError(f"{path}, line {line}: the {name} is empty.")
        if row.get("excluded", "").lower() not in ("", "0", "no", "false"):
            excluded[row["participant"]] = row["excluded"]
        chosen = "" if row["chosen"].lower() in ("none", "na", "n/a", "-") else row["chosen"]
        rows.append(
            {"condition": "", **row, "kind": kind, "intended": emotion_named(row["intended"]), "chosen": chosen}
        )
        lines.append(line)
    known = {*BASIC, *(row["intended"] for row in rows)}
    for line, response in zip(lines, rows, strict=True):
        for pick in picks(response) - known:
            raise InputError(f'{path}, line {line}: "{pick[:40]}" is no known face. Join several picks with +.')
    if not rows:
        raise InputError(f"{path} has no responses.")
    return Responses(path.stem, "expression", rows, excluded, f"the table {path.name}")
