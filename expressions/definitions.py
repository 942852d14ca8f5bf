"""Named expressions, read from TOML: those that ship, and the user's own."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from expressions.acts import EASES, ActError, Curve, Faps, mix, unknown
from expressions.tables import expand, expand_faps, table
from expressions.units import recipe_faps, weighted_names

VERSION = 1
BASIC = ("neutral", "joy", "sadness", "anger", "fear", "disgust", "surprise")
_CURVE_RANGES = {"onset": (0.02, 10.0), "hold": (0.0, 60.0), "release": (0.02, 10.0), "sustain": (0.0, 1.0)}
_KEYS = ("description", "synonyms", "base", "au", "faps", "voice", "ease", *_CURVE_RANGES)
VOICE_TRAITS = ("rate", "pitch", "volume")
_NAME = re.compile(r"[\w-]+")
# Four times a FAPU's distance, or a right angle: a larger value can only be a slip.
_LARGEST_MOVE_FAPU, _LARGEST_TURN_AU = 4096, 157_000
_STRONGEST_UNIT = 1.5
# A basic emotion grows quickly at first and then levels off, so that it is clear at an intensity of 0.6, where it has
# 82% of its movement, and yet no caricature at 1.
_HEAD_START = 0.9
_ANGLES = ("yaw", "pitch", "roll")


@dataclass(frozen=True, slots=True)
class Definition:
    name: str
    synonyms: tuple[str, ...]
    faps: Faps
    curve: Curve
    voice: Mapping[str, float]  # how far each of VOICE_TRAITS is from 1
    head_start: float = 0.0  # how much faster than its intensity a faint expression grows


@cache
def shipped() -> Mapping[str, Definition]:
    entries = table("expressions")["expressions"]
    basic = define({"expressions": {name: entries[name] for name in BASIC}}, {})
    named = {name: entry for name, entry in entries.items() if name not in BASIC}
    return define({"expressions": named}, {name: replace(each, head_start=_HEAD_START) for name, each in basic.items()})


def face_of(parts: Sequence[tuple[Definition, float]]) -> dict[str, float]:
    """The FAPs of some expressions together, each at its intensity."""
    faintness = max(1 - sum(intensity for _, intensity in parts), 0.0)
    return mix((each.faps, intensity * (1 + each.head_start * faintness)) for each, intensity in parts)


def define(document: Mapping[str, Any], known: Mapping[str, Definition]) -> dict[str, Definition]:
    """`known`, with the expressions of a parsed file added. One of the same name takes its place."""
    if str(document.get("version", VERSION)) != str(VERSION):
        raise ActError(f"It has version {document['version']!r}, and this ttavs reads version {VERSION}.")
    for key in document.keys() - {"version", "expressions", "directions"}:
        raise ActError(f'"{key}" is out of place. Each expression is a table such as [expressions.{key}].')
    definitions = dict(known)
    for name, entry in _table(document, "expressions").items():
        try:
            definitions[name.lower()] = _definition(name.lower(), entry, definitions)
        except ActError as error:
            raise ActError(f"In [expressions.{name}]: {error}") from None
    return definitions


def _definition(name: str, entry: Any, known: Mapping[str, Definition]) -> Definition:
    if not isinstance(entry, dict):
        raise ActError('An expression is a table, with lines such as au = "1+2".')
    synonyms = entry.get("synonyms", list(known[name].synonyms) if name in known else [])
    if not isinstance(synonyms, list):
        raise ActError('synonyms is a list, such as ["glad", "高兴"].')
    for word in (name, *synonyms):
        if not (isinstance(word, str) and _NAME.fullmatch(word)):
            raise ActError(f"A name is made of letters, digits, - and _, unlike {word!r}.")
    for key in entry.keys() - set(_KEYS):
        raise unknown("key", key, _KEYS)

    parts: list[tuple[Faps, float]] = [(_faps(_table(entry, "faps")), 1.0)]
    if "au" in entry:
        parts.append((recipe_faps(_text(entry, "au"), _STRONGEST_UNIT), 1.0))
    bases = []
    for base, intensity in weighted_names(_text(entry, "base").lower(), None):
        if base not in known:
            raise unknown("base expression", base, known)
        bases.append((known[base], intensity))
    parts.append((face_of(bases), 1.0))
    voice = mix((each.voice, intensity) for each, intensity in bases)
    for trait, ratio in _table(entry, "voice").items():
        if trait not in VOICE_TRAITS:
            raise unknown("trait of the voice", trait, VOICE_TRAITS)
        voice[trait] = _number(trait, ratio, 0.5, 2) - 1

    ease = entry.get("ease", "smooth")
    if ease not in EASES:
        raise unknown("ease", str(ease), EASES)
    seconds = {key: _number(key, entry[key], *limits) for key, limits in _CURVE_RANGES.items() if key in entry}
    lowered = tuple(word.lower() for word in synonyms)
    return Definition(name, lowered, mix(parts), Curve(ease=ease, **seconds), voice)


def _faps(written: Mapping[str, Any]) -> Faps:
    names = [name for pattern in table("faps")["names"] for name in expand(pattern)]
    for pattern, value in written.items():
        if pattern.count("{") > 4:
            raise ActError(f'"{pattern}" has too many braces to be a FAP.')
        for name in expand(pattern):
            if name not in names:
                raise unknown("FAP", name, names)
            largest = _LARGEST_TURN_AU if any(angle in name for angle in _ANGLES) else _LARGEST_MOVE_FAPU
            _number(name, value, -largest, largest)
    return expand_faps(written)


def _table(entry: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    value = entry.get(key, {})
    if not isinstance(value, dict):
        raise ActError(f"{key} is a table of names and values, not {value!r}.")
    return value


def _text(entry: Mapping[str, Any], key: str) -> str:
    value = entry.get(key, "")
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ActError(f"{key} is text in quotes, not {value!r}.")
    return str(value)


def _number(key: str, value: Any, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        raise ActError(f"{key} is a number from {least:g} to {most:g}, not {value!r}.")
    return float(value)
