"""The gestures of the arms, read from TOML: those that ship, and the user's own."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from expressions.acts import ActError, ArmGesture, Curve, Layer, Pose, mix
from expressions.entries import choice, entries_of, number, numbers, synonyms_in, text_in
from expressions.handshapes import read_handshapes
from expressions.key_frames import read_keys, read_posture
from expressions.postures import Hand, Handshape, Posture, Side, Vector
from expressions.tables import table
from expressions.units import recipe_faps

SIDES = ("right", "left", "both")
TILT_CURVE = Curve(onset=0.4, release=0.5)
_KEYS = ("keys", "description", "synonyms", "side", "times", "repeat", "hold", "longest", "head", "au")
_NUMERALS = dict(zip("一二三四五六七八九十两幺", (*range(1, 11), 2, 1), strict=True))
MOST_TIMES = 8


@dataclass(frozen=True, slots=True)
class ArmDefinition:
    gesture: ArmGesture  # for the right hand, with each key once
    synonyms: tuple[str, ...]
    side: str  # one of SIDES, if the tag names none
    times: int
    repeat: int  # how many of the last keys each further time plays again


class Home(NamedTuple):
    """Where she holds her hands to beat."""

    posture: Posture
    moving: tuple[Side, ...]
    vigour: tuple[float, ...]  # the least and the most that it suits; 1 is calm speech


@dataclass(frozen=True, slots=True)
class Arms:
    shapes: Mapping[str, Handshape]
    definitions: Mapping[str, ArmDefinition]

    def with_file(self, document: Mapping[str, Any]) -> "Arms":
        """With those of a parsed file added. One of the same name takes its place."""
        shapes, definitions = read_handshapes(document, self.shapes), dict(self.definitions)
        for name, entry, blaming in entries_of(document, "gestures", _KEYS):
            with blaming:
                definitions[name] = _definition(name := name.replace("_", "-"), entry, shapes, definitions.get(name))
        return Arms(shapes, definitions)

    def named(self, word: str) -> ArmDefinition | None:
        found = (each for each in reversed([*self.definitions.values()]) if word in each.synonyms)
        return self.definitions.get(word) or next(found, None)

    def counting(self, side: str | None, intensity: float) -> ArmGesture:
        """Shows whichever numbers are spoken."""
        shown = (
            (numeral, performed(self.definitions[f"number-{value}"], side, None, intensity))
            for numeral, value in _NUMERALS.items()
        )
        return ArmGesture("number", (), numerals=tuple(shown))


@cache
def shipped_arms() -> Arms:
    return Arms(_shipped_shapes(), {}).with_file(table("arms"))


@cache
def resting() -> Posture:
    return read_posture(table("arms")["rest"], _shipped_shapes())


@cache
def homes() -> tuple[Home, ...]:
    found = []
    for entry in table("arms")["beats"].values():
        posture, vigour = read_posture(entry, _shipped_shapes(), resting()), numbers("", entry["vigour"], [(0, 2)] * 2)
        if "other" in entry:
            found.append(Home(posture, ("left", "right"), vigour))
        else:
            found += [Home(posture, ("right",), vigour), Home(replace(posture, side="left"), ("left",), vigour)]
    return tuple(found)


def performed(definition: ArmDefinition, side: str | None, times: int | None, intensity: float) -> ArmGesture:
    gesture, side = definition.gesture, side or definition.side
    again = gesture.keys[len(gesture.keys) - definition.repeat :] * ((times or definition.times) - 1)
    keys = tuple(
        key._replace(posture=_sided(_scaled(key.posture, gesture.keys[gesture.stroke].posture, intensity), side))
        for key in gesture.keys + again
    )
    face = gesture.face and replace(gesture.face, faps=tuple(mix([(dict(gesture.face.faps), intensity)]).items()))
    return replace(gesture, keys=keys, face=face)


def azure_gesture(name: str) -> dict[str, str] | None:
    """The attributes of our tag for one of Azure's names, such as wave-left-1."""
    words = re.split(r"[-_\s]+", name.lower())
    sides = [word for word in words if word in ("left", "right")]
    for gesture, starts in table("arms")["azure"].items():
        if "-".join(words).startswith(tuple(starts.split())):
            return dict(zip(("type", "side"), [*gesture.split(), *sides], strict=False))
    return None


@cache
def _shipped_shapes() -> dict[str, Handshape]:
    return read_handshapes(table("handshapes"), {})


def _definition(
    name: str, entry: Mapping[str, Any], shapes: Mapping[str, Handshape], before: ArmDefinition | None
) -> ArmDefinition:
    if name in table("gestures")["swings"] | table("gestures")["tilts"] or name == "number":
        raise ActError(f'"{name}" is taken. Give it another name.')
    keys, stroke = read_keys(entry.get("keys"), resting(), shapes)
    hold = number("hold", entry.get("hold", 0.7), 0, 60)
    longest = number("longest", entry.get("longest", max(hold, 4)), hold, 60)
    repeat = int(number("repeat", entry.get("repeat", min(len(keys), 2)), 0, len(keys)))
    return ArmDefinition(
        ArmGesture(name, keys, stroke, hold, longest, _face(entry)),
        synonyms_in(entry, before.synonyms if before else ()),
        choice("side", entry.get("side", "right"), SIDES),
        int(number("times", entry.get("times", 1), 1, MOST_TIMES)),
        repeat,
    )


def _face(entry: Mapping[str, Any]) -> Pose | None:
    tilts = table("gestures")["tilts"]
    parts = [(tilts[choice("head", entry["head"], [*tilts])], 1.0)] if "head" in entry else []
    parts += [(recipe_faps(text_in(entry, "au")), 1.0)] if "au" in entry else []
    return Pose(Layer.FACE, tuple(mix(parts).items()), TILT_CURVE) if parts else None


def _sided(posture: Posture, side: str) -> Posture:
    """Hands that both rest keep their sides, or a bow would swap them."""
    if (posture.hand, posture.other) == (resting().hand, resting().other):
        return posture
    if side == "both" and posture.other == resting().other:
        return replace(posture, other=posture.hand)
    return replace(posture, side="left" if side == "left" else "right")


def _scaled(posture: Posture, stroke: Posture, size: float) -> Posture:
    """A fainter gesture stays nearer to its stroke, and moves the trunk less."""
    if size == 1:
        return posture

    def between(own: Vector, strokes: Vector) -> Vector:
        out, up, forward = (b + size * (a - b) for a, b in zip(own, strokes, strict=True))
        return out, up, forward

    def nearer(own: Hand, strokes: Hand) -> Hand:
        if (own.at, own.point) != (strokes.at, strokes.point) or own == strokes:
            return own
        return replace(own, offset=between(own.offset, strokes.offset), fingers=between(own.fingers, strokes.fingers))

    hand, other = nearer(posture.hand, stroke.hand), nearer(posture.other, stroke.other)
    return replace(posture, hand=hand, other=other, lean=size * posture.lean, shrug=size * posture.shrug)
