"""Adds captured action units to a user's expression file, and leaves every byte that is there as it is."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path

from expressions import ActError, Repertoire
from expressions.tables import table
from ttavs.capture.photo import Units
from ttavs.errors import InputError
from ttavs.inputs.expressions import load_repertoire
from ttavs.inputs.text import decode, read_text
from ttavs.runtime.files import check_writable, replacing

_LONGEST_NAME = 64
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")  # the longer mark starts with the shorter


def name_from(photo: Path) -> str:
    return re.sub(r"[^\w-]+", "-", photo.stem).strip("-")[:_LONGEST_NAME] or "captured"


def check_room(path: Path | None, name: str) -> list[str]:
    """Refuses a name or a file that will not do, before any work is done. It gives warnings."""
    if not re.fullmatch(rf"[\w-]{{1,{_LONGEST_NAME}}}", name):
        raise InputError(f'A name is up to {_LONGEST_NAME} letters, digits, - and _, unlike "{name[:_LONGEST_NAME]}".')
    if path:
        check_writable(path)
    known = load_repertoire(path if path and path.exists() else None)
    own = tomllib.loads(read_text(path)).get("expressions", {}) if path and path.exists() else {}
    if name.lower() in map(str.lower, own):
        raise InputError(f'{path} has an expression "{name}" already. Give this one another --name, or delete that.')
    if any(name.lower() in (each, *known.synonyms(each)) for each in known.names):
        return [f'This takes the place of the expression that "{name}" means now. To keep both, give another --name.']
    return []


def entry(name: str, units: Units, *, is_ascii: bool = False) -> str:
    """The expression's table, with a comment that says what each unit is."""
    key = name if name.isascii() else f'"{name}"'
    if is_ascii:
        key = "".join(char if char.isascii() else f"\\U{ord(char):08x}" for char in key)
    lines = [f"[expressions.{key}]", *(f"# {unit}: {_meaning(unit)}" for unit in units.face)]
    lines.append(f"au = {json.dumps(_recipe(units.face))}" if units.face else 'base = "neutral" # no unit was seen')
    if units.pose:
        lines.append(f"# For the pose too, add {_recipe(units.pose)} ({', '.join(map(_meaning, units.pose))}).")
    return "\n".join(lines) + "\n"


def add_expression(path: Path, name: str, units: Units) -> None:
    before = path.read_bytes() if path.exists() else b""
    encoding = next((each for each in _WIDE_ENCODINGS if before.startswith("\ufeff".encode(each))), "utf-8")
    is_unicode = encoding != "utf-8" or before.decode(errors="ignore").encode() == before
    added = ("\n" if before else "version = 1\n\n") + entry(name, units, is_ascii=not is_unicode)
    if before and not before.endswith("\n".encode(encoding)):
        added = "\n" + added
    after = before + added.replace("\n", "\r\n" if "\r\n".encode(encoding) in before else "\n").encode(encoding)
    try:
        Repertoire(decode(after))
    except (ActError, InputError):
        raise InputError(
            f"Cannot add a table to {path} as it is written. Leave out -o, and paste what is printed."
        ) from None
    with replacing(path) as draft:
        draft.write_bytes(after)


def _recipe(strengths: Mapping[str, float]) -> str:
    return " ".join(f"{unit}:{round(strength, 2):g}" for unit, strength in strengths.items())


def _meaning(unit: str) -> str:
    side = {"L": ", left", "R": ", right"}.get(unit[-1], "")
    return f"{table('units')['units'][unit.rstrip('LR')]['name']}{side}"
