"""The TOML file in which a user says what a model's shapes are called."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from ssml_ext import suggestion
from ttavs.errors import InputError
from ttavs.rigging.formats.shape_names import STANDARD, standard_name
from ttavs.rigging.formats.toml_file import read_toml

VERSION = 1
_MOST_WEIGHT = 10

Mixtures = dict[str, dict[str, float]]
"""By standard name: the model's own shapes that make it, with their weights."""


def read_shapes(path: Path, own: Collection[str]) -> Mixtures:
    """`own` is the names of the model's shapes."""
    mixtures = {}
    for key, value in read_toml(path, VERSION, "shapes")["shapes"].items():
        if not (name := standard_name(key)):
            advice = " The standard name comes first on a line." if key in own else suggestion(key, STANDARD)
            raise InputError(f'In {path}: "{key[:60]}" is not a standard name of a shape.{advice}')
        mixtures[name] = {_own(path, each, own): weight for each, weight in _mixture(path, key, value).items()}
    return mixtures


def _mixture(path: Path, key: str, value: Any) -> dict[str, float]:
    names = value if isinstance(value, list) else [value]
    if isinstance(value, dict):
        if all(type(weight) in (int, float) and abs(weight) <= _MOST_WEIGHT for weight in value.values()):
            return value
    elif all(type(each) in (str, int) for each in names):
        return dict.fromkeys(map(str, names), 1.0)
    raise InputError(
        f"In {path}: {key} is a shape's name or number, a list of those, "
        f'or a table of weights up to {_MOST_WEIGHT}, such as {{ "Key 1" = 0.8 }}.'
    )


def _own(path: Path, written: str, own: Collection[str]) -> str:
    for name in (written.strip(), standard_name(written)):
        if name and name in own:
            return name
    raise InputError(f'In {path}: the model has no shape "{written[:60]}" that moves it.{suggestion(written, own)}')
