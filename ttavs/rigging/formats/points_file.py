"""The TOML file in which a user can correct the feature points of a mesh or a picture."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.errors import InputError
from ttavs.rigging.formats.toml_file import read_toml
from ttavs.vision.landmarks import FEATURES

VERSION = 1
NEEDED = {
    "3.5": "left pupil",
    "3.6": "right pupil",
    "2.4": "left corner of the mouth",
    "2.5": "right corner of the mouth",
}
_NOTE = """# MPEG-4 feature points, as [x, y, z] in the model's own coordinates. The check sheet shows them.
# Correct any, and import again with --points and this file. One that is left out is placed by proportion.
"""
_PICTURE_NOTE = """# MPEG-4 feature points, as [x, y] in pixels from the top left corner. The check sheet shows them.
# Correct any, and make the head again with --points and this file. One that is left out is found or guessed.
"""
_NO_FACE = "the pupils and the corners of the mouth make no face. Left is the face's own left"
_SHAPES = {
    2: "two numbers, its pixels from the left and from the top, such as [310, 254]",
    3: "three numbers, such as [0.1, 1.6, 0.2]",
}


class PicturePoints(NamedTuple):
    points: dict[str, Array]  # in pixels, from the top left corner of the picture as a viewer shows it
    glasses: bool | None  # whether the face wears any, if that is known


def written(points: Mapping[str, Array]) -> str:
    return f"{_NOTE}version = {VERSION}\n\n{_points_table(points)}"


def written_for_picture(found: PicturePoints) -> str:
    glasses = f"glasses = {str(bool(found.glasses)).lower()}  # if true, the skin under them keeps still"
    points = {name: place.round(1) for name, place in found.points.items()}
    return f"{_PICTURE_NOTE}version = {VERSION}\n{glasses}\n\n{_points_table(points)}"


def _points_table(points: Mapping[str, Array]) -> str:
    names = sorted(points, key=lambda name: [*map(int, name.split("."))])
    lines = (f'"{name}" = [{", ".join(f"{value:.8g}" for value in points[name])}]\n' for name in names)
    return f"[points]\n{''.join(lines)}"


def read_points(path: Path) -> dict[str, Array]:
    """Those of a model."""
    given = _points(path, read_toml(path, VERSION, "points"), 3)
    left, right, corner, other = (given[name] for name in NEEDED)
    if not np.cross(left - right, left - corner).any() or (left - right) @ (corner - other) <= 0:
        raise InputError(f"In {path}: {_NO_FACE}.")
    return given


def read_picture_points(path: Path) -> PicturePoints:
    table = read_toml(path, VERSION, "points")
    if unknown := table.keys() - {"version", "glasses", "points"}:
        raise InputError(f'In {path}: "{min(unknown)[:40]}" is not known. The file has version, glasses and [points].')
    if not isinstance(glasses := table.get("glasses"), bool | None):
        raise InputError(f"In {path}: glasses is true or false, without quotes.")
    given = _points(path, table, 2)
    left, right, corner, other = (complex(*given[name]) for name in NEEDED)
    # Against the line of the eyes, the mouth runs the same way and lies below.
    if left == right or ((corner - other) / (left - right)).real <= 0 or ((corner - left) / (left - right)).imag <= 0:
        raise InputError(f"In {path}: {_NO_FACE}, which is on the picture's right, and y counts down from the top.")
    return PicturePoints(given, glasses)


def _points(path: Path, table: Mapping[str, Any], axes: int) -> dict[str, Array]:
    given = {}
    for key, value in table["points"].items():
        # Without quotes, TOML takes 3.5 for the key 5 in a table 3.
        for name, place in (
            {f"{key}.{k}": v for k, v in value.items()} if isinstance(value, dict) else {key: value}
        ).items():
            if name not in FEATURES:
                raise InputError(
                    f'In {path}: "{name}" is not one of the points, which are {", ".join(sorted(FEATURES))}.'
                )
            is_numbers = isinstance(place, list) and all(
                type(each) in (int, float) and np.isfinite(each) for each in place
            )
            if not is_numbers or len(place) != axes:
                raise InputError(f'In {path}: the point "{name}" is {_SHAPES[axes]}.')
            given[name] = np.array(place, float)
    if missing := [f"{name} (the {what})" for name, what in NEEDED.items() if name not in given]:
        raise InputError(f"{path} needs at least the points {', '.join(missing)}.")
    return given


def up_of(points: Mapping[str, Array]) -> Array:
    return points["3.5"] + points["3.6"] - points["2.4"] - points["2.5"]
