"""Checks frames of a body on its real meshes, and not on the solids that its gestures were solved with."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ttavs.body.bones import BONE, BONES, HEAD_BONE, HIGHEST, LOWEST, SIDES
from ttavs.datatypes.arrays import Array, Indices
from ttavs.head.model import Floats, Head, Part, vertex_normals
from ttavs.mpeg4.points import ANGLE_UNIT_RAD
from ttavs.render.camera import Camera

_NEAR = 0.04  # a hand cannot get deeper than this, in metres, without passing through shallower frames
_ARM_BONES = ("sternoclavicular", "shoulder", "upper_arm_top")
_FOREARM_BONES = ("elbow", "forearm_top", "forearm_middle")
_SUSPECTS = 6  # of the deepest points, so many are tested for being inside


class Faults(NamedTuple):
    """The worst of some frames."""

    past_limit_degrees: float
    in_body_mm: float  # a hand in the trunk, the face or the other sleeve
    in_hand_mm: float
    speed: float  # of any point of a hand, in metres a second
    speed_change: float  # from one frame to the next, likewise
    past_edge: float  # as a share of half the picture; below 0 is inside


class _Mesh:
    """Some triangles of a head's parts, skinned quickly."""

    def __init__(self, parts: list[Part], bones: set[int]) -> None:
        positions, triangles, rows = list[Floats](), list[Indices](), list[Floats]()
        for part in parts:
            assert part.binding is not None
            heaviest = part.binding.bones[np.arange(len(part.positions)), part.binding.weights.argmax(axis=1)]
            used, own = np.unique(
                part.triangles[np.isin(heaviest, [*bones])[part.triangles].all(1)], return_inverse=True
            )
            triangles.append(own.reshape(-1, 3) + sum(map(len, positions)))
            positions.append(part.positions[used])
            weights = np.zeros((len(used), HEAD_BONE + 1), np.float32)
            np.add.at(weights, (np.arange(len(used))[:, None], part.binding.bones[used]), part.binding.weights[used])
            rows.append(weights)
        self.triangles = np.vstack(triangles)
        points = np.column_stack([np.vstack(positions), np.ones(sum(map(len, positions)), np.float32)])
        self._skinning = sparse.csr_array((np.vstack(rows)[:, :, None] * points[:, None]).reshape(len(points), -1))

    def posed(self, matrices: Array) -> Array:
        return np.asarray(self._skinning @ matrices[:, :3].transpose(0, 2, 1).reshape(-1, 3))


class Clearance:
    def __init__(self, head: Head) -> None:
        self._head = head = head.framed("body")
        parts = [part for part in head.parts.values() if part.binding]
        self._hands, self._bodies = {}, {}
        hands = {side: _hand_bones(side) for side in SIDES}
        for side in SIDES:
            own_forearm = {BONE[f"{side}_{name}"] for name in _FOREARM_BONES}
            self._hands[side] = _Mesh(parts, hands[side])
            self._bodies[side] = _Mesh(parts, {*range(HEAD_BONE + 1)} - hands["l"] - hands["r"] - own_forearm)
        self._face = head.parts[head.points["2.1"][0]] if "2.1" in head.points else None
        self._cameras = [Camera(head, size, 0).uniforms["projection"] for size in ((512, 512), (360, 640))]

    def faults(self, faps: Floats, baps: Floats, fps: float) -> Faults:
        head, angles = self._head, baps.astype(float) * ANGLE_UNIT_RAD
        in_body = in_hand = 0.0
        past_edge = -1.0
        for face, body in zip(faps, baps, strict=True):
            matrices = head.bone_matrices(face, body)
            hands = {side: mesh.posed(matrices) for side, mesh in self._hands.items()}
            for side, other in (SIDES, SIDES[::-1]):
                own, trunk = hands[side], self._bodies[side]
                in_hand = max(in_hand, _depth(own, hands[other], self._hands[other].triangles))
                in_body = max(in_body, _depth(own, trunk.posed(matrices), trunk.triangles))
                if self._face and own[:, 1].max() > head.rest_points["2.1"][1] - 2 * _NEAR:
                    in_body = max(in_body, _depth(own, head.posed(self._face, face, body), self._face.triangles))
                past_edge = max(past_edge, self._past_edge(own))
        assert head.body is not None
        places = head.body.skeleton.posed(angles)[1]
        speed, change = (
            fps * float(np.linalg.norm(np.diff(places, n, axis=0), axis=-1).max(initial=0)) for n in (1, 2)
        )
        return Faults(
            float(np.degrees(np.maximum(angles - HIGHEST, LOWEST - angles).max(initial=0))),
            1000 * in_body,
            1000 * in_hand,
            speed,
            change,
            past_edge,
        )

    def _past_edge(self, points: Array) -> float:
        seen = np.column_stack([points - self._head.pivot, np.ones(len(points))]) @ np.array(self._cameras)
        return float(np.abs(seen[..., :2] / seen[..., 3:]).max() - 1)


def _hand_bones(side: str) -> set[int]:
    own = {at for at, bone in enumerate(BONES) if bone.name.startswith(f"{side}_")}
    return own - {BONE[f"{side}_{name}"] for name in _ARM_BONES + _FOREARM_BONES}


def _depth(points: Floats, vertices: Floats, triangles: Indices) -> float:
    """How far the deepest of the points is inside a mesh: behind its nearest vertex, and enclosed by it."""
    is_near = ((vertices > points.min(axis=0) - _NEAR) & (vertices < points.max(axis=0) + _NEAR)).all(axis=1)
    if not (around := triangles[is_near[triangles].any(axis=1)]).size:
        return 0.0
    near = np.flatnonzero(is_near)
    gaps, nearest = KDTree(vertices[near], compact_nodes=False, balanced_tree=False).query(
        points, distance_upper_bound=_NEAR
    )
    points, nearest = points[np.isfinite(gaps)], near[nearest[np.isfinite(gaps)]]
    behind = ((vertices[nearest] - points) * vertex_normals(vertices, around)[nearest]).sum(axis=1)
    suspects = [at for at in np.argsort(-behind)[:_SUSPECTS] if behind[at] > 0]
    return float(next((behind[at] for at in suspects if _winding(points[at], vertices[triangles]) > 0.5), 0.0))


def _winding(point: Floats, corners: Floats) -> float:
    """The share of all directions in which a point sees the back of a mesh: 1 inside it, and 0 outside."""
    rays = corners - point
    a, b, c = (rays / np.linalg.norm(rays, axis=-1, keepdims=True)).transpose(1, 0, 2)
    volume = (a * np.cross(b, c)).sum(axis=1)
    return float(np.arctan2(volume, 1 + (a * b + b * c + c * a).sum(axis=1)).sum() / (2 * np.pi))
