"""Influence zones: from feature points on a skin mesh to one displacement field for each FAP.

Each point has a zone, measured along the surface so that one lip does not drag the other. It falls
off as a Gaussian RBF at the lips and a raised cosine elsewhere. Zones overlap, so their gains are
solved for: a FAP moves its own point by exactly one FAPU in the standard's direction, and moves no
other point in a direction that has a FAP of its own.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicSpline
from scipy.sparse.csgraph import dijkstra

from ttavs.datatypes.arrays import Array, Indices, smoothstep
from ttavs.mpeg4 import LOW_LEVEL, Fap

Lines = tuple[Indices, Indices]  # the upper and lower edge of an opening, corner to corner in order of x

# Sizes are shares of the distance between the eyes, set by eye on the default head.
_RADII = {"2.1": 0.6, "2.10": 0.33, "3": 0.2, "4": 0.56, "5": 0.62, "9": 0.25, "10": 0.42}
_LIP_SIGMA, _PUSH_SIGMA, _INNER_CORNER_SIGMA, _OUTER_CORNER_SIGMA = 0.135, 0.25, 0.07, 0.25
_LIP_EDGE_REACH, _LID_EDGE_REACH = 0.11, 0.13
# How far the inner and the outer corner of an eye sink as its lower lid rises. That bends a smiling eye into an arch.
_INNER_BOW, _OUTER_BOW = 0.15, 0.45
_SMOOTHING_STEPS = 6
_NEGLIGIBLE = 0.002  # of the point's own movement

SKIN_FAPS = tuple(
    fap for fap in LOW_LEVEL if not any(part in fap.name for part in ("eyeball", "pupil", "tongue", "head"))
)
LIP_POINTS = (("2.5", "2.7", "2.2", "2.6", "2.4"), ("2.5", "2.9", "2.3", "2.8", "2.4"))


@dataclass(frozen=True, eq=False)
class Skin:
    positions: Array  # (vertices, 3)
    triangles: Indices
    points: Mapping[str, int]  # the vertex of each feature point on the skin
    lips: Lines
    lids: Mapping[str, Lines]  # for "l" and "r"

    @cached_property
    def neighbours(self) -> sparse.csr_array:
        ends = self.triangles.ravel(), np.roll(self.triangles, 1, axis=1).ravel()
        edges = sparse.csr_array((np.ones(self.triangles.size), ends), (len(self.positions),) * 2)
        return ((edges + edges.T) > 0).astype(float)

    @cached_property
    def _paths(self) -> sparse.csr_array:
        """Steps of one or two edges, which follow a straight line better than single edges do."""
        start, end = (self.neighbours @ self.neighbours).nonzero()
        return sparse.csr_array(
            (np.linalg.norm(self.positions[start] - self.positions[end], axis=1) + 1e-9, (start, end))
        )

    def distance_from(self, vertices: Indices | list[int]) -> tuple[Array, Indices]:
        """For each vertex, the distance along the surface to the nearest of `vertices`, and which that is."""
        distance, _, nearest = dijkstra(self._paths, indices=vertices, min_only=True, return_predecessors=True)
        return distance, nearest

    def smoothed(self, values: Array, steps: int) -> Array:
        mean = sparse.diags_array(1 / self.neighbours.sum(axis=1)) @ self.neighbours
        for _ in range(steps):
            values = (values + mean @ values) / 2
        return values


def displacement_fields(skin: Skin, fapu: Mapping[str, float], sculpted: Mapping[str, Array]) -> dict[str, Array]:
    """For each FAP of the skin, how far one FAPU moves each vertex, as `(vertices, 3)`.

    `sculpted` holds shapes, of any size, that some FAPs start from; the zones carry the rest.
    """
    zones = _Zones(skin, 1024 * fapu["ES"])
    fields = {}
    for fap in SKIN_FAPS:
        field = np.zeros_like(skin.positions)
        if fap.name in sculpted:
            field = sculpted[fap.name] / (sculpted[fap.name][skin.points[fap.point]] @ fap.axis)
        for _ in range(3):  # each step disturbs the other a little
            field = zones.fit_edges(zones.fit_points(field, fap), fap)
        field = zones.fit_points(field, fap)
        field[np.linalg.norm(field, axis=1) < _NEGLIGIBLE] = 0
        fields[fap.name] = field * fapu[fap.unit]
    return fields


def _raised_cosine(share: Array) -> Array:
    return 0.5 + 0.5 * np.cos(np.pi * np.minimum(share, 1))


class _Zones:
    def __init__(self, skin: Skin, eye_span: float) -> None:
        self._skin, self._span = skin, eye_span
        self._zones: dict[tuple[str, int], Array] = {}
        self._to_lips = skin.distance_from(np.concatenate(skin.lips))
        self._to_lids = {side: skin.distance_from(np.concatenate(lines)) for side, lines in skin.lids.items()}
        # The lids' edges lie on the eyeball and the nose on bone, so neighbours do not pull them along.
        self._off_lids = smoothstep(np.minimum(self._to_lids["l"][0], self._to_lids["r"][0]) / (0.24 * eye_span))
        from_nose = skin.positions - skin.positions[skin.points["9.15"]]
        self._off_nose = 1 - smoothstep(from_nose[:, 1] / (0.17 * eye_span) + 0.8) * smoothstep(
            1.9 - np.abs(from_nose[:, 0]) / (0.3 * eye_span)
        )

    def _zone(self, point: str, axis: int) -> Array:
        if (point, axis) not in self._zones:
            group = point.split(".")[0]
            distance = self._skin.distance_from([self._skin.points[point]])[0] / self._span
            if radius := _RADII.get(point, _RADII.get(group)):
                zone = _raised_cosine(distance / radius)
            else:
                corners = {
                    "2.4": _INNER_CORNER_SIGMA,
                    "2.5": _INNER_CORNER_SIGMA,
                    "8.3": _OUTER_CORNER_SIGMA,
                    "8.4": _OUTER_CORNER_SIGMA,
                }
                sigma = corners.get(point, _PUSH_SIGMA if axis == 2 else _LIP_SIGMA)
                zone = np.exp(-(distance**2) / (2 * sigma**2)) * smoothstep(4 - distance / sigma) * self._off_nose
            self._zones[point, axis] = self._skin.smoothed(
                zone if group == "3" else zone * self._off_lids, _SMOOTHING_STEPS
            )
        return self._zones[point, axis]

    def fit_points(self, field: Array, fap: Fap) -> Array:
        """Adds to `field` the mixture of zones that puts every feature point where it belongs."""
        field = field.copy()
        for axis in range(3):
            # The boss of the chin rides on the jaw; its own FAP is what it does besides.
            held = {other.point for other in SKIN_FAPS if other.axis[axis]} - ({"2.10"} if "jaw" in fap.name else set())
            points = sorted(held | {fap.point})
            vertices = [self._skin.points[point] for point in points]
            zones = np.stack([self._zone(point, axis) for point in points], axis=1)
            wanted = np.array([fap.axis[axis] * (point == fap.point) for point in points])
            field[:, axis] += zones @ np.linalg.solve(zones[vertices], wanted - field[vertices, axis])
        return field

    def fit_edges(self, field: Array, fap: Fap) -> Array:
        """Makes lips, and lids, meet along their whole length whenever their feature points meet."""
        skin, field = self._skin, field.copy()
        x, y = skin.positions[:, 0], skin.positions[:, 1]
        missing = np.zeros(len(x))
        knots = x[[skin.points[point] for point in LIP_POINTS[0]]]
        for line, points in zip(skin.lips, LIP_POINTS, strict=True):
            curve = CubicSpline(knots, field[[skin.points[point] for point in points], 1], bc_type="natural")
            missing[line] = curve(x[line]) - field[line, 1]
        field[:, 1] += self._spread(missing, self._to_lips, _LIP_EDGE_REACH)
        if "jaw" not in fap.name:  # curved lips that slid along each other would part
            for line, other in (skin.lips, skin.lips[::-1]):
                missing[line] = (np.interp(x[line], x[other], field[other, 0]) - field[line, 0]) / 2
            field[:, 0] += self._spread(missing, self._to_lips, _LIP_EDGE_REACH)
        if "eyelid" in fap.name:
            _, which, side, _ = fap.name.split("_")
            upper, lower = skin.lids[side]
            middle = x[skin.points[fap.point]]
            for line, moves in ((upper, which == "t"), (lower, which == "b")):
                gap = np.interp(x[line], np.sort(x[upper]), y[upper][np.argsort(x[upper])]) - np.interp(
                    x[line], np.sort(x[lower]), y[lower][np.argsort(x[lower])]
                )
                at_point = np.interp(middle, x[line], gap)
                outward = (x[line] - middle) / (np.ptp(x[line]) / 2) * (1 if side == "l" else -1)
                bow = np.where(outward > 0, _OUTER_BOW, _INNER_BOW) * outward**2 if which == "b" else 0
                missing[line] = moves * fap.axis[1] * gap / at_point - bow - field[line, 1]
            field[:, 1] += self._spread(missing, self._to_lids[side], _LID_EDGE_REACH)
        return field

    def _spread(self, on_edge: Array, to_edge: tuple[Array, Indices], reach: float) -> Array:
        distance, nearest = to_edge
        spread = on_edge[nearest] * _raised_cosine(distance / (reach * self._span))
        return np.where(distance == 0, spread, self._skin.smoothed(spread, 2))
