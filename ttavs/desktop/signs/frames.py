"""Key frames that each state everything, so that they can be moved about, and their short form in a file."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from expressions.arms import resting
from expressions.key_frames import carried_on, read_posture
from expressions.postures import Handshape, Posture
from expressions.tables import table

Table = dict[str, Any]
"""As TOML gives it. One is never changed in place, as the history shares it."""

HANDS = {"r": "hand", "l": "other"}
_POSTURE_DEFAULTS: Table = {"other": "rests", "touch": False, "lean": 0, "shrug": 0}
_HAND_DEFAULTS: Table = {"offset": [0, 0, 0], "point": "wrist", "grips": False, "contact": False}
TIMING_DEFAULTS: Table = {"seconds": None, "path": [0, 0, 0], "stroke": False}  # these are never carried on
_HAND_ORDER = ("at", "point", "offset", "fingers", "palm", "shape", "grips", "contact")


def whole_frames(keys: Iterable[Mapping[str, Any]]) -> tuple[Table, ...]:
    frames, written = [], Table()
    for key in keys:
        written = carried_on(written | TIMING_DEFAULTS, key)
        frame = _POSTURE_DEFAULTS | written
        if "hand" not in frame:
            frame = frame | {"hand": resting_hand("r"), "touch": written.get("touch", table("arms")["rest"]["touch"])}
        hands = {role: _HAND_DEFAULTS | frame[role] for role in HANDS.values() if isinstance(frame[role], dict)}
        frames.append(frame | hands)
    return tuple(frames)


def short_keys(frames: Sequence[Table]) -> list[Table]:
    """Each with only what changes from the one before."""
    keys, before = [], _POSTURE_DEFAULTS
    for frame in frames:
        key = _differences(frame, before | TIMING_DEFAULTS, ("hand", *_POSTURE_DEFAULTS, *TIMING_DEFAULTS))
        for role in (role for role in HANDS.values() if isinstance(key.get(role), dict)):
            known = before[role] if isinstance(before.get(role), dict) else _HAND_DEFAULTS
            key[role] = _differences(frame[role], known, _HAND_ORDER)
        keys.append(key)
        before = frame
    return keys


def posture_of(frame: Table, shapes: Mapping[str, Handshape]) -> Posture:
    return read_posture(frame, shapes, resting())


def resting_hand(side: str) -> Table:
    return _HAND_DEFAULTS | dict(table("arms")["rest"][HANDS[side]])


def hand_in(frame: Table, side: str) -> Table:
    written = frame[HANDS[side]]
    if written == "rests":
        return resting_hand(side)
    return dict(frame["hand"] if written == "mirrors" else written)


def with_hand(frame: Table, side: str, **changes: Any) -> Table:
    """A hand that rested then has its own place. One that mirrors the other takes that along."""
    if (hand := hand_in(frame, side) | changes) == hand_in(frame, side):
        return frame
    return frame | {"hand" if frame["other"] == "mirrors" else HANDS[side]: hand}


def mirrored(frame: Table) -> Table:
    """Each hand does what the other did."""
    if frame["other"] == "mirrors":
        hands = {}
    else:
        hands = {
            "hand": resting_hand("r") if frame["other"] == "rests" else frame["other"],
            "other": "rests" if frame["hand"] == resting_hand("r") else frame["hand"],
        }
    return frame | hands | {"touch": frame["touch"] and _from_the_other_side(frame["touch"])}


def _from_the_other_side(way: str | list[float]) -> str | list[float]:
    if isinstance(way, str):
        opposites = {"up": "down", "down": "up", "forward": "back", "back": "forward"}
        return " ".join(opposites.get(word, word) for word in way.replace("-", " ").split())
    return [way[0], 0 - way[1], 0 - way[2]]


def _differences(now: Table, before: Table, order: Sequence[str]) -> Table:
    return {key: now[key] for key in order if key not in before or now[key] != before[key]}
