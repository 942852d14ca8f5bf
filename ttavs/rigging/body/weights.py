"""From the shares that an avatar's own bones have in its vertices, to a binding to ours."""

from collections.abc import Mapping

import numpy as np

from ttavs.body.bones import BONE, CHEST, HEAD_BONE, SIDES
from ttavs.datatypes.arrays import Array
from ttavs.head.model import Binding, Part
from ttavs.rigging.geometry.models import SHARES

# A limb's bone and the joint at its end; then the bones that share its skin, and where along it each has the whole.
_LIMBS = {
    ("shoulder", "elbow"): {"upper_arm_top": 0.15, "shoulder": 0.75},
    ("elbow", "wrist"): {"forearm_top": 0.1, "forearm_middle": 0.55, "elbow": 0.9},
}
_BONES_PER_VERTEX = 4


def binding_of(part: Part, joints: Mapping[str, Array], riding: Array) -> Binding:
    """`riding` says how fully each vertex must move as the head's own parts do, from 0 to 1."""
    shares = np.insert(part.attributes[SHARES], HEAD_BONE, 0, axis=1)
    for side in SIDES:
        for (bone, end), sharers in _LIMBS.items():
            start, limb = joints[f"{side}_{bone}"], joints[f"{side}_{end}"] - joints[f"{side}_{bone}"]
            along, whole = (part.positions - start) @ limb / (limb @ limb), shares[:, BONE[f"{side}_{bone}"]].copy()
            for sharer, peak in zip(sharers, np.eye(len(sharers)), strict=True):
                shares[:, BONE[f"{side}_{sharer}"]] = whole * np.interp(along, [*sharers.values()], peak)
    shares *= 1 - riding[:, None]
    shares[:, CHEST] += riding
    shares[:, HEAD_BONE] = np.minimum(part.turn, shares[:, CHEST])
    shares[:, CHEST] -= shares[:, HEAD_BONE]
    bones = np.argsort(-shares, axis=1, kind="stable")[:, :_BONES_PER_VERTEX]
    weights = np.take_along_axis(shares, bones, axis=1)
    weights[weights < 1e-5] = 0
    return Binding(bones, weights / weights.sum(axis=1, keepdims=True))
