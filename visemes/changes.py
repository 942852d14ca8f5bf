"""A user's viseme file, which changes some of the values of visemes.toml. docs/fitting.md describes it."""

import tomllib
from collections.abc import Collection
from difflib import get_close_matches
from typing import Any

from visemes.shapes import ARTICULATORS, KINDS, MOVEMENTS, VISEMES, Table

VERSION = 1
# A larger value can only be a slip. `groove` is an angle, and the other movements are lengths.
_LARGEST_MOVE_FAPU, _LARGEST_GROOVE_AU = 2048, 100_000
RATE_LIMITS_PER_S, _STRENGTH_LIMITS = (1, 200), (0.001, 100)


class VisemeFileError(ValueError):
    """Its message says where the fault is."""


def changes_in(text: str) -> Table:
    """The file's tables, checked."""
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise VisemeFileError(f"{error}.") from None
    if str(version := table.pop("version", VERSION)) != str(VERSION):
        raise VisemeFileError(f"It has version {version!r}, and this ttavs reads version {VERSION}.")
    _entries("the file", table, ("rates", "visemes", "fitted"))
    for kind, rates in _entries("[rates]", table.get("rates", {}), KINDS):
        _check_rates(f"[rates.{kind}]", rates)
    for name, entry in _entries("[visemes]", table.get("visemes", {}), VISEMES):
        place = f"[visemes.{name}]"
        _entries(place, entry, ("shape", "strength", "rates"))
        _check_rates(f"{place} rates", entry.get("rates", {}))
        for part, strength in _entries(f"{place} strength", entry.get("strength", {}), ARTICULATORS):
            _check_number(f"{place} strength.{part}", strength, *_STRENGTH_LIMITS)
        for movement, amount in _entries(f"{place} shape", entry.get("shape", {}), MOVEMENTS):
            largest = _LARGEST_GROOVE_AU if movement == "groove" else _LARGEST_MOVE_FAPU
            _check_number(f"{place} shape.{movement}", amount, -largest, largest)
            if name == "sil" and amount:
                raise VisemeFileError(f"{place} is the face at rest, so its shape cannot be changed.")
    _entries("[fitted]", table.get("fitted", {}))
    return table


def _entries(place: str, table: Any, known: Collection[str] | None = None) -> list[tuple[str, Any]]:
    if not isinstance(table, dict):
        raise VisemeFileError(f"{place} must be a table.")
    for key in table:
        if known is not None and key not in known:
            near = "".join(f' Did you mean "{each}"?' for each in get_close_matches(key, list(known), n=1))
            raise VisemeFileError(f'"{key[:40]}" is unknown in {place}.{near} It may have: {", ".join(known)}.')
    return [*table.items()]


def _check_rates(place: str, rates: Any) -> None:
    for part, pair in _entries(place, rates, ARTICULATORS):
        if not isinstance(pair, list) or len(pair) != 2:
            raise VisemeFileError(f"{place}: {part} is two rates, before and after, such as [24, 30].")
        for rate in pair:
            _check_number(f"{place}: each rate of {part}", rate, *RATE_LIMITS_PER_S)


def _check_number(subject: str, value: Any, least: float, most: float) -> None:
    if type(value) not in (int, float) or not least <= value <= most:
        raise VisemeFileError(f"{subject} is a number from {least} to {most}, not {str(value)[:40]!r}.")
