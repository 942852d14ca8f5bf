"""Expressions outside markup: a user's files of them and of signs, and one that an argument names."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

from expressions import ActError, Pose, Repertoire
from ttavs.errors import InputError
from ttavs.options import File


def load_repertoire(source: Repertoire | File = None, signs: File = None) -> Repertoire:
    """What ships, with the expressions of the TOML file at `source` and the dictionary at `signs`, if there are any."""
    if isinstance(source, Repertoire):
        repertoire = source
    else:
        repertoire = Repertoire() if source is None else _read(Repertoire, "expression file", source)
    return repertoire if signs is None else _read(repertoire.with_signs, "sign dictionary", signs)


def _read(parse: Callable[[str], Repertoire], kind: str, path: str | PathLike[str]) -> Repertoire:
    from ttavs.inputs.text import read_text

    try:
        return parse(read_text(Path(path)))
    except ActError as error:
        raise InputError(f"Cannot use the {kind} {path}. {error}") from None


def expression_pose(expression: str, intensity: float, repertoire: Repertoire) -> Pose:
    try:
        act = repertoire.interpret("expression", {"type": expression, "intensity": str(intensity)})
    except ActError as error:
        raise InputError(str(error)) from None
    assert isinstance(act, Pose)
    return act
