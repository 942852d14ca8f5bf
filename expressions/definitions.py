"""Named expressions, read from TOML: those that ship, and the user's own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from expressions.acts import EASES, ActError, Curve, Faps, mix, unknown
from expressions.entries import blaming, check_names, number, synonyms_in, table_in, text_in
from expressions.tables import expand, expand_faps, table
from expressions.units import recipe_faps, weighted_names

VERSION = 1
BASIC = ("neutral", "joy", "sadness", "anger", "fear", "disgust", "surprise")
_CURVE_RANGES = {"onset": (0.02, 10.0), "hold": (0.0, 60.0), "release": (0.02, 10.0), "sustain": (0.0, 1.0)}
_KEYS = ("description", "synonyms", "base", "au", "faps", "voice", "ease", *_CURVE_RANGES)
VOICE_TRAITS = ("rate", "pitch", "volume")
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
    for key in document.keys() - {"version", "expressions", "directions", "handshapes", "gestures"}:
        raise ActError(f'"{key}" is out of place. Each expression is a table such as [expressions.{key}].')
    definitions = dict(known)
    for name, entry in table_in(document, "expressions").items():
        with blaming(f"[expressions.{name}]"):
            definitions[name.lower()] = _definition(name.lower(), entry, definitions)
    return definitions


def _definition(name: str, entry: Any, known: Mapping[str, Definition]) -> Definition:
    if not isinstance(entry, dict):
        raise ActError('An expression is a table, with lines such as au = "1+2".')
    check_names([name])
    synonyms = synonyms_in(entry, known[name].synonyms if name in known else ())
    for key in entry.keys() - set(_KEYS):
        raise unknown("key", key, _KEYS)

    parts: list[tuple[Faps, float]] = [(_faps(table_in(entry, "faps")), 1.0)]
    if "au" in entry:
        parts.append((recipe_faps(text_in(entry, "au"), _STRONGEST_UNIT), 1.0))
    bases = []
    for base, intensity in weighted_names(text_in(entry, "base").lower(), None):
        if base not in known:
            raise unknown("base expression", base, known)
        bases.append((known[base], intensity))
    parts.append((face_of(bases), 1.0))
    voice = mix((each.voice, intensity) for each, intensity in bases)
    for trait, ratio in table_in(entry, "voice").items():
        if trait not in VOICE_TRAITS:
            raise unknown("trait of the voice", trait, VOICE_TRAITS)
        voice[trait] = number(trait, ratio, 0.5, 2) - 1

    ease = entry.get("ease", "smooth")
    if ease not in EASES:
        raise unknown("ease", str(ease), EASES)
    seconds = {key: number(key, entry[key], *limits) for key, limits in _CURVE_RANGES.items() if key in entry}
    return Definition(name, synonyms, mix(parts), Curve(ease=ease, **seconds), voice)


def _faps(written: Mapping[str, Any]) -> Faps:
    names = [name for pattern in table("faps")["names"] for name in expand(pattern)]
    for pattern, value in written.items():
        if pattern.count("{") > 4:
            raise ActError(f'"{pattern}" has too many braces to be a FAP.')
        for name in expand(pattern):
            if name not in names:
                raise unknown("FAP", name, names)
            largest = _LARGEST_TURN_AU if any(angle in name for angle in _ANGLES) else _LARGEST_MOVE_FAPU
            number(name, value, -largest, largest)
    return expand_faps(written)
