"""Puts one sign into a dictionary's text, and disturbs as little of that text as it can."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit import items
from tomlkit.exceptions import TOMLKitError

from expressions.signs import VERSION
from ttavs.desktop.signs.frames import Table
from ttavs.errors import InputError

_HEADER = re.compile(r"^[ \t]*\[\[?[^\[\]=,\n]+\]\]?[ \t]*(?:#.*)?$", re.MULTILINE)  # [signs."电话"]  # a note
_IN_A_LINE = ("face", "hand", "other", "shape")  # as inline tables these hold no comments, so they are written afresh


def document_with(text: str, name: str, entry: Table) -> str:
    """`name` is as the file spells it, if the file has that sign."""
    text = text if text.strip() else f"{text}version = {VERSION}\n"
    before = tomllib.loads(text)
    signs = before.get("signs", {})
    wanted = before | {"signs": signs | {name: entry}}
    for attempt in (_edited_in_its_tables if name in signs else _appended, _edited):
        try:
            if tomllib.loads(made := attempt(text, name, entry)) == wanted:
                return made
        except (tomllib.TOMLDecodeError, TOMLKitError, ValueError):
            continue
    raise InputError(f"The file's layout cannot be kept. Write this sign as one table, [signs.{_key(name)}].")


def _appended(text: str, name: str, entry: Table) -> str:
    """This serves unless all the signs are one inline table."""
    lines = [
        f"{key} = {_value(key, value)}\n" for key, value in sorted(entry.items(), key=lambda row: row[0] == "keys")
    ]
    gap = "" if text.endswith("\n\n") else "\n" if text.endswith("\n") else "\n\n"
    return f"{text}{gap}[signs.{_key(name)}]\n{''.join(lines)}"


def _edited_in_its_tables(text: str, name: str, entry: Table) -> str:
    """This serves if the sign has a header. It spares the rest of a large file the slow parser that keeps comments."""
    headers = list(_HEADER.finditer(text))
    own = [at for at, header in enumerate(headers) if name in tomllib.loads(header[0]).get("signs", {})]
    bounds = [header.start() for header in headers] + [len(text)]
    start, end = bounds[min(own)], bounds[max(own) + 1]
    return text[:start] + _edited(text[start:end], name, entry) + text[end:]


def _edited(text: str, name: str, entry: Table) -> str:
    document: Any = tomlkit.parse(text)
    _update(document["signs"], name, entry)
    return tomlkit.dumps(document)


def _update(table: Any, key: str, value: Any) -> None:
    old = table.get(key)
    if old == value:
        return
    if (
        isinstance(old, Mapping)
        and isinstance(value, dict)
        and not (isinstance(old, items.InlineTable) and key in _IN_A_LINE)
    ):
        _update_all(old, value)
    elif key == "keys" and old is not None:
        _update_frames(old, value)
    else:
        _set(table, key, tomlkit.value(_value(key, value)))


def _set(table: Any, key: str, item: Any) -> None:
    """A new key goes before the blank lines and comments at the table's end, which belong to what follows."""
    body = table.value.body if isinstance(table, items.Table) else []
    trailing = []
    while body and isinstance(body[-1][1], items.Whitespace | items.Comment):
        trailing.append(body.pop())
    table[key] = item
    body.extend(reversed(trailing))


def _update_all(table: Any, values: Table) -> None:
    for key in [key for key in table if key not in values]:
        del table[key]
    for key, value in values.items():
        _update(table, key, value)


def _update_frames(old: Any, keys: list[Table]) -> None:
    """They are altered where they stand, so that a comment goes only when a key frame does."""
    were = old.unwrap()
    head = _alike(were, keys)
    tail = _alike(were[head:][::-1], keys[head:][::-1])
    for _ in range(len(were) - len(keys)):
        del old[head]
    for at, key in enumerate(keys[head : len(keys) - tail], head):
        is_new = at >= len(were) - tail
        if isinstance(old, items.AoT):
            if is_new:
                old.insert(at, tomlkit.table())
            _update_all(old[at], key)
        elif is_new:
            old.insert(at, tomlkit.value(_inline(key)))
        elif old[at] != key:
            old[at] = tomlkit.value(_inline(key))


def _alike(these: list[Table], those: list[Table]) -> int:
    """How many they start with in common."""
    return next((at for at, this in enumerate(these) if those[at : at + 1] != [this]), len(these))


def _value(key: str, value: Any) -> str:
    if key == "keys":
        return "[\n" + "".join(f"  {_inline(frame)},\n" for frame in value) + "]"
    return _inline(value)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        pairs = ", ".join(f"{_key(key)} = {_inline(each)}" for key, each in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return str(tomlkit.item(value).as_string())


def _key(name: str) -> str:
    return tomlkit.key(name).as_string()
