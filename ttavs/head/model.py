"""A rigged head: meshes with one displacement field for each FAP, and joints for the eyes and neck."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ttavs.body.bones import CHEST, HEAD_BONE
from ttavs.body.skeleton import Skeleton, rigid
from ttavs.datatypes.arrays import Array, Indices
from ttavs.errors import InputError
from ttavs.head.drive import Drive
from ttavs.mpeg4 import COLUMN, FAP_COUNT, LOW_LEVEL, measure_fapu
from ttavs.mpeg4.points import ANGLE_UNIT_RAD

Floats = NDArray[np.floating]

SHADERS = ("skin", "mouth", "eye", "hair", "cloth", "lashes", "painted")
PIVOT = "7.1"


class Framing(NamedTuple):
    """What the camera takes in, in metres. A picture that is too narrow for it gains room above and below."""

    centre: tuple[float, float, float]
    half_height: float
    half_width: float
    distance: float
    room_below: float = 0.0  # the most that it gains there, as far as there is a body to show


# The usual frame, in eye spans: its centre's drop below the eyes, and half its height.
FRAME_DROP, FRAME_HALF_HEIGHT = 0.55, 2.72


def head_and_shoulders(between_eyes: Floats, eye_span: float) -> Framing:
    x, y, z = between_eyes.tolist()
    return Framing((x, y - FRAME_DROP * eye_span, z), FRAME_HALF_HEIGHT * eye_span, 1.9 * eye_span, 16 * eye_span)


# A body's frame, in lengths of its arm to the wrist: how far it reaches below the shoulders and above the head, the
# least half width that leaves room for gestures, and the camera's distance.
_BODY_BELOW, _BODY_ABOVE, _BODY_HALF_WIDTH, _BODY_DISTANCE = 1.08, 0.1, 0.92, 6.0
_LEGS_SHOWN, _LEGS_SPARE = 0.75, 0.12  # at most, in a tall picture; and what stays below its edge


class Binding(NamedTuple):
    """Which bones each vertex follows. A bone is an index into `BONES`, or else `HEAD_BONE`."""

    bones: Indices  # (vertices, 4)
    weights: Floats  # (vertices, 4), which sum to 1


@dataclass(frozen=True, eq=False)
class Part:
    """One mesh with one material. Lengths are metres."""

    name: str
    shader: str  # one of SHADERS
    positions: Floats  # (vertices, 3)
    triangles: Indices  # (triangles, 3)
    normals: Floats  # (vertices, 3)
    turn: Floats  # (vertices,): 1 turns with the head, 0 stays with the shoulders
    morphs: Mapping[str, Floats] = field(default_factory=dict)  # (vertices, 3) for one FAPU, or a whole shape
    # What the shader needs besides: uv, color (linear), tangent, gloss, shading.
    attributes: Mapping[str, Floats] = field(default_factory=dict)
    images: Mapping[str, bytes] = field(default_factory=dict)  # albedo and creases, as PNG or JPEG
    is_translucent: bool = False
    eye: str | None = None  # "l" or "r" if it turns with that eyeball
    is_two_sided: bool = False
    shapes: tuple[str, ...] = ()  # those of its head's drive
    binding: Binding | None = None  # for a part of a body, which has no morphs and whose `turn` is 0

    @cached_property
    def columns(self) -> list[int]:
        """Where each morph's weight is in `Head.controls`."""
        return [COLUMN[name] if name in COLUMN else FAP_COUNT + self.shapes.index(name) for name in self.morphs]

    @cached_property
    def _basis(self) -> sparse.csr_array:
        """`(vertices * 3, morphs)`, so that a frame is one product."""
        return sparse.csr_array(np.array([*self.morphs.values()], np.float32).reshape(-1, self.positions.size).T)

    def morphed(self, controls: Floats) -> Floats:
        return self.positions + (self._basis @ controls[self.columns].astype(np.float32)).reshape(-1, 3)

    def morphs_by_control(self, controls: int) -> sparse.csr_array:
        """`(vertices * 3, controls)`: what each of `Head.controls` adds to the positions."""
        basis, columns = self._basis, np.array(self.columns, int)
        return sparse.csr_array((basis.data, columns[basis.indices], basis.indptr), (basis.shape[0], controls))


@dataclass(frozen=True, eq=False)
class Body:
    """Skinned meshes in the pose in which they were modelled. The head's own parts ride on the chest."""

    skeleton: Skeleton
    unbind: Array  # (bones, 4, 4): from the meshes' space into each bone's own
    parts: Mapping[str, Part]  # named unlike any of the head's
    hides: tuple[str, ...] = ()  # the head's parts whose place it takes, which hold no feature points


@dataclass(frozen=True, eq=False)
class Head:
    parts: Mapping[str, Part]
    points: Mapping[str, tuple[str, int]]  # its feature points but the pivot, as a part and a vertex
    pivot: Floats  # feature point 7.1, about which the head turns
    eye_centres: Mapping[str, Floats]
    framing: Framing
    lip_lines: tuple[Indices, ...] = ()  # where the upper and the lower lip touch: skin vertices in order of x
    credit: str = ""
    drive: Drive | None = None  # for morphs that are not FAPs
    licence: Mapping[str, str] = field(default_factory=dict)  # its maker's terms, by what each is about
    body: Body | None = None

    def framed(self, framing: str) -> "Head":
        """What is shown with that option: the head with no body, or with its body's parts among its own."""
        if framing == "head":
            return replace(self, body=None) if self.body else self
        if self.body is None:
            raise InputError(
                'This head has no body with arms, so it can only be shown with the framing "head". '
                "The built-in presenters have one, and so has an imported avatar whose skeleton has arms."
            )
        parts = {name: part for name, part in self.parts.items() if name not in self.body.hides}
        return replace(self, parts={**self.body.parts, **parts}, framing=self._upper_body(self.body))

    def _upper_body(self, body: Body) -> Framing:
        skeleton = body.skeleton
        shoulder, chest = skeleton.place("l_shoulder"), skeleton.place("vt6")
        arm = float(np.linalg.norm(skeleton.place("l_wrist") - shoulder))
        crown = max(float(part.positions[:, 1].max()) for part in self.parts.values() if part.binding is None)
        bottom, top = float(shoulder[1]) - _BODY_BELOW * arm, crown + _BODY_ABOVE * arm
        centre = float(chest[0]), (top + bottom) / 2, float(shoulder[2]) + 0.3 * arm
        lowest, half = min(float(part.positions[:, 1].min()) for part in body.parts.values()), (top - bottom) / 2
        room = float(np.clip(bottom - lowest - _LEGS_SPARE * arm, 0, _LEGS_SHOWN * arm))
        return Framing(centre, half, max(_BODY_HALF_WIDTH * arm, half), _BODY_DISTANCE * arm, room)

    def bone_matrices(self, faps: Floats, baps: Floats) -> Array:
        """What moves the vertices for one frame, as `(bones + 1, 4, 4)`. The last is the head's."""
        assert self.body is not None
        bones = self.body.skeleton.matrices(baps.astype(float) * ANGLE_UNIT_RAD) @ self.body.unbind
        turn = head_rotation(faps).astype(float)
        return np.insert(bones, HEAD_BONE, bones[CHEST] @ rigid(turn, self.pivot - turn @ self.pivot), axis=0)

    @cached_property
    def rest_points(self) -> dict[str, Floats]:
        return {name: self.parts[part].positions[at] for name, (part, at) in self.points.items()} | {PIVOT: self.pivot}

    @cached_property
    def fapu(self) -> dict[str, float]:
        """The units, measured on the mesh."""
        return measure_fapu(self.rest_points)

    def controls(self, faps: Floats) -> Floats:
        """FAPs as `(frames, 68)`, followed by the weights of the drive's shapes."""
        return np.hstack([faps, self.drive.weights(faps.astype(float))]) if self.drive else faps

    def shape(self, part: Part, controls: Floats) -> Floats:
        """A part's vertices for one frame, before the head turns."""
        positions = part.morphed(controls)
        if part.eye is None:
            return positions
        centre = self.eye_centres[part.eye]
        return (positions - centre) @ eye_rotation(controls, part.eye).T + centre

    def posed(self, part: Part, faps: Floats, baps: Floats | None = None) -> Floats:
        """A part's vertices with the head turned too, and the body if there are BAPs, as they are drawn."""
        positions = part.positions if part.binding else self.shape(part, self.controls(faps[None])[0])
        turned = (positions - self.pivot) @ head_rotation(faps).T + self.pivot
        positions = positions + part.turn[:, None] * (turned - positions)
        if baps is None:
            return positions
        matrices = self.bone_matrices(faps, baps)[:, :3]
        if part.binding is None:
            return np.asarray(positions @ matrices[CHEST, :, :3].T + matrices[CHEST, :, 3])
        each = np.einsum("vk,vkij->vij", part.binding.weights, matrices[part.binding.bones])
        return np.asarray(np.einsum("vij,vj->vi", each[:, :, :3], positions) + each[:, :, 3])

    def zone(self, point: str) -> dict[str, Floats]:
        """By part, how fully each vertex follows a feature point, from 0 to 1. A part that stays still is left out."""
        faps = [fap for fap in LOW_LEVEL if fap.point == point]
        zones = {}
        for part in self.parts.values():
            moves = [
                np.linalg.norm(part.morphs[f.name], axis=1) / self.fapu[f.unit] for f in faps if f.name in part.morphs
            ]
            if moves and not part.is_translucent:
                zones[part.name] = np.minimum(np.max(moves, axis=0), 1)
        return zones

    def lip_gaps(self, faps: Floats) -> Floats:
        """The opening along the lip line in MNS, as `(frames, places)`. Lips that cross give less than 0."""
        skin = self.parts["skin"]
        upper, lower = (
            skin.positions[line]
            + np.tensordot(
                faps[:, [COLUMN[name] for name in skin.morphs]],
                np.stack([morph[line] for morph in skin.morphs.values()]),
                1,
            )
            for line in self.lip_lines
        )
        gaps = [
            top[:, 1] - np.interp(top[:, 0], *bottom[np.argsort(bottom[:, 0])].T[:2])
            for top, bottom in zip(upper, lower, strict=True)
        ]
        return np.array(gaps, np.float32).reshape(len(faps), -1) / self.fapu["MNS"]


def head_rotation(faps: Floats) -> Floats:
    return _rotation(faps[COLUMN["head_pitch"]], faps[COLUMN["head_yaw"]], faps[COLUMN["head_roll"]])


def eye_rotation(faps: Floats, side: str) -> Floats:
    return _rotation(faps[COLUMN[f"pitch_{side}_eyeball"]], faps[COLUMN[f"yaw_{side}_eyeball"]], 0)


def _rotation(pitch: float, yaw: float, roll: float) -> Floats:
    """Roll, then pitch, then yaw, in AU. Positive is to the right, down, and to the left."""
    angles = np.array([pitch, yaw, roll]) * ANGLE_UNIT_RAD
    (cx, cy, cz), (sx, sy, sz) = np.cos(angles), np.sin(angles)
    about_x, about_y = (
        np.array([[1, 0, 0], [0, cx, -sx], [0, sx, cx]]),
        np.array([[cy, 0, sy], [0, 1, 0], [-sy, 0, cy]]),
    )
    return np.asarray(about_y @ about_x @ np.array([[cz, -sz, 0], [sz, cz, 0], [0, 0, 1]]), np.float32)


def triangles_at_vertices(triangles: Indices, vertices: int) -> sparse.csr_array:
    owners = np.repeat(np.arange(len(triangles)), 3)
    return sparse.csr_array(
        (np.ones(triangles.size, np.float32), (triangles.ravel(), owners)), (vertices, len(triangles))
    )


def vertex_normals(
    positions: NDArray[np.floating], triangles: Indices, around: sparse.csr_array | None = None
) -> Floats:
    """Unit normals, weighted by area. `around` is `triangles_at_vertices`, if the caller has it."""
    a, b, c = positions.take(triangles.T, axis=0)
    sums = (triangles_at_vertices(triangles, len(positions)) if around is None else around) @ np.cross(b - a, c - a)
    return np.asarray(sums / (np.sqrt(np.einsum("ij,ij->i", sums, sums))[:, None] + 1e-30), np.float32)
