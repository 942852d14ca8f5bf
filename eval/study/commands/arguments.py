"""What several commands take."""

from pathlib import Path
from typing import Annotated

import typer

from ttavs.errors import InputError
from ttavs.runtime.files import check_writable

Folder = Annotated[Path, typer.Argument(help="The study's folder.")]


def check_suffix(path: Path, *suffixes: str) -> None:
    """This also keeps a slip of the hand from replacing the answers or the study file."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"Write to a {suffixes[0]} file, not {path.name}.")
    check_writable(path)
