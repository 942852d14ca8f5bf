"""Inverse kinematics of one arm, in closed form as in Kim, Lee and Aoki. The trunk is taken to be upright.

The sums are those of the left arm, and the right one is mirrored into it and back.
"""

import numpy as np

from ttavs.body.bones import BONE, BONES, HANDEDNESS, HIGHEST, LOWEST, MIRROR
from ttavs.body.figure import Figure
from ttavs.body.vectors import X, Y, Z, about, across, inverse, limb_rotation, turned, unit
from ttavs.datatypes.arrays import Array

# Where the elbow may point, turned about the line from shoulder to wrist: 0 is down and back, and 90 is out.
_SWIVELS = np.radians(np.arange(-20, 100, 3))
_STRAIGHTEST, _MOST_FOLDED = 0.995, 0.27  # the wrist's distance from the shoulder, in lengths of the arm
# The forearm's twist, and the wrist's bend and sideways turn, that each cost 1. The wrist is easiest a little down.
_EASY_TWIST, _EASY_BEND, _EASY_PIVOT, _EASIEST_PIVOT = np.radians([85, 58, 26, 8])
_EASY_ABDUCTION = np.radians(16)  # with less, the upper arm presses on the ribs
_EASY_ELBOW_RISE_CM, _SLEEVE_GIVES_CM = 7, 1.5


def columns_of(side: str, *joints: str) -> list[int]:
    return [turn.column for joint in joints for turn in BONES[BONE[f"{side}_{joint}"]].turns]


def mirror_of(side: str) -> Array:
    return MIRROR if side == "r" else np.ones(3)


def ball_joint_angles(rotations: Array) -> Array:
    """A left shoulder's flexion, abduction and twist, as `(..., 3)`."""
    flexion, twist = (np.arctan2(rotations[..., 2, 1], rotations[..., 1, 1]), np.arctan2(*rotations[..., 0, ::-2].T))
    return np.stack([flexion, -np.arcsin(np.clip(rotations[..., 0, 1], -1, 1)), twist], axis=-1)


def reach(figure: Figure, angles: Array, side: str, wrist: Array, hand: Array, shrug: float = 0.0) -> Array:
    """One frame's angles with that wrist's place and that hand's rotation, or as near as the joints allow.

    The collarbone follows the wrist, and the elbow goes where the arm is most at ease.
    """
    mirror, girdle = mirror_of(side), columns_of(side, "sternoclavicular")
    shoulder = figure.skeleton.place(f"{side}_shoulder")
    out, up, _ = (wrist - shoulder) * mirror / figure.cm
    angles = angles.copy()
    lift = np.clip((up + 6) / 2.5, -3, 16) + shrug
    angles[girdle] = np.radians([np.clip(out / 2, -7, 0), lift]) * HANDEDNESS[girdle]
    line = unit((wrist - shoulder) * mirror)
    hints = turned(about(line, _SWIVELS), unit(across(-Y - 0.5 * Z, line))) * mirror
    tried, elbows = _bent(figure, np.tile(angles, (len(hints), 1)), side, wrist, hand, hints)
    _, abduction, _, _, twist, bend, pivot = (tried * HANDEDNESS)[:, columns_of(side, "shoulder", "elbow", "wrist")].T
    balls, upper_arm = figure.balls[side], np.linalg.norm(figure.skeleton.offsets[BONE[f"{side}_elbow"]])
    gaps, _ = figure.trunk.gaps(elbows, balls.radii[balls.on("elbow")][0])
    cost = (
        (twist / _EASY_TWIST) ** 4
        + (bend / _EASY_BEND) ** 4
        + ((pivot - _EASIEST_PIVOT) / _EASY_PIVOT) ** 2
        + ((elbows[:, 1] - shoulder[1] + upper_arm) / figure.cm / _EASY_ELBOW_RISE_CM) ** 2
        + np.maximum(1 - abduction / _EASY_ABDUCTION, 0) ** 2 * 3
        + np.minimum(gaps / figure.cm + _SLEEVE_GIVES_CM, 0) ** 2
        + 100 * ((tried - within_limits(tried)) ** 2).sum(axis=1)
    )
    return within_limits(tried[cost.argmin()])


def shifted(figure: Figure, angles: Array, side: str, shifts: Array) -> Array:
    """`(frames, 186)` with that hand moved by `(frames, 3)`. It faces as it did, and so does the elbow."""
    rotations, starts = figure.skeleton.posed(angles)
    upper, wrist = BONE[f"{side}_shoulder"], BONE[f"{side}_wrist"]
    line = unit(starts[:, wrist] - starts[:, upper])
    hints = np.cross(rotations[:, upper] @ X, line)
    return within_limits(_bent(figure, angles, side, starts[:, wrist] + shifts, rotations[:, wrist], hints)[0])


def swung(figure: Figure, angles: Array, side: str, shifts: Array) -> Array:
    """As `shifted` for the wrist, but the elbow stays as near as it can, and the hand turns with the forearm."""
    rotations, starts = figure.skeleton.posed(angles)
    upper, elbow, wrist = (BONE[f"{side}_{joint}"] for joint in ("shoulder", "elbow", "wrist"))
    bent, _ = _bent(
        figure, angles, side, starts[:, wrist] + shifts, rotations[:, wrist], starts[:, elbow] - starts[:, upper]
    )
    kept = columns_of(side, "elbow", "wrist")[1:]
    bent[:, kept] = angles[:, kept]
    return within_limits(bent)


def within_limits(angles: Array) -> Array:
    return np.clip(angles, LOWEST, HIGHEST)


def _bent(figure: Figure, angles: Array, side: str, wrist: Array, hand: Array, hints: Array) -> tuple[Array, Array]:
    """The angles, limits apart, and the elbows' places. Each elbow points as near to its hint as it can."""
    mirror, skeleton, girdle = mirror_of(side), figure.skeleton, columns_of(side, "sternoclavicular")
    forward, lift = (angles * HANDEDNESS)[:, girdle].T
    collarbone = about(Y, forward) @ about(Z, lift)
    to_shoulder, to_elbow, to_wrist = (
        skeleton.offsets[BONE[f"{side}_{joint}"]] * mirror for joint in ("shoulder", "elbow", "wrist")
    )
    shoulder = skeleton.place(f"{side}_sternoclavicular") * mirror + collarbone @ to_shoulder
    upper, fore = float(np.linalg.norm(to_elbow)), float(np.linalg.norm(to_wrist))
    line = unit(wrist * mirror - shoulder)
    distance = np.linalg.norm(wrist * mirror - shoulder, axis=-1, keepdims=True)
    distance = np.clip(distance, max(_MOST_FOLDED * figure.arm, 1.1 * abs(upper - fore)), _STRAIGHTEST * figure.arm)
    along = (upper**2 - fore**2 + distance**2) / (2 * distance)
    elbow = along * line + np.sqrt(np.maximum(upper**2 - along**2, 0)) * unit(across(hints * mirror, line))
    forearm = distance * line - elbow
    upper_arm = limb_rotation(elbow, forearm)
    flexion = -np.arccos(np.clip(np.sum(unit(elbow) * unit(forearm), axis=-1), -1, 1))
    left = inverse(upper_arm @ about(X, flexion)) @ (mirror[:, None] * hand * mirror)  # a twist, a bend and a pivot
    twist, pivot = np.arctan2(-left[:, 2, 0], left[:, 0, 0]), np.arctan2(-left[:, 1, 2], left[:, 1, 1])
    found = [ball_joint_angles(inverse(collarbone) @ upper_arm), flexion, twist, np.arcsin(left[:, 1, 0]), pivot]
    angles, columns = angles.copy(), columns_of(side, "shoulder", "elbow", "wrist")
    angles[:, columns] = np.column_stack(found) * HANDEDNESS[columns]
    return angles, (shoulder + elbow) * mirror
