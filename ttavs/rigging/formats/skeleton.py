"""A glTF scene's nodes: where each one is, and which are the bones of the head, the eyes and the arms."""

import re
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ttavs.datatypes.arrays import Array
from ttavs.errors import LimitError
from ttavs.head.arkit import FULL_LOOK_AU
from ttavs.mpeg4.points import ANGLE_UNIT_RAD
from ttavs.rigging.formats.limbs import Tree, limbs_of
from ttavs.rigging.geometry.models import AXES, nearest_axis

_BONE_NAMES = {
    "head": "head",
    "neck": r"neck\d*|necktwist\d*",
    "leftEye": "lefteye|eyeleft|eyel|leye|lfaceeye",
    "rightEye": "righteye|eyeright|eyer|reye|rfaceeye",
    "hips": "hips?|pelvis",
}
_ARM_NAMES = {
    "UpperArm": "arm|upperarm(01)?|uparm|shldr(bend)?|腕",
    "LowerArm": "forearm(bend)?|lowerarm(01)?|elbow|ひじ",
    "Hand": "hand|wrist|手首",
}
for _side, _marks in (("left", "left|l|左"), ("right", "right|r|右")):
    for _bone, _names in _ARM_NAMES.items():
        _BONE_NAMES[_side + _bone] = f"({_marks})({_names})|({_names})({_marks})"
_PREFIXES = re.compile(r".*[:|]|^(mixamorig\d*|j_(bip|adj)_(c_)?|cc_base_|def-|bip\d+|valvebiped\.bip\d+)")
_ARM_DROP_DEGREES = 72
_MOST_NODES, _DEEPEST = 20_000, 200


class Skeleton:
    def __init__(self, gltf: dict[str, Any]) -> None:
        self._nodes = nodes = gltf.get("nodes", [])
        children = {child for node in nodes for child in node.get("children", ())}
        scenes = gltf.get("scenes") or [{"nodes": [at for at in range(len(nodes)) if at not in children]}]
        self.matrices: dict[int, Array] = {}
        self._ancestors: dict[int, tuple[int, ...]] = {}  # from the top, down to the node itself
        waiting = [(at, np.eye(4), tuple[int, ...]()) for at in scenes[gltf.get("scene", 0)].get("nodes", ())]
        while waiting:
            at, parent, above = waiting.pop()
            if at in self.matrices:
                raise ValueError("a node has two parents")
            if len(self.matrices) >= _MOST_NODES or len(above) >= _DEEPEST:
                raise LimitError(f"The model is over the limit of {_MOST_NODES:,} nodes, nested {_DEEPEST} deep.")
            self.matrices[at], self._ancestors[at] = parent @ _local(nodes[at]), (*above, at)
            waiting += [(child, self.matrices[at], self._ancestors[at]) for child in nodes[at].get("children", ())]
        joints = {joint for skin in gltf.get("skins", ()) for joint in skin["joints"]}
        names = {at: _plain(nodes[at].get("name", "")) for at in sorted(joints & self.matrices.keys())}
        humanoid = {name: at for name, at in _humanoid(gltf).items() if at in self.matrices}
        self.bones = _named(names) | humanoid
        self._look_rad = _look_degrees(gltf) * np.pi / 180
        for side in ("leftUpperArm", "rightUpperArm"):
            self._lower_arm(side)
        # A VRM says which its bones are, so the names of its other nodes count for nothing.
        names = dict.fromkeys(names, "") if "leftHand" in humanoid else names
        names |= {at: name.lower() for name, at in humanoid.items()}
        places = {at: matrix[:3, 3] for at, matrix in self.matrices.items()}
        self.limbs = limbs_of(Tree(self._ancestors, places, names), self.bones)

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

    def _lower_arm(self, bone: str) -> None:
        """Avatars are saved with their arms out."""
        if bone not in self.bones or not (children := self._nodes[self.bones[bone]].get("children")):
            return
        shoulder = self.place(bone).copy()
        reach = max((self.matrices[child][:3, 3] - shoulder for child in children), key=lambda reach: reach @ reach)
        sideways, up = self._stance()
        x, y = reach @ sideways, reach @ up
        drop = max(np.radians(_ARM_DROP_DEGREES) - np.arctan2(-y, abs(x)), 0)
        swing = np.eye(4)
        swing[:3, :3] = Rotation.from_rotvec(-np.sign(x) * drop * np.cross(sideways, up)).as_matrix()
        swing[:3, 3] = shoulder - swing[:3, :3] @ shoulder
        self.matrices |= {
            at: swing @ each for at, each in self.matrices.items() if self.bones[bone] in self._ancestors[at]
        }

    def _stance(self) -> tuple[Array, Array]:
        """The axis along which the shoulders lie, and the one that points up."""
        if not {"leftUpperArm", "rightUpperArm", "head"} <= self.bones.keys():
            return AXES["x"], AXES["y"]
        left, right = self.place("leftUpperArm"), self.place("rightUpperArm")
        base = self.place("hips") if "hips" in self.bones else (left + right) / 2
        return AXES[nearest_axis(left - right)], AXES[nearest_axis(self.place("head") - base)]


def _plain(name: str) -> str:
    """Such as leftarm for mixamorig:LeftArm_09."""
    return re.sub(r"[\W_]", "", _PREFIXES.sub("", re.sub(r"_\d+$", "", name.lower())))


def _named(names: dict[int, str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for at, name in names.items():
        found = {bone: at for bone, pattern in _BONE_NAMES.items() if re.fullmatch(pattern, name)} | found
    return found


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
