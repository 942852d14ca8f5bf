"""A hand's shape as the angles of one body's fingers."""

from functools import lru_cache

import numpy as np

from expressions.postures import FINGERS as FINGER_WORDS
from expressions.postures import Handshape, ThumbRest
from ttavs.body.bones import BONE, FINGERS, HANDEDNESS, HIGHEST, LOWEST, THUMB_AXES
from ttavs.body.contact import TOUCH_CM, distances
from ttavs.body.figure import Figure
from ttavs.body.reaching import columns_of, mirror_of, within_limits
from ttavs.body.vectors import X
from ttavs.datatypes.arrays import Array
from ttavs.mpeg4.baps import BAP_COUNT

DIGIT_NAMED = {"thumb": "thumb", **dict(zip(FINGER_WORDS, FINGERS, strict=True))}
_LAST_JOINT = 2 / 3  # of the middle one's bend: equation 6 of Kim, Lee and Aoki
_USUAL_THUMB = (18, 35, 0, 20, 20)
# How many centimetres of miss a radian from the usual thumb is worth, and one by which a finger comes to meet it.
_THUMB_STIFFNESS, _FINGER_STIFFNESS = 0.25, 0.4
_STEPS, _NUDGE = 12, 1e-4
_GRIPS = np.radians(np.arange(0, 81, 4))


@lru_cache(maxsize=512)
def shaped(figure: Figure, side: str, shape: Handshape) -> Array:
    """One frame in which all but that hand's digits is zero."""
    angles = np.zeros(BAP_COUNT)
    for name, finger in zip(FINGERS, shape.fingers, strict=True):
        angles[_finger_columns(side, name)] = -np.radians([finger.knuckle, finger.spread, finger.middle, 0])
    angles[_thumb_columns(side)] = _thumb(_USUAL_THUMB if isinstance(shape.thumb, ThumbRest) else shape.thumb)
    angles = _coupled(angles * HANDEDNESS, side)
    return _thumb_resting(figure, angles, side, shape.thumb) if isinstance(shape.thumb, ThumbRest) else angles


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
            last, own = max(int(np.append(is_free, False).argmin()) - 1, 0), _finger_columns(side, finger)
            angles = angles.copy()
            angles[own] = tried[last, own]
    return angles


def _thumb(degrees: tuple[float, ...]) -> Array:
    """The left thumb's angles for those of a `Handshape`."""
    out, forward, twist, *bends = np.radians(degrees)
    x, y, z = np.array([-np.sin(forward), -np.cos(forward) * np.cos(out), np.cos(forward) * np.sin(out)]) @ THUMB_AXES
    return np.array([np.arctan2(x, -y), -np.arcsin(z), -twist, -bends[0], -bends[1]])


def _finger_columns(side: str, finger: str) -> list[int]:
    return columns_of(side, f"{finger}1", f"{finger}2", f"{finger}3")


def _thumb_columns(side: str) -> list[int]:
    return columns_of(side, "thumb1", "thumb2", "thumb3")


def _coupled(angles: Array, side: str) -> Array:
    middle, last = (columns_of(side, *(finger + joint for finger in FINGERS)) for joint in "23")
    angles = within_limits(angles)
    angles[..., last] = _LAST_JOINT * angles[..., middle]
    return angles


def _thumb_resting(figure: Figure, angles: Array, side: str, rest: ThumbRest) -> Array:
    """Fits the thumb by damped least squares. A finger whose tip it meets comes part of the way."""
    finger, balls = DIGIT_NAMED[rest.finger], figure.balls[side]
    knuckle, _, middle, _ = _finger_columns(side, finger)
    free = [*_thumb_columns(side), *((knuckle, middle) if rest.bone in (0, 3) else ())]
    stiffness, usual = np.where(np.arange(len(free)) < len(_USUAL_THUMB), _THUMB_STIFFNESS, _FINGER_STIFFNESS), angles
    tip, bone = np.flatnonzero(balls.of_digit("thumb"))[-1], f"{finger}{rest.bone or 3}"
    on = np.flatnonzero(balls.on(bone))[-1]
    # In the finger's own axes: off its pad and end, off its side, or off its back.
    way = np.array({0: (-0.75, -0.55, 0), 1: (0, 0, 1)}.get(rest.bone, X)) * mirror_of(side)
    moving, fixed = balls.on("thumb2", "thumb3"), balls.of_hand & ~balls.of_digit("thumb") & ~balls.on("wrist")

    def misses(frames: Array) -> Array:
        centres, turn = figure.centres(frames)[side], figure.skeleton.posed(frames)[0][:, BONE[f"{side}_{bone}"]]
        goal = centres[:, on] + turn @ way * 0.9 * (balls.radii[on] + balls.radii[tip])
        gaps = (distances(centres[:, moving], centres[:, fixed]) - 0.9 * balls.radii[fixed]).min(axis=-1)
        pressed = np.minimum(gaps - 0.9 * balls.radii[moving], 0)
        return np.hstack([centres[:, tip] - goal, pressed, (frames - usual)[:, free] * stiffness * figure.cm])

    nudges = np.vstack([np.zeros(BAP_COUNT), _NUDGE * np.eye(BAP_COUNT)[free]])
    for _ in range(_STEPS):
        tried = angles + nudges
        tried[:, middle + 2] = _LAST_JOINT * tried[:, middle]
        errors = misses(tried) / figure.cm
        slopes = (errors[1:] - errors[0]) / _NUDGE
        downhill = -slopes @ errors[0]
        is_stuck = np.where(downhill > 0, angles[free] >= HIGHEST[free], angles[free] <= LOWEST[free])
        slopes[is_stuck] = 0
        step = np.linalg.solve(slopes @ slopes.T + np.eye(len(free)), -slopes @ errors[0])
        angles = _coupled(angles + step @ nudges[1:] / _NUDGE, side)
    return angles
