"""Finds a body's skeleton from its joints in the pose in which it was modelled, such as a T or an A."""

from collections.abc import Mapping

import numpy as np
from scipy.spatial.transform import Rotation

from ttavs.body.bones import BONE, BONES, DIGITS, FINGERS, MIRROR, SIDES, THUMB_AXES
from ttavs.body.skeleton import Skeleton, rigid
from ttavs.body.vectors import Y, Z, limb_rotation, shortest_arc, unit
from ttavs.datatypes.arrays import Array

_PLAINLY_BENT = np.cos(np.radians(20))  # an elbow that is bent more than this shows which way it bends


def straightened(joints: Mapping[str, Array], thumb_hinge: Array | None = None) -> tuple[Skeleton, Array]:
    """The skeleton, and `(bones, 4, 4)` matrices that take the model's vertices into each bone's own space.

    `joints` says where each bone starts, twins apart, and where each digit ends, by names such as l_index_tip.
    `thumb_hinge` is the axis about which the left thumb's last joints bend, either way along it.
    """
    rotations = {bone.name: np.eye(3) for bone in BONES}
    for side, mirror in zip(SIDES, (np.ones(3), MIRROR), strict=True):
        own = {name[2:]: place * mirror for name, place in joints.items() if name.startswith(f"{side}_")}
        for name, rotation in _left_arm(own, thumb_hinge).items():
            rotations[f"{side}_{name}"] = mirror[:, None] * rotation * mirror
    places = np.zeros((len(BONES), 3))

    def straight(name: str, parent: str) -> Array:
        return np.asarray(places[BONE[parent]] + rotations[parent].T @ (joints[name] - joints[parent]))

    for at, bone in enumerate(BONES):
        places[at] = straight(bone.twin or bone.name, bone.parent) if bone.parent else joints[bone.name]
        if bone.twin:
            twist = _twist(rotations[str(bone.parent)].T @ rotations[bone.twin])
            undone = Rotation.from_rotvec((bone.turns[-1].share - 1) * twist * Y).as_matrix()
            rotations[bone.name] = rotations[bone.twin] @ undone
    digits = [f"{side}_{digit}" for side in SIDES for digit in DIGITS]
    modelled = rigid(np.array([*rotations.values()]), np.array([joints[bone.twin or bone.name] for bone in BONES]))
    return Skeleton(places, {name: straight(f"{name}_tip", f"{name}3") for name in digits}), np.asarray(
        np.linalg.inv(modelled), float
    )


def _left_arm(joints: Mapping[str, Array], thumb_hinge: Array | None) -> dict[str, Array]:
    """How each bone was turned from hanging straight."""
    upper, fore = unit(joints["elbow"] - joints["shoulder"]), unit(joints["wrist"] - joints["elbow"])
    hand = limb_rotation(joints["middle1"] - joints["wrist"], joints["index1"] - joints["pinky1"])
    rotations = {
        "shoulder": limb_rotation(upper, fore) if upper @ fore < _PLAINLY_BENT else shortest_arc(-Y, upper),
        "elbow": shortest_arc(hand @ -Y, fore) @ hand,
        "wrist": hand,
        **{f"{finger}0": hand for finger in FINGERS},
    }
    for digit in DIGITS:
        above, axes = hand, THUMB_AXES if digit == "thumb" else np.eye(3)
        for bone, end in (("1", "2"), ("2", "3"), ("3", "_tip")):
            along = joints[digit + end] - joints[digit + bone]
            above = shortest_arc(above @ axes @ -Y, along) @ above
            if digit == "thumb" and thumb_hinge is not None:
                above = limb_rotation(along, thumb_hinge * np.sign(thumb_hinge @ above @ axes @ Z)) @ axes.T
            rotations[digit + bone] = above
    return rotations


def _twist(rotation: Array) -> float:
    """How far a limb has turned about its own length."""
    _, y, _, w = Rotation.from_matrix(rotation).as_quat(canonical=True)
    return float(2 * np.arctan2(y, w))
