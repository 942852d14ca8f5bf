"""One person's skeleton and bare skin, from MakeHuman's body and its default rig."""

from dataclasses import dataclass

import numpy as np

from tools.head.people import Person
from tools.head.source import Source
from ttavs.body.bones import BONE, BONES, DIGITS, FINGERS, HANDEDNESS, MIRROR, SIDES
from ttavs.body.skeleton import Skeleton
from ttavs.body.straightening import straightened
from ttavs.body.vectors import X, Z, about, shortest_arc, unit
from ttavs.datatypes.arrays import Array
from ttavs.mpeg4.baps import BAP_COLUMN, BAP_COUNT

# Skin shrinks at a joint by how far it is from the pose in which it was modelled, so that pose is a middling one.
ABDUCTION, ELBOW_FLEXION = np.radians(28), np.radians(-68)

# The bones of MakeHuman's rig at whose heads ours start.
_SPINE = {"vl5": "spine05", "vl3": "spine03", "vt6": "spine01"}
_ARM = {"sternoclavicular": "clavicle", "shoulder": "upperarm01", "elbow": "lowerarm01"}
_HAND = {
    "wrist": "wrist",
    **{f"{finger}0": f"metacarpal{at}" for at, finger in enumerate(FINGERS, 1)},
    **{f"{digit}{bone}": f"finger{at}-{bone}" for at, digit in enumerate(DIGITS, 1) for bone in "123"},
}
_INDEX_GAP = 0.13  # of the way between their knuckles: MakeHuman's index stands that much too far from the middle


@dataclass(frozen=True, eq=False)
class Anatomy:
    """Lengths are millimetres."""

    skeleton: Skeleton
    bind: Array  # (bones, 4, 4): from each bone's own space to the pose in which the body is modelled
    places: Array  # of the source's vertices, of which those of the left hand and forearm are in that pose
    weights: Array  # (vertices, bones), for the same ones

    def hanging(self, places: Array, weights: Array) -> Array:
        """Where modelled places are when every BAP is zero."""
        return _skinned(places, weights, self.skeleton.matrices(np.zeros(BAP_COUNT)) @ np.linalg.inv(self.bind))


def anatomy_of(source: Source, person: Person) -> Anatomy:
    places = source.shaped({**person["shape"], **person["physique"]}, person["build"]["scale"])
    places -= places[source.left_eye].mean(axis=0) * (0, 1, 1)
    weights = np.zeros((len(places), len(BONES)))
    for ours, theirs in _HAND.items():
        weights[:, BONE[f"l_{ours}"]] = source.weights[f"{theirs}.L"]
    weights[:, BONE["l_elbow"]] = np.maximum(1 - weights.sum(axis=1), 0)

    joints = _joints(source, places)
    closer = _INDEX_GAP * (joints["l_middle1"] - joints["l_index1"])
    places += np.outer(weights[:, [BONE[f"l_index{bone}"] for bone in "123"]].sum(axis=1), closer)
    joints |= {f"l_index{end}": joints[f"l_index{end}"] + closer for end in ("1", "2", "3", "_tip")}
    joints |= {f"r_{name[2:]}": place * MIRROR for name, place in joints.items() if name.startswith("l_")}

    hinge = _hinge(joints["l_thumb_tip"] - joints["l_thumb3"], source.roll("finger1-3.L"))
    skeleton, unbind = straightened(joints, hinge)
    bind = _modelling_pose(skeleton, unbind)
    return Anatomy(skeleton, bind, _skinned(places, weights, bind @ unbind), weights)


def _joints(source: Source, places: Array) -> dict[str, Array]:
    """Those of the trunk and the left arm. MakeHuman's spine runs along the back; ours is under the shoulders."""

    def joint(bone: str, end: str = "head") -> Array:
        return np.asarray(places[source.joint(bone, end)].mean(axis=0))

    joints = {f"l_{ours}": joint(f"{theirs}.L") for ours, theirs in (_ARM | _HAND).items()}
    joints |= {f"l_{digit}_tip": joint(f"{_HAND[f'{digit}3']}.L", "tail") for digit in DIGITS}
    heights = {"root": places[source.quads, 1].min()} | {ours: joint(theirs)[1] for ours, theirs in _SPINE.items()}
    return joints | {name: np.array([0, height, joints["l_shoulder"][2]]) for name, height in heights.items()}


def _hinge(along: Array, roll: float) -> Array:
    """A bone's own x. Blender's bones start out along its y, which is our -z."""
    return np.asarray(about(unit(along), roll) @ shortest_arc(-Z, along) @ X)


def _modelling_pose(skeleton: Skeleton, source_unbind: Array) -> Array:
    """The arms are ours, and the fingers stay as the source has them."""
    angles = np.zeros(BAP_COUNT)
    for side in SIDES:
        angles[[BAP_COLUMN[f"{side}_shoulder_abduct"], BAP_COLUMN[f"{side}_elbow_flexion"]]] = ABDUCTION, ELBOW_FLEXION
    bind = skeleton.matrices(angles * HANDEDNESS)
    for side in SIDES:
        wrist, hand = BONE[f"{side}_wrist"], [BONE[f"{side}_{name}"] for name in _HAND]
        bind[hand] = bind[wrist] @ source_unbind[wrist] @ np.linalg.inv(source_unbind[hand])
    return bind


def _skinned(places: Array, weights: Array, matrices: Array) -> Array:
    each = np.tensordot(weights, matrices[:, :3], 1)
    return np.asarray(np.einsum("vij,vj->vi", each[..., :3], places) + each[..., 3])
