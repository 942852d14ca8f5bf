"""A hand's shape as the angles of one body's fingers."""

from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from expressions.postures import FINGERS as FINGER_WORDS
from expressions.postures import THUMB_RESTS, Handshape, ThumbRest, Vector
from ttavs.body.bones import BONE, FINGERS, HANDEDNESS, HIGHEST, LOWEST, THUMB_AXES
from ttavs.body.contact import TOUCH_CM, distances
from ttavs.body.figure import Figure
from ttavs.body.reaching import columns_of, mirror_of, within_limits
from ttavs.datatypes.arrays import Array
from ttavs.mpeg4.baps import BAP_COUNT

DIGIT_NAMED = {"thumb": "thumb", **dict(zip(FINGER_WORDS, FINGERS, strict=True))}
_LAST_JOINT = 2 / 3  # of the middle one's bend: equation 6 of Kim, Lee and Aoki
_USUAL_THUMB = (18, 35, 0, 20, 20)
# How many centimetres of miss a radian from the usual thumb is worth, and one by which a finger comes to meet it.
_THUMB_STIFFNESS, _FINGER_STIFFNESS = 0.25, 0.4
_TOUCH_WEIGHT = 3  # that the thumb touches at all counts for this much more than where it does
_ALIKE_DEGREES = 10
_STEPS, _NUDGE, _SETTLED = 12, 1e-4, 0.005
_GRIPS = np.radians(np.arange(0, 81, 4))


class _Rest(NamedTuple):
    bone: int  # of the finger, from 1
    way: Vector  # from that bone to the thumb's tip, in the left finger's axes: +x is its back, and +z toward the thumb
    pressed: float = 0.88  # the share of their radii that the balls keep; they stand out of the skin, most at a pad


_RESTS = {
    "meets": _Rest(3, (-0.75, -0.55, 0), pressed=0.8),
    "beside": _Rest(1, (0, 0, 1)),
    "on": _Rest(2, (1, 0, 0)),
    "on the end of": _Rest(3, (1, 0, 0)),
    "under": _Rest(2, (-0.8, 0.4, 0.45)),
}


@lru_cache(maxsize=512)
def shaped(figure: Figure, side: str, shape: Handshape) -> Array:
    """One frame in which all but that hand's digits is zero."""
    angles = np.zeros(BAP_COUNT)
    for name, finger in zip(FINGERS, shape.fingers, strict=True):
        angles[finger_columns(side, name)] = -np.radians([finger.knuckle, finger.spread, finger.middle, 0])
    angles[thumb_columns(side)] = thumb_angles(_USUAL_THUMB if isinstance(shape.thumb, ThumbRest) else shape.thumb)
    angles = _coupled(angles * HANDEDNESS, side)
    if not isinstance(rest := shape.thumb, ThumbRest):
        return angles
    return _thumb_resting(figure, angles, side, _touched(shape, rest), _RESTS[THUMB_RESTS[rest.bone]])


def gripping(figure: Figure, angles: Array, side: str) -> Array:
    """One frame with that hand's fingers closed as far as the other arm lets them, the knuckles first."""
    other, balls = "l" if side == "r" else "r", figure.balls[side]
    for joint in "12":
        columns = [columns_of(side, finger + joint)[0] for finger in FINGERS]
        tried = np.tile(angles, (len(_GRIPS), 1))
        tried[:, columns] -= _GRIPS[:, None] * HANDEDNESS[columns]
        tried = _coupled(tried, side)
        centres = figure.centres(tried)
        gaps = (distances(centres[side], centres[other]) - figure.balls[other].radii).min(axis=-1) - balls.radii
        for finger in FINGERS:
            is_free = gaps[:, balls.of_digit(finger)].min(axis=1) > 0.9 * TOUCH_CM * figure.cm
            last, own = max(int(np.append(is_free, False).argmin()) - 1, 0), finger_columns(side, finger)
            angles = angles.copy()
            angles[own] = tried[last, own]
    return angles


def thumb_degrees(angles: Array) -> tuple[float, ...]:
    """The left thumb of one frame, as a `Handshape` gives it."""
    flexion, pivot, *others = angles[thumb_columns("l")]
    x, y, z = THUMB_AXES @ (np.cos(pivot) * np.sin(flexion), -np.cos(pivot) * np.cos(flexion), -np.sin(pivot))
    return tuple(np.degrees([np.arctan2(z, -y), np.arcsin(-x), *np.negative(others)]).tolist())


def thumb_angles(degrees: tuple[float, ...]) -> Array:
    """The left thumb's angles for those of a `Handshape`."""
    out, forward, twist, *bends = np.radians(degrees)
    x, y, z = np.array([-np.sin(forward), -np.cos(forward) * np.cos(out), np.cos(forward) * np.sin(out)]) @ THUMB_AXES
    return np.array([np.arctan2(x, -y), -np.arcsin(z), -twist, -bends[0], -bends[1]])


def finger_columns(side: str, finger: str) -> list[int]:
    return columns_of(side, f"{finger}1", f"{finger}2", f"{finger}3")


def thumb_columns(side: str) -> list[int]:
    return columns_of(side, "thumb1", "thumb2", "thumb3")


def _coupled(angles: Array, side: str) -> Array:
    middle, last = (columns_of(side, *(finger + joint for finger in FINGERS)) for joint in "23")
    angles = within_limits(angles)
    angles[..., last] = _LAST_JOINT * angles[..., middle]
    return angles


def _touched(shape: Handshape, rest: ThumbRest) -> list[str]:
    """The fingers on which the thumb rests. One whose tip it meets brings the next, if that is bent alike."""
    at = FINGER_WORDS.index(rest.finger)
    own, *following = shape.fingers[at : at + 2]
    are_alike = following and np.allclose(own[:2], following[0][:2], atol=_ALIKE_DEGREES)
    return list(FINGERS[at : at + (2 if are_alike and THUMB_RESTS[rest.bone] == "meets" else 1)])


def _thumb_resting(figure: Figure, angles: Array, side: str, fingers: list[str], rest: _Rest) -> Array:
    """Fits the thumb by damped least squares. A finger that it touches near the tip comes part of the way."""
    balls, usual = figure.balls[side], angles
    coming = [finger_columns(side, finger)[::2] for finger in fingers if rest.bone == 3]  # knuckles and middle joints
    free = [*thumb_columns(side), *chain(*coming)]
    stiffness = np.where(np.arange(len(free)) < len(_USUAL_THUMB), _THUMB_STIFFNESS, _FINGER_STIFFNESS)
    tip, bones = np.flatnonzero(balls.of_digit("thumb"))[-1], [f"{finger}{rest.bone}" for finger in fingers]
    on = [np.flatnonzero(balls.on(bone))[-1] for bone in bones]
    way, radii = np.array(rest.way) * mirror_of(side), rest.pressed * balls.radii
    moving, fixed = balls.on("thumb2", "thumb3"), balls.of_hand & ~balls.of_digit("thumb") & ~balls.on("wrist")

    def misses(frames: Array) -> Array:
        centres, turn = figure.centres(frames)[side], figure.skeleton.posed(frames)[0][:, BONE[f"{side}_{bones[0]}"]]
        goal = centres[:, on].mean(axis=1) + turn @ way * (radii[on[0]] + radii[tip])
        gaps = distances(centres[:, moving], centres) - radii[moving, None] - radii
        pressed = np.minimum(gaps[..., fixed].min(axis=-1), 0)
        short = np.column_stack([gaps[..., balls.on(bone)].min(axis=(1, 2)) for bone in bones])
        bent = (frames - usual)[:, free] * stiffness * figure.cm
        return np.hstack([centres[:, tip] - goal, pressed, _TOUCH_WEIGHT * short, bent])

    nudges = np.vstack([np.zeros(BAP_COUNT), _NUDGE * np.eye(BAP_COUNT)[free]])
    for _ in range(_STEPS):
        tried = angles + nudges
        for _, middle in coming:
            tried[:, middle + 2] = _LAST_JOINT * tried[:, middle]
        errors = misses(tried) / figure.cm
        slopes = (errors[1:] - errors[0]) / _NUDGE
        downhill = -slopes @ errors[0]
        is_stuck = np.where(downhill > 0, angles[free] >= HIGHEST[free], angles[free] <= LOWEST[free])
        slopes[is_stuck] = 0
        step = np.linalg.solve(slopes @ slopes.T + np.eye(len(free)), -slopes @ errors[0])
        angles = _coupled(angles + step @ nudges[1:] / _NUDGE, side)
        if np.abs(step).max() < _SETTLED:
            break
    return angles
