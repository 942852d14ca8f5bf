"""The rigged head: its model, its influence zones, and its glTF file. This module itself is light to import."""

from functools import cache, lru_cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ttavs.errors import InputError

if TYPE_CHECKING:
    from ttavs.body.figure import Figure
    from ttavs.head.model import Head

HEADS = {name: Path(__file__).with_name(f"{name}.glb") for name in ("presenter", "presenter-man", "presenter-lite")}
GENDERS = {"presenter": "female", "presenter-man": "male", "presenter-lite": "female"}  # for picking a voice
DEFAULT_HEAD = HEADS["presenter"]


def head_file(head: str | PathLike[str], folder: Path = Path()) -> Path:
    """The file of one of `HEADS`, or else a path that starts at `folder`."""
    return HEADS.get(str(head), folder / head)


def existing_head(head: str | PathLike[str]) -> Path:
    if not (path := head_file(head)).is_file():
        raise InputError(f"There is no head file {head}. The built-in heads are: {', '.join(HEADS)}.")
    return path


def load_head(head: Path | None = None) -> "Head":
    """The head of that name or in that file, or the default one."""
    path = existing_head(head or DEFAULT_HEAD)
    return _read_once(path) if path in HEADS.values() else _read(path)


def load_figure(head: Path | None = None) -> "Figure":
    """That head's body, as gestures are solved for it. What has been solved is kept with it, so it is read once."""
    path = existing_head(head or DEFAULT_HEAD)
    return _figure_in(path, path.stat().st_mtime_ns)


@lru_cache(maxsize=16)
def _figure_in(path: Path, _changed: int) -> "Figure":
    from ttavs.head.measuring import figure_of

    return figure_of(load_head(path))


def _read(path: Path) -> "Head":
    from ttavs.head.gltf import read_head

    return read_head(path)


_read_once = cache(_read)
