"""A user's viseme file."""

from os import PathLike
from pathlib import Path

from ttavs.errors import InputError
from visemes.shapes import VISEMES, Table, VisemeSet


def load_visemes(source: VisemeSet | str | PathLike[str] | None) -> VisemeSet:
    """The shipped visemes, with the changes of the TOML file at `source` if there is one."""
    if source is None or isinstance(source, VisemeSet):
        return source or VISEMES
    return VisemeSet(read_changes(Path(source)))


def read_changes(path: Path) -> Table:
    from ttavs.inputs.text import read_numbers
    from visemes.changes import VisemeFileError, changes_in

    try:
        return changes_in(read_numbers(path))
    except VisemeFileError as error:
        raise InputError(f"Cannot use the viseme file {path}. {error}") from None
