"""Adds an expression to a user's file, and keeps all else in it as it was, comments too."""

from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from expressions import ActError, Repertoire
from expressions.definitions import VERSION
from ttavs.desktop.rewriting import rewrite
from ttavs.errors import InputError
from ttavs.inputs.expressions import load_repertoire
from ttavs.inputs.text import read_text


def _text_of(path: Path) -> str:
    if not path.exists():
        return ""
    load_repertoire(path)  # a file that is already wrong is left alone
    return read_text(path)


def own_names(path: Path) -> list[str]:
    return [name.lower() for name in tomlkit.parse(_text_of(path)).get("expressions", {})]


def document_with(text: str, name: str, face: dict[str, Any]) -> str:
    """An expression of the same name gets the new face, and keeps its synonyms, timing and voice."""
    document: Any = tomlkit.parse(text or f"version = {VERSION}\n")
    if "expressions" not in document:
        document["expressions"] = tomlkit.table(is_super_table=True)
    expressions = document["expressions"]
    key = next((each for each in expressions if each.lower() == name), name)
    if key not in expressions:
        expressions[key] = {}
    for part in ("base", "au", "faps"):
        expressions[key].pop(part, None)
    expressions[key].update(face)
    return tomlkit.dumps(document)


def save_expression(path: Path, name: str, face: dict[str, Any]) -> None:
    try:
        Repertoire(text := document_with(_text_of(path), name, face))
    except (ActError, TOMLKitError) as error:
        raise InputError(str(error)) from None
    rewrite(path, text)
