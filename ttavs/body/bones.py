"""The bones that every body has, the BAPs that turn them, and how far each may go. docs/body.md has the axes.

With every BAP at zero she stands upright with her arms straight down, her palms inward and her fingers straight.
Every bone's own axes are then the world's.
"""

from typing import NamedTuple

import numpy as np

from ttavs.body.vectors import X, Y, about
from ttavs.datatypes.arrays import Array
from ttavs.mpeg4.baps import BAP_COLUMN, BAP_COUNT

SIDES = ("l", "r")
FINGERS = ("index", "middle", "ring", "pinky")
DIGITS = ("thumb", *FINGERS)
MIRROR = np.array([-1.0, 1.0, 1.0])
# The left thumb is a finger that is turned 60 degrees to face the others, and swung 35 degrees forward.
THUMB_AXES = about(X, np.radians(-35)) @ about(Y, np.radians(-60))


class Turn(NamedTuple):
    column: int  # of its BAP
    axis: Array  # right-handed
    share: float = 1.0  # of the BAP's angle


class Bone(NamedTuple):
    name: str
    parent: str | None
    turns: tuple[Turn, ...] = ()  # the outermost first
    twin: str | None = None  # for one that only eases the skin: the bone whose twist it takes a share of


# Each joint's parent, then its turns with their axes and limits in degrees. Those of the arm are for the left one.
_Turns = dict[str, tuple[str, float, float]]
_VERTEBRA: _Turns = {"tilt": ("x", -10, 25), "roll": ("z", -15, 15), "torsion": ("y", -15, 15)}
_TRUNK: dict[str, tuple[str | None, _Turns]] = {
    "root": (None, {"tilt": ("x", -5, 5), "roll": ("z", -5, 5), "torsion": ("y", -30, 30)}),  # between the feet
    "vl5": ("root", _VERTEBRA),  # the hips
    "vl3": ("vl5", _VERTEBRA),  # the waist
    "vt6": ("vl3", _VERTEBRA),  # the chest, which carries the neck
}
_ARM: dict[str, tuple[str | None, _Turns]] = {
    "sternoclavicular": ("vt6", {"rotate": ("y", -25, 15), "abduct": ("z", -12, 30)}),
    "shoulder": (
        "sternoclavicular",
        {"flexion": ("x", -170, 50), "abduct": ("z", -35, 85), "twisting": ("y", -95, 90)},
    ),
    "elbow": ("shoulder", {"flexion": ("x", -150, 0), "twisting": ("y", -95, 95)}),
    "wrist": ("elbow", {"flexion": ("z", -75, 75), "pivot": ("x", -25, 40)}),
    "thumb1": ("wrist", {"flexion": ("z", -65, 45), "pivot": ("x", -55, 40), "twisting": ("y", -45, 45)}),
    "thumb2": ("thumb1", {"flexion": ("z", -65, 20)}),
    "thumb3": ("thumb2", {"flexion": ("z", -85, 25)}),
}
for _finger in FINGERS:
    _ARM |= {
        f"{_finger}0": ("wrist", {"flexion": ("z", -20, 0)}),
        f"{_finger}1": (f"{_finger}0", {"flexion": ("z", -95, 20), "pivot": ("x", -30, 30)}),
        f"{_finger}2": (f"{_finger}1", {"flexion": ("z", -110, 0)}),
        f"{_finger}3": (f"{_finger}2", {"flexion": ("z", -80, 5)}),
    }
# Skin would be wrung at a joint that took a whole twist, so these bones take the stated share of it.
_EASING = {"upper_arm_top": ("shoulder", 0.35), "forearm_top": ("elbow", 0.15), "forearm_middle": ("elbow", 0.65)}

LOWEST, HIGHEST = np.zeros(BAP_COUNT), np.zeros(BAP_COUNT)  # radians; both are 0 for a BAP that moves nothing
HANDEDNESS = np.ones(BAP_COUNT)  # -1 for a BAP of the right side whose sign is opposite to its left twin's


def _bone(joint: str, parent: str | None, turns: _Turns, side: str = "") -> Bone:
    prefix, made = side and f"{side}_", []
    axes = THUMB_AXES if joint.startswith("thumb") else np.eye(3)
    if side == "r":
        axes = MIRROR[:, None] * axes * MIRROR
    for turn, (axis, *limits) in turns.items():
        column = BAP_COLUMN[f"{prefix}{joint}_{turn}"]
        HANDEDNESS[column] = -1 if side == "r" and axis != "x" else 1
        LOWEST[column], HIGHEST[column] = np.sort(np.radians(limits) * HANDEDNESS[column])
        made.append(Turn(column, axes[:, "xyz".index(axis)]))
    return Bone(prefix + joint, f"{prefix}{parent}" if parent in _ARM else parent, tuple(made))


def _side(side: str) -> list[Bone]:
    bones = {joint: _bone(joint, *row, side) for joint, row in _ARM.items()}
    for name, (joint, share) in _EASING.items():
        twin = bones[joint]
        turns = (*twin.turns[:-1], twin.turns[-1]._replace(share=share))
        bones[name] = Bone(f"{side}_{name}", twin.parent, turns, twin.name)
    return list(bones.values())


BONES = (*(_bone(joint, *row) for joint, row in _TRUNK.items()), *_side("l"), *_side("r"))  # parents come first
BONE = {bone.name: index for index, bone in enumerate(BONES)}
PARENTS = np.array([BONE.get(bone.parent or "", -1) for bone in BONES])
CHEST = BONE["vt6"]
TRUNK_COLUMNS = [turn.column for name in _TRUNK for turn in BONES[BONE[name]].turns]
HEAD_BONE = len(BONES)  # in a mesh's binding: the head, which the FAPs turn on the chest
