"""Reads the shapes of a hand from TOML. handshapes.toml says how they are written."""

import re
from collections.abc import Mapping
from typing import Any

from expressions.acts import ActError, unknown
from expressions.entries import check_keys, entries_of, numbers
from expressions.postures import FINGERS, THUMB_RESTS, Finger, Handshape, ThumbRest
from expressions.tables import table

_KEYS = ("like", "fingers", *FINGERS, "spread", "thumb")
BEND_LIMITS, SPREAD_LIMITS = ((-20, 95), (0, 110)), (-30, 30)
THUMB_LIMITS = ((-15, 80), (-15, 75), (-45, 45), (-20, 65), (-25, 85))
_THUMB_REST = re.compile(rf"({'|'.join(THUMB_RESTS)}) ({'|'.join(FINGERS)})")
_FLAT = Handshape((Finger(0, 0, 0),) * len(FINGERS), (0, 0, 0, 0, 0))


def read_handshapes(document: Mapping[str, Any], known: Mapping[str, Handshape]) -> dict[str, Handshape]:
    """`known`, with those of a parsed file added."""
    shapes = dict(known)
    for name, entry, blaming in entries_of(document, "handshapes", _KEYS):
        with blaming:
            shapes[name] = shape_named(entry, shapes)
    return shapes


def shape_named(name: Any, shapes: Mapping[str, Handshape]) -> Handshape:
    """Or as a table gives it in place."""
    if isinstance(name, dict):
        check_keys(name, _KEYS)
        return _handshape(name, shape_named(str(name["like"]), shapes) if "like" in name else _FLAT)
    if (word := str(name).lower()) not in shapes:
        raise unknown("hand shape", word, shapes)
    return shapes[word]


def _handshape(entry: Mapping[str, Any], like: Handshape) -> Handshape:
    spreads = [finger.spread for finger in like.fingers]
    if "spread" in entry:
        spreads = list(_named_or_given("spread", entry["spread"], "spreads", (SPREAD_LIMITS,) * len(FINGERS)))
    fingers = []
    for name, before, spread in zip(FINGERS, like.fingers, spreads, strict=True):
        bend = entry.get(name, entry.get("fingers"))
        knuckle, middle = before[:2] if bend is None else _named_or_given(name, bend, "bends", BEND_LIMITS)
        fingers.append(Finger(knuckle, middle, spread))
    return Handshape(tuple(fingers), _thumb(entry["thumb"]) if "thumb" in entry else like.thumb)


def _thumb(written: Any) -> tuple[float, ...] | ThumbRest:
    if isinstance(written, str) and written.startswith(THUMB_RESTS) and " " in written:
        if not (rest := _THUMB_REST.fullmatch(written)):
            raise ActError(f'A thumb rests as in "on middle" or "meets index", not "{written}".')
        return ThumbRest(rest[2], THUMB_RESTS.index(rest[1]))
    return _named_or_given("thumb", written, "thumbs", THUMB_LIMITS)


def _named_or_given(key: str, written: Any, names: str, limits: tuple[tuple[float, float], ...]) -> tuple[float, ...]:
    if isinstance(written, str):
        if written not in (named := table("handshapes")[names]):
            raise unknown(f"{key} value", written, named)
        written = named[written]
    return numbers(key, written, limits)
