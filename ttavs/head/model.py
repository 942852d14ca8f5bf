"""A rigged head: meshes with one displacement field for each FAP, and joints for the eyes and neck."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ttavs.datatypes.arrays import Indices
from ttavs.head.drive import Drive
from ttavs.mpeg4 import COLUMN, FAP_COUNT, LOW_LEVEL, measure_fapu
from ttavs.mpeg4.points import ANGLE_UNIT_RAD

Floats = NDArray[np.floating]

SHADERS = ("skin", "mouth", "eye", "hair", "cloth", "lashes", "painted")
PIVOT = "7.1"


class Framing(NamedTuple):
    """What the camera takes in, in metres. A picture that is too narrow for it gains room above."""

    centre: tuple[float, float, float]
    half_height: float
    half_width: float
    distance: float


# The usual frame, in eye spans: its centre's drop below the eyes, and half its height.
FRAME_DROP, FRAME_HALF_HEIGHT = 0.55, 2.72


def head_and_shoulders(between_eyes: Floats, eye_span: float) -> Framing:
    x, y, z = between_eyes.tolist()
    return Framing((x, y - FRAME_DROP * eye_span, z), FRAME_HALF_HEIGHT * eye_span, 1.9 * eye_span, 16 * eye_span)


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

    def posed(self, part: Part, faps: Floats) -> Floats:
        """A part's vertices with the head turned too, as the vertex shader does it."""
        positions = self.shape(part, self.controls(faps[None])[0])
        turned = (positions - self.pivot) @ head_rotation(faps).T + self.pivot
        return positions + part.turn[:, None] * (turned - positions)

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
