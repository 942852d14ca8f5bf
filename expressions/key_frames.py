"""Reads key frames of the arms from TOML. Each states only what changes from the one before."""

from collections.abc import Mapping
from dataclasses import replace
from math import hypot
from typing import Any

from expressions.acts import ActError, unknown
from expressions.entries import blaming, check_keys, choice, flag_in, number, numbers
from expressions.handshapes import shape_named
from expressions.postures import HAND_POINTS, PLACES, Hand, Handshape, Key, Posture, Vector

POSTURE_KEYS = ("hand", "other", "touch", "lean", "shrug")
MOST_KEYS = 24
_HAND_KEYS = ("at", "offset", "point", "fingers", "palm", "shape", "grips", "contact")
FARTHEST_CM = 60
SECONDS_LIMITS, LEAN_LIMITS, SHRUG_LIMITS = (0.08, 5), (-10, 30), (0, 20)
WAYS: dict[str, Vector] = {
    "out": (1, 0, 0),
    "in": (-1, 0, 0),
    "up": (0, 1, 0),
    "down": (0, -1, 0),
    "forward": (0, 0, 1),
    "back": (0, 0, -1),
}
_NEARLY_PARALLEL = 0.97  # as a cosine


def read_keys(entries: Any, rest: Posture, shapes: Mapping[str, Handshape]) -> tuple[tuple[Key, ...], int]:
    """The keys that lead on from `rest`, and which of them is the stroke."""
    if not isinstance(entries, list) or not 0 < len(entries) <= MOST_KEYS:
        raise ActError(f"keys is a list of 1 to {MOST_KEYS} key frames.")
    keys: list[Key] = []
    stroke, written = 0, dict[str, Any]()
    for at, entry in enumerate(entries):
        with blaming(f"key {at + 1}"):
            check_keys(entry, (*POSTURE_KEYS, "seconds", "path", "stroke"))
            written = carried_on(written, entry)
            seconds = number("seconds", entry["seconds"], *SECONDS_LIMITS) if "seconds" in entry else None
            keys.append(Key(read_posture(written, shapes, rest), seconds, _lengths(entry, "path")))
            stroke = at if flag_in(entry, "stroke") else stroke
    return tuple(keys), stroke


def read_posture(written: Mapping[str, Any], shapes: Mapping[str, Handshape], rest: Posture | None = None) -> Posture:
    """A hand that is not mentioned stays as it is in `rest`."""
    if rest and not written.keys() & {"hand", "other"}:
        posture = rest
    else:
        hand = _hand("hand", written.get("hand"), shapes)
        if (other := written.get("other", "rests")) == "mirrors":
            posture = Posture(hand, hand)
        else:
            posture = Posture(hand, rest.other if rest and other == "rests" else _hand("other", other, shapes))
    if "touch" in written:
        posture = replace(posture, touch=_way_or_none(written, "touch"))
    lean = number("lean", written.get("lean", 0), *LEAN_LIMITS)
    shrug = number("shrug", written.get("shrug", 0), *SHRUG_LIMITS)
    return replace(posture, lean=lean, shrug=shrug)


def carried_on(before: Mapping[str, Any], entry: Mapping[str, Any]) -> dict[str, Any]:
    """A key frame as written, with all that it leaves as it was before."""
    written = {**before, **entry}
    for hand in ("hand", "other"):
        if isinstance(before.get(hand), dict) and isinstance(entry.get(hand), dict):
            written[hand] = before[hand] | entry[hand]
    return written


def _hand(key: str, entry: Any, shapes: Mapping[str, Handshape]) -> Hand:
    with blaming(key):
        check_keys(entry, _HAND_KEYS)
        for needed in ("at", "fingers", "palm", "shape"):
            if needed not in entry:
                raise ActError(f"It needs {needed}, as this is the first key that places it.")
        fingers, palm = _way("fingers", entry["fingers"]), _way("palm", entry["palm"])
        if abs(sum(a * b for a, b in zip(fingers, palm, strict=True))) > _NEARLY_PARALLEL:
            raise ActError("The palm cannot face along the line of the fingers.")
        return Hand(
            choice("at", entry["at"], PLACES),
            _lengths(entry, "offset"),
            choice("point", entry.get("point", "wrist"), HAND_POINTS),
            fingers,
            palm,
            shape_named(entry["shape"], shapes),
            flag_in(entry, "grips"),
            _way_or_none(entry, "contact"),
        )


def _lengths(entry: Mapping[str, Any], key: str) -> Vector:
    out, up, forward = numbers(key, entry.get(key, [0, 0, 0]), [(-FARTHEST_CM, FARTHEST_CM)] * 3)
    return out, up, forward


def _way_or_none(entry: Mapping[str, Any], key: str) -> Vector | None:
    return None if entry.get(key, False) is False else _way(key, entry[key])


def _way(key: str, written: Any) -> Vector:
    """A unit vector, from three numbers or from words that add up: "up up forward"."""
    if isinstance(written, str):
        for word in set(words := written.replace("-", " ").split()) - WAYS.keys():
            raise unknown(f"{key} direction", word, WAYS)
        written = [sum(WAYS[word][axis] for word in words) for axis in range(3)]
    out, up, forward = numbers(key, written, [(-100, 100)] * 3)
    if not (length := hypot(out, up, forward)):
        raise ActError(f"{key} points nowhere.")
    return out / length, up / length, forward / length
