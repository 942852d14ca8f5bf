"""Checks frames of a body on its real meshes, and not on the solids that its gestures were solved with."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import KDTree

from ttavs.body.bones import BONE, BONES, HEAD_BONE, HIGHEST, LOWEST, SIDES
from ttavs.datatypes.arrays import Array, Indices
from ttavs.head.model import Floats, Head, Part, vertex_normals
from ttavs.mpeg4.points import ANGLE_UNIT_RAD
from ttavs.render.camera import Camera
from ttavs.render.look import VIEW_TURNS_DEGREES

# How far from a vertex, in metres, a point is looked for. A deeper one has shallower ones between it and the wrist.
_NEAR_BODY, _NEAR_HAND = 0.03, 0.012
_STILL_RAD = 0.004  # a frame whose joints all lie this near those of the last one checked is not checked again
_ARM_BONES = ("sternoclavicular", "shoulder", "upper_arm_top")
_FOREARM_BONES = ("elbow", "forearm_top", "forearm_middle")
_PICTURES = (((512, 512), "front"), ((360, 640), "front"), ((512, 512), "side"))
_SUSPECTS = 6  # of the deepest points, so many are tested for being inside


class Faults(NamedTuple):
    """The worst of some frames."""

    past_limit_degrees: float
    in_body_mm: float  # a hand in the trunk, the face or the other sleeve
    in_hand_mm: float
    speed: float  # of any point of a hand, in metres a second
    speed_change: float  # from one frame to the next, likewise
    past_edge: float  # as a share of half the picture; below 0 is inside


class _Surface(NamedTuple):
    vertices: Floats
    normals: Callable[[], Floats]
    triangles: Indices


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
        rest, weights = np.vstack(positions), np.vstack(rows)[:, :, None]
        places, normals = (
            np.column_stack([vectors, np.full(len(rest), w)])[:, None]
            for vectors, w in ((rest, 1), (vertex_normals(rest, self.triangles), 0))
        )
        self._places, self._normals = (
            sparse.csr_array((weights * each).reshape(len(rest), -1)) for each in (places, normals)
        )

    def posed(self, matrices: Array) -> _Surface:
        columns = matrices[:, :3].transpose(0, 2, 1).reshape(-1, 3)
        return _Surface(np.asfortranarray(self._places @ columns), lambda: self._normals @ columns, self.triangles)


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
        places = self._face.positions if self._face else np.zeros((1, 3))
        self._face_corners = np.array([places.min(axis=0), places.max(axis=0)])
        cameras = [Camera(head, size, VIEW_TURNS_DEGREES[view]).uniforms for size, view in _PICTURES]
        self._cameras = np.array(
            [np.vstack([each["view_turn"] @ each["projection"][:3], each["projection"][3]]) for each in cameras]
        )

    def faults(self, faps: Floats, baps: Floats, fps: float) -> Faults:
        head, angles = self._head, baps.astype(float) * ANGLE_UNIT_RAD
        in_body = in_hand = 0.0
        past_edge = -1.0
        checked = np.full(len(HIGHEST), np.inf)
        for face, body, turns in zip(faps, baps, angles, strict=True):
            if np.abs(turns - checked).max() < _STILL_RAD:
                continue
            matrices, checked = head.bone_matrices(face, body), turns
            hands = {side: mesh.posed(matrices) for side, mesh in self._hands.items()}
            for side, other in (SIDES, SIDES[::-1]):
                own = hands[side].vertices
                in_hand = max(in_hand, _depth(own, hands[other], _NEAR_HAND))
                in_body = max(in_body, _depth(own, self._bodies[side].posed(matrices), _NEAR_BODY))
                if self._face and self._is_near_face(own, matrices[HEAD_BONE]):
                    skin, triangles = head.posed(self._face, face, body), self._face.triangles
                    surface = _Surface(skin, partial(vertex_normals, skin, triangles), triangles)
                    in_body, checked = max(in_body, _depth(own, surface, _NEAR_BODY)), checked + np.inf  # as it moves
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

    def _is_near_face(self, points: Floats, head_matrix: Array) -> bool:
        local = (points - head_matrix[:3, 3]) @ head_matrix[:3, :3]
        return bool(_within(local, self._face_corners, _NEAR_BODY).any())

    def _past_edge(self, points: Floats) -> float:
        seen = (points - self._head.pivot) @ self._cameras[:, :3] + self._cameras[:, 3:]
        return float(np.abs(seen[..., :2] / seen[..., 3:]).max() - 1)


def _hand_bones(side: str) -> set[int]:
    own = {at for at, bone in enumerate(BONES) if bone.name.startswith(f"{side}_")}
    return own - {BONE[f"{side}_{name}"] for name in _ARM_BONES + _FOREARM_BONES}


def _within(points: Floats, others: Floats, margin: float) -> NDArray[np.bool_]:
    """Which of the points are in the box round the others."""
    return np.asarray(((points > others.min(axis=0) - margin) & (points < others.max(axis=0) + margin)).all(axis=1))


def _depth(points: Floats, surface: _Surface, reach: float) -> float:
    """How far the deepest of the points is inside a mesh: behind its nearest vertex, and enclosed by it."""
    vertices = surface.vertices
    if not (near := np.flatnonzero(_within(vertices, points, reach))).size:
        return 0.0
    points = points[_within(points, vertices[near], reach)]
    tree = KDTree(vertices[near], compact_nodes=False, balanced_tree=False)
    gaps, nearest = tree.query(points, distance_upper_bound=reach)
    if not (is_found := np.isfinite(gaps)).any():
        return 0.0
    points, nearest = points[is_found], near[nearest[is_found]]
    behind = ((vertices[nearest] - points) * surface.normals()[nearest]).sum(axis=1)
    suspects = [at for at in np.argsort(-behind)[:_SUSPECTS] if behind[at] > 0]
    inside = (behind[at] for at in suspects if _winding(points[at], vertices[surface.triangles]) > 0.5)
    return float(next(inside, 0.0))


def _winding(point: Floats, corners: Floats) -> float:
    """The share of all directions in which a point sees the back of a mesh: 1 inside it, and 0 outside."""
    rays = corners - point
    a, b, c = (rays / np.linalg.norm(rays, axis=-1, keepdims=True)).transpose(1, 0, 2)
    volume = (a * np.cross(b, c)).sum(axis=1)
    return float(np.arctan2(volume, 1 + (a * b + b * c + c * a).sum(axis=1)).sum() / (2 * np.pi))
