"""Turns a written posture into joint angles for one body."""

from functools import lru_cache

import numpy as np

from expressions.postures import ON_FACE, Hand, Posture
from ttavs.body.bones import BONE, SIDES
from ttavs.body.contact import TOUCH_CM, blocked_stretches, onto_surface, out_of_trunk, overlaps, pair_reaches, shared
from ttavs.body.figure import Figure
from ttavs.body.fingers import DIGIT_NAMED, gripping, shaped
from ttavs.body.reaching import mirror_of, reach, shifted
from ttavs.body.vectors import limb_rotation, unit
from ttavs.datatypes.arrays import Array
from ttavs.mpeg4.baps import BAP_COLUMN

_LEAN = {"vl5_tilt": 0.75, "vl3_tilt": 0.15, "vt6_tilt": 0.1}  # a bow keeps the back nearly straight
_FRAME_MARGIN_CM = 3.0  # for her sway
_TRIES = 4


@lru_cache(maxsize=1024)
def solve(figure: Figure, posture: Posture) -> Array:
    """One frame of angles. The hands end up in the picture, and outside the trunk, the head and each other."""
    hands = {side: hand_of(posture, side) for side in SIDES}
    angles = shaped(figure, "l", hands["l"].shape) + shaped(figure, "r", hands["r"].shape)
    leaning = np.zeros_like(angles)
    leaning[[BAP_COLUMN[name] for name in _LEAN]] = np.radians(posture.lean) * np.array([*_LEAN.values()])
    for side, hand in hands.items():
        angles = _placed(figure, angles, side, hand, posture.shrug, leaning)
    angles = _met(figure, angles, posture)
    for side in (side for side in SIDES if hands[side].grips):
        angles = gripping(figure, angles, side)
    angles = angles + leaning
    angles.flags.writeable = False
    return angles


def hand_of(posture: Posture, side: str) -> Hand:
    return posture.hand if posture.side.startswith(side) else posture.other


def asked_of(figure: Figure, side: str, hand: Hand) -> tuple[Array, Array]:
    """The wrist's place and the hand's rotation as they are written, which the arm may not be able to reach."""
    mirror, fingers, palm = mirror_of(side), np.array(hand.fingers), np.array(hand.palm)
    rotation = mirror[:, None] * limb_rotation(fingers, np.cross(palm, fingers)) * mirror
    place = figure.skeleton.place(f"{side}_shoulder") if hand.at == "shoulder" else figure.places[hand.at]
    return place + np.array(hand.offset) * mirror * figure.cm - rotation @ _from_wrist(figure, side, hand), rotation


def _placed(figure: Figure, angles: Array, side: str, hand: Hand, shrug: float, leaning: Array) -> Array:
    mirror, balls = mirror_of(side), figure.balls[side]
    wrist, rotation = asked_of(figure, side, hand)
    for _ in range(_TRIES):
        angles = reach(figure, angles, side, wrist, rotation, shrug)
        centres = figure.centres(np.array([angles, angles + leaning]))[side]
        shift = out_of_trunk(figure, centres[:1], side)[0]
        shift -= figure.view.overshoot(
            centres[1, balls.of_hand], balls.radii[balls.of_hand] + _FRAME_MARGIN_CM * figure.cm
        )
        if hand.contact or not shift.any():
            break
        wrist = wrist + shift + 0.1 * figure.cm * unit(shift)
    for _ in range(2 if hand.contact else 0):
        way = np.array(hand.contact) * mirror
        slide = onto_surface(figure, figure.centres(angles)[side], side, way, is_face=hand.at in ON_FACE)
        angles = shifted(figure, angles[None], side, slide[None])[0]
    return angles


def _from_wrist(figure: Figure, side: str, hand: Hand) -> Array:
    """Where the hand's chosen point is, in its own axes."""
    if hand.point == "wrist":
        return np.zeros(3)
    balls, centres = figure.balls[side], figure.centres(shaped(figure, side, hand.shape))[side]
    if hand.point == "palm":
        point = centres[balls.on("wrist")].mean(axis=0)
    else:
        point = centres[balls.of_digit(DIGIT_NAMED[hand.point])][-1]
    return np.asarray(point - figure.skeleton.places[BONE[f"{side}_wrist"]])


def _met(figure: Figure, angles: Array, posture: Posture) -> Array:
    """Slides the hands until they just touch, if they are to, and else apart if they overlap."""
    for _ in range(_TRIES):
        centres = figure.centres(angles)
        if posture.touch:  # from the right hand to the left
            way = np.array(posture.touch) * mirror_of(posture.side[0]) * (1 if posture.side == "left" else -1)
        elif overlaps(figure, centres) > 0:
            left, right = (centres[side][figure.balls[side].of_hand].mean(axis=0) for side in SIDES)
            way = unit(left - right + (1e-6, 0, 0))
        else:
            break
        apart = centres["l"][:, None] - centres["r"]
        _, ends = blocked_stretches(apart, pair_reaches(figure) + TOUCH_CM * figure.cm, way)
        if np.isnan(ends).all() or abs(slide := np.nanmax(ends)) < 0.02 * figure.cm:
            break
        for side, shift in shared(abs(slide) * way).items():
            angles = shifted(figure, angles[None], side, np.sign(slide) * shift[None])[0]
    return angles
