"""The small TOML files that go with a model or a picture."""

import tomllib
from pathlib import Path
from typing import Any

from ttavs.errors import InputError
from ttavs.inputs.text import read_numbers


def read_toml(path: Path, version: int, needed: str) -> dict[str, Any]:
    """It is of that version, and has the table `needed`."""
    try:
        table = tomllib.loads(read_numbers(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"In {path}: {error}.") from None
    if str(given := table.get("version", version)) != str(version):
        raise InputError(f"{path} is of version {given!r}, and this ttavs reads version {version}.")
    if not isinstance(table.get(needed), dict):
        raise InputError(f"{path} needs a table [{needed}].")
    return table
