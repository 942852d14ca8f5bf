"""A glTF scene's nodes: where each one is, and which are the head's and the eyes' bones."""

import re
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ttavs.datatypes.arrays import Array
from ttavs.errors import LimitError
from ttavs.head.arkit import FULL_LOOK_AU
from ttavs.mpeg4.points import ANGLE_UNIT_RAD

_BONE_NAMES = {
    "head": "head",
    "neck": r"neck\d*|necktwist\d*",
    "leftEye": "lefteye|eyeleft|eyel|leye|lfaceeye",
    "rightEye": "righteye|eyeright|eyer|reye|rfaceeye",
    "leftUpperArm": "leftarm|leftupperarm|upperarml|lupperarm",
    "rightUpperArm": "rightarm|rightupperarm|upperarmr|rupperarm",
}
_PREFIXES = re.compile(r".*[:|]|^(mixamorig\d*|j_(bip|adj)_(c_)?|cc_base_|def-|bip\d+)")
_ARM_DROP_DEGREES = 72
_MOST_NODES, _DEEPEST = 20_000, 200


class Skeleton:
    def __init__(self, gltf: dict[str, Any]) -> None:
        self._nodes = nodes = gltf.get("nodes", [])
        children = {child for node in nodes for child in node.get("children", ())}
        scenes = gltf.get("scenes") or [{"nodes": [at for at in range(len(nodes)) if at not in children]}]
        self.matrices: dict[int, Array] = {}
        self._ancestors: dict[int, set[int]] = {}  # each includes itself
        waiting = [(at, np.eye(4), set[int]()) for at in scenes[gltf.get("scene", 0)].get("nodes", ())]
        while waiting:
            at, parent, above = waiting.pop()
            if at in self.matrices:
                raise ValueError("a node has two parents")
            if len(self.matrices) >= _MOST_NODES or len(above) >= _DEEPEST:
                raise LimitError(f"The model is over the limit of {_MOST_NODES:,} nodes, nested {_DEEPEST} deep.")
            self.matrices[at], self._ancestors[at] = parent @ _local(nodes[at]), {at, *above}
            waiting += [(child, self.matrices[at], self._ancestors[at]) for child in nodes[at].get("children", ())]
        joints = {joint for skin in gltf.get("skins", ()) for joint in skin["joints"]}
        self.bones = {name: at for name, at in (self._named(joints) | _humanoid(gltf)).items() if at in self.matrices}
        self._look_rad = _look_degrees(gltf) * np.pi / 180
        for side in ("leftUpperArm", "rightUpperArm"):
            self._lower_arm(side)

    def place(self, bone: str) -> Array:
        return self.matrices[self.bones[bone]][:3, 3]

    def is_under(self, bone: str, nodes: list[int]) -> Array:
        return np.array([self.bones.get(bone) in self._ancestors[at] for at in nodes], float)

    def looks(self, side: str, positions: Array, front: float) -> dict[str, Array]:
        """ARKit's four looks, for vertices that turn with an eye's bone. `front` is the sign of the face's z."""
        outward, offsets = 1 if side == "Left" else -1, positions - self.place(f"{side.lower()}Eye")
        axes = {"Out": (0, outward, 0), "In": (0, -outward, 0), "Down": (front, 0, 0), "Up": (-front, 0, 0)}
        return {
            f"eyeLook{way}{side}": Rotation.from_rotvec(self._look_rad * np.array(axis)).apply(offsets) - offsets
            for way, axis in axes.items()
        }

    def _named(self, joints: set[int]) -> dict[str, int]:
        found: dict[str, int] = {}
        for at in sorted(joints):
            plain = re.sub(
                r"[^a-z\d]", "", _PREFIXES.sub("", re.sub(r"_\d+$", "", self._nodes[at].get("name", "").lower()))
            )
            found = {bone: at for bone, names in _BONE_NAMES.items() if re.fullmatch(names, plain)} | found
        return found

    def _lower_arm(self, bone: str) -> None:
        """Avatars are saved with their arms out."""
        if bone not in self.bones or not (children := self._nodes[self.bones[bone]].get("children")):
            return
        shoulder = self.place(bone).copy()
        x, y, _ = max((self.matrices[child][:3, 3] - shoulder for child in children), key=lambda reach: reach @ reach)
        drop = max(np.radians(_ARM_DROP_DEGREES) - np.arctan2(-y, abs(x)), 0)
        swing = np.eye(4)
        swing[:3, :3] = Rotation.from_rotvec((0, 0, -np.sign(x) * drop)).as_matrix()
        swing[:3, 3] = shoulder - swing[:3, :3] @ shoulder
        self.matrices |= {
            at: swing @ each for at, each in self.matrices.items() if self.bones[bone] in self._ancestors[at]
        }


def _local(node: dict[str, Any]) -> Array:
    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_quat(node.get("rotation", (0, 0, 0, 1))).as_matrix() * node.get("scale", 1)
    matrix[:3, 3] = node.get("translation", 0)
    return matrix


def _humanoid(gltf: dict[str, Any]) -> dict[str, int]:
    extensions = gltf.get("extensions", {})
    bones = extensions.get("VRMC_vrm", extensions.get("VRM", {})).get("humanoid", {}).get("humanBones", ())
    if isinstance(bones, dict):
        return {name: bone["node"] for name, bone in bones.items()}
    return {bone["bone"]: bone["node"] for bone in bones}


def _look_degrees(gltf: dict[str, Any]) -> float:
    """A drawn eye is flat and turns little, so a VRM says how far."""
    extensions = gltf.get("extensions", {})
    new = extensions.get("VRMC_vrm", {}).get("lookAt", {}).get("rangeMapHorizontalOuter", {}).get("outputScale")
    old = extensions.get("VRM", {}).get("firstPerson", {}).get("lookAtHorizontalOuter", {}).get("yRange")
    return float(min(new or old or 90, np.degrees(FULL_LOOK_AU * ANGLE_UNIT_RAD)))
