"""A head's parts joined into one mesh, so that a frame is a few large sums and a few draw calls. It needs no OpenGL."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ttavs.animation.standing import still_body
from ttavs.datatypes.arrays import Indices
from ttavs.head.measuring import figure_of
from ttavs.head.model import Floats, Head, Part, eye_rotation, head_rotation, triangles_at_vertices, vertex_normals
from ttavs.mpeg4 import FAP_COUNT
from ttavs.render.creases import crease_depths, maps_shown
from ttavs.render.rig import LID_POINTS, features_of
from ttavs.render.skinning import Skinning

_ROW = np.dtype("V12")  # three floats as one item, which numpy moves several times as quickly


@dataclass(frozen=True, eq=False)
class Batch:
    """Parts that one program draws."""

    like: Part  # the first of them
    triangles: slice


class Posed(NamedTuple):
    positions: Floats  # (vertices, 3), before the head turns and the chest moves
    normals: Floats
    uniforms: dict[str, Floats]
    lids: dict[str, tuple[float, ...]]
    creases_shown: int  # one bit for each crease map
    chest: Floats | None = None  # (4, 4): with a body, the motion that carries everything
    tangents: Floats | None = None  # (vertices, 4), if the body has any


class Mesh:
    def __init__(self, head: Head) -> None:
        """`head` is as `Head.framed` gives it."""
        self.head = head
        alike = _grouped_by_material(head.parts)
        self._parts = parts = [part for group in alike for part in group]
        self.vertices = dict(
            zip((part.name for part in parts), _slices([len(p.positions) for p in parts]), strict=True)
        )
        spans = _slices([sum(len(part.triangles) for part in group) for group in alike])
        self.batches = [Batch(group[0], span) for group, span in zip(alike, spans, strict=True)]
        self.triangles = np.vstack([part.triangles.astype(int) + self.vertices[part.name].start for part in parts])
        self.corners = np.ascontiguousarray(self.triangles.T)
        self.positions = np.vstack([part.positions for part in parts], dtype=np.float32)
        self.normals = np.vstack([part.normals for part in parts], dtype=np.float32)
        self.turn = np.hstack([part.turn for part in parts], dtype=np.float32)
        self.points = {name: self.vertices[part].start + at for name, (part, at) in head.points.items()}
        controls = head.controls(np.zeros((1, FAP_COUNT))).shape[1]
        self._morphs = sparse.vstack([part.morphs_by_control(controls) for part in parts], "csr")
        self._eyes = [part for part in parts if part.eye]
        is_morphed = (np.diff(self._morphs.indptr).reshape(-1, 3) > 0).any(axis=1)
        is_eye = self.joined({part.name: np.ones(len(part.positions)) for part in self._eyes}, ()) > 0
        self.movable = np.unique(self._touching(is_morphed | is_eye | (self.turn > 0)))
        self._bending = np.unique(self._touching(is_morphed & ~is_eye))  # the vertices whose normals change
        self._bent = np.asfortranarray(self._touching(np.isin(np.arange(len(self.turn)), self._bending)))
        self._around = triangles_at_vertices(self._bent, len(self.turn))[self._bending]
        # The stored normals know of surface beyond a part's edges; these keep that knowledge.
        self._normal_offsets = self.normals[self._bending] - vertex_normals(self.positions, self._bent, self._around)
        bound = [part for part in parts if part.binding]
        self._skinning = Skinning(head, bound) if head.body else None
        self._bound = np.flatnonzero(self.joined({part.name: np.ones(len(part.positions)) for part in bound}, ()))

    def joined(self, by_part: Mapping[str, Floats], shape: tuple[int, ...]) -> Floats:
        """A value of that shape for each vertex, which is 0 in the parts that are left out."""
        values = np.zeros((len(self.turn), *shape), np.float32)
        for name, own in by_part.items():
            values[self.vertices[name]] = own.reshape(-1, *shape)
        return values

    def triangles_of(self, is_chosen: Callable[[Part], bool]) -> NDArray[np.bool_]:
        """By triangle, whether its part is a chosen one."""
        return np.repeat([is_chosen(part) for part in self._parts], [len(part.triangles) for part in self._parts])

    @cached_property
    def attributes(self) -> dict[str, Floats]:
        """What the shaders need besides positions and normals."""
        parts = self.head.parts.values()
        shapes = {name: values.shape[1:] for part in parts for name, values in part.attributes.items()}
        return {"turn": self.turn} | {
            name: self.joined({part.name: part.attributes[name] for part in parts if name in part.attributes}, shape)
            for name, shape in shapes.items()
        }

    def pose(self, parameters: Floats) -> Posed:
        """For 68 FAPs, and then the BAPs if there is a body. A body that is given none is at rest."""
        faps, baps = parameters[:FAP_COUNT], parameters[FAP_COUNT:]
        posed = self._face(faps)
        if self._skinning is None:
            return posed
        body, tangents = self._skinning.skinned(faps, baps if len(baps) else self._resting), None
        posed.positions.view(_ROW)[self._bound] = body.positions.view(_ROW)
        posed.normals.view(_ROW)[self._bound] = body.normals.view(_ROW)
        if body.tangents is not None:
            tangents = self.attributes["tangent"].copy()
            tangents[self._bound, :3] = body.tangents
        return posed._replace(uniforms=posed.uniforms | body.uniforms, chest=body.chest, tangents=tangents)

    @cached_property
    def _resting(self) -> Floats:
        return still_body(figure_of(self.head))

    def _face(self, faps: Floats) -> Posed:
        head, controls = self.head, self.head.controls(faps[None])[0]
        positions = self.positions + (self._morphs @ controls.astype(np.float32)).reshape(-1, 3)
        normals = self.normals.copy()
        bent = vertex_normals(positions, self._bent, self._around) + self._normal_offsets
        normals.view(_ROW)[self._bending] = bent.view(_ROW)
        lids: dict[str, tuple[float, ...]] = {}
        for part in self._eyes:
            side, own = str(part.eye), self.vertices[part.name]
            centre, rotation = head.eye_centres[side], eye_rotation(controls, side).T
            positions[own], normals[own] = (positions[own] - centre) @ rotation + centre, normals[own] @ rotation
            if part.shader == "eye":
                edge = positions.take([self.points[point] for point in LID_POINTS[side]], axis=0)
                lids[side] = (*_parabola_through(edge), 1024 * head.fapu["IRISD"])
        creases = crease_depths(faps)
        uniforms = {"head_turn": head_rotation(faps).T, **creases}
        if head.points:  # a model that is still being looked over has none
            uniforms["lips"] = positions[self.points["2.2"]]
        return Posed(positions, normals, uniforms, lids, maps_shown(creases))

    def _touching(self, is_chosen: NDArray[np.bool_]) -> Indices:
        return self.triangles[is_chosen[self.triangles].any(axis=1)]


def _parabola_through(points: Floats) -> tuple[float, float, float]:
    """The a, b and c of y = ax² + bx + c."""
    (x0, y0, _), (x1, y1, _), (x2, y2, _) = points.tolist()
    slope = (y1 - y0) / (x1 - x0)
    a = ((y2 - y1) / (x2 - x1) - slope) / (x2 - x0)
    return a, slope - a * (x0 + x1), y0 - x0 * (slope - a * x1)


def _grouped_by_material(parts: Mapping[str, Part]) -> list[list[Part]]:
    """Translucent parts are not joined, as their order shows."""
    groups: dict[object, list[Part]] = {}
    for part in parts.values():
        material = part.shader, tuple(part.images.items()), part.is_two_sided, part.shader == "eye" and part.eye
        groups.setdefault(part if part.is_translucent else (material, features_of(part)), []).append(part)
    return list(groups.values())


def _slices(lengths: list[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(lengths, initial=0))]
