"""What an arm gesture asks for, in terms that fit any body.

A vector is (out, up, forward), where out is away from her middle on the side of the hand that it is for. So one
posture serves both hands. Lengths are centimetres on a body whose arm is 42 cm to the wrist, and angles are degrees.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Vector = tuple[float, float, float]
Side = Literal["left", "right"]

FINGERS = ("index", "middle", "ring", "little")
ON_FACE = ("forehead", "nose", "mouth", "chin")
PLACES = (*ON_FACE, "shoulder", "chest", "waist", "belly")
HAND_POINTS = ("wrist", "palm", "thumb", *FINGERS)


class Finger(NamedTuple):
    """Its last joint follows the middle one."""

    knuckle: float
    middle: float
    spread: float  # toward the thumb


THUMB_RESTS = ("meets", "beside", "on", "on the end of", "under")  # as each `bone` is written


class ThumbRest(NamedTuple):
    """Where its tip lies: with 0 against a finger's tip, with 1 to 3 on that bone, and with 4 under its middle."""

    finger: str
    bone: int


@dataclass(frozen=True, slots=True)
class Handshape:
    fingers: tuple[Finger, ...]  # as in FINGERS
    thumb: tuple[float, ...] | ThumbRest  # out from the index, forward of the palm, its twist, and its two bends


@dataclass(frozen=True, slots=True)
class Hand:
    at: str  # one of PLACES
    offset: Vector
    point: str  # the one of HAND_POINTS that is put there
    fingers: Vector  # where they would point if they were straight
    palm: Vector  # where it faces
    shape: Handshape
    grips: bool = False  # its fingers close until they meet the other hand
    contact: Vector | None = None  # if it touches the face or the trunk: the way in which it slides until it does


@dataclass(frozen=True, slots=True)
class Posture:
    hand: Hand
    other: Hand
    side: Side = "right"  # which one `hand` is
    touch: Vector | None = None  # if the hands touch: the way in which `hand` lies from `other`
    lean: float = 0.0  # forward
    shrug: float = 0.0

    @property
    def is_at_face(self) -> bool:
        return self.hand.at in ON_FACE or self.other.at in ON_FACE


class Key(NamedTuple):
    posture: Posture
    seconds: float | None = None  # to get here from the key before; if it is not given, the distance decides
    path: Vector = (0.0, 0.0, 0.0)  # how far the moving hands swing aside, half way here
