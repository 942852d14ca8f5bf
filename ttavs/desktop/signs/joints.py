"""A hand's shape as the angles of its joints, in degrees."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from expressions.handshapes import BEND_LIMITS, SPREAD_LIMITS, THUMB_LIMITS, shape_named
from expressions.postures import FINGERS, THUMB_RESTS, Handshape, ThumbRest
from ttavs.body.figure import Figure
from ttavs.body.fingers import shaped, thumb_degrees
from ttavs.desktop.signs.frames import Table
from ttavs.desktop.signs.posing import rounded

Written = str | Table  # a shape's name, or a table


class Joint(NamedTuple):
    digit: str
    at: int  # among that digit's numbers
    name: str
    limits: tuple[float, float]


_FINGER_JOINTS = tuple(zip(("knuckle", "middle joint", "spread"), (*BEND_LIMITS, SPREAD_LIMITS), strict=True))
_THUMB_JOINTS = tuple(zip(("opening", "lift", "twist", "knuckle", "last joint"), THUMB_LIMITS, strict=True))
JOINTS = {
    digit: [Joint(digit, at, *joint) for at, joint in enumerate(_THUMB_JOINTS if digit == "thumb" else _FINGER_JOINTS)]
    for digit in (*FINGERS, "thumb")
}


def degrees_of(figure: Figure, shape: Handshape, digit: str) -> list[float]:
    """A thumb that rests on a finger has the angles that it takes on this body."""
    if digit != "thumb":
        return rounded(np.array(shape.fingers[FINGERS.index(digit)]), 1)
    if isinstance(shape.thumb, ThumbRest):
        return rounded(np.clip(thumb_degrees(shaped(figure, "l", shape)), *np.transpose(THUMB_LIMITS)), 0)
    return rounded(np.array(shape.thumb), 1)


def thumb_rest(shape: Handshape) -> str | None:
    return f"{THUMB_RESTS[shape.thumb.bone]} {shape.thumb.finger}" if isinstance(shape.thumb, ThumbRest) else None


def bent(figure: Figure, shapes: Mapping[str, Handshape], written: Written, joint: Joint, degrees: int) -> Written:
    shape = shape_named(written, shapes)
    angles = degrees_of(figure, shape, joint.digit)
    angles[joint.at] = degrees
    if joint.digit == "thumb":
        return altered(shapes, written, "thumb", angles)
    if joint.name != "spread":
        return altered(shapes, written, joint.digit, angles[:-1])
    spreads = [degrees if finger == joint.digit else degrees_of(figure, shape, finger)[-1] for finger in FINGERS]
    return altered(shapes, written, "spread", spreads)


def altered(shapes: Mapping[str, Handshape], written: Written, key: str, value: Any) -> Written:
    """The shape that it started from, with only what differs."""
    table = (written if isinstance(written, dict) else {"like": written}) | {key: value}
    is_as_it_was = "like" in table and shape_named(table, shapes) == shape_named(table["like"], shapes)
    return table["like"] if is_as_it_was else table
