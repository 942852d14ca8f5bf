"""Where a face's parts are in its picture, from landmarks or from a few points."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline, RBFInterpolator

from ttavs.datatypes.arrays import Array
from ttavs.head import load_head
from ttavs.head.zones import LIP_POINTS
from ttavs.rigging.face.features import LID_POINTS
from ttavs.rigging.face.placing import frame_of
from ttavs.rigging.formats.points_file import NEEDED
from ttavs.rigging.geometry.cutting import Opening
from ttavs.vision import landmarks

PUPILS = {"l": "3.5", "r": "3.6"}
_SURFACE_LANDMARKS = 468
# The least height of these points above the lips, or below them, which leaves room for a mouth that is drawn high up.
_ABOVE_LIPS, _BELOW_LIPS = {"9.15": 13, "9.3": 18, "9.1": 16, "9.2": 16}, {"2.10": 18, "2.1": 28}


class Outline(NamedTuple):
    """In a `Canvas`'s millimetres."""

    points: dict[str, Array]
    lips: Opening
    lids: dict[str, Opening]
    irises: dict[str, Array]  # the centre, and four places on the rim; a drawing has none
    surface: Array  # places on the skin, which give its depth

    def corrected(self, given: Mapping[str, Array]) -> "Outline":
        """Bent until these points are at the given x and y."""
        shifts = {name: place[:2] - self.points[name][:2] for name, place in given.items()}
        # A pupil takes its lids along only if nobody has said where they are.
        loose = {PUPILS[side] for side in "lr" if given.keys() & {*np.ravel(LID_POINTS[side])}}
        whole = _warp(self.points, {name: shift for name, shift in shifts.items() if name not in loose})
        points = {name: whole(place) for name, place in self.points.items()}
        points |= {name: self.points[name] + np.append(shift, 0) for name, shift in shifts.items()}

        def bent(opening: Opening, names: tuple[tuple[str, ...], ...]) -> Opening:
            edges = []
            for edge, own in zip(opening[:2], names, strict=True):
                before, after = (np.array([each[name] for name in own]) for each in (self.points, points))
                knots = np.sort(before[:, 0]) + 1e-6 * np.arange(len(own))
                edges.append(edge + CubicSpline(knots, after - before)(edge[:, 0]))
            return Opening(edges[0], edges[1])

        return Outline(
            points,
            bent(self.lips, LIP_POINTS),
            {side: bent(lids, LID_POINTS[side]) for side, lids in self.lids.items()},
            {side: iris + points[PUPILS[side]] - iris[0] for side, iris in self.irises.items()},
            whole(self.surface),
        )


def from_landmarks(marks: Array) -> Outline:
    irises = {side: marks[own] for side, own in landmarks.IRISES.items()}
    return Outline(
        landmarks.features(marks) | {PUPILS[side]: iris[0] for side, iris in irises.items()},
        Opening(marks[list(landmarks.UPPER_LIP)], marks[list(landmarks.LOWER_LIP)]),
        {side: Opening(marks[list(upper)], marks[list(lower)]) for side, (upper, lower) in landmarks.LIDS.items()},
        irises,
        marks[:_SURFACE_LANDMARKS],
    )


def by_proportion(given: Mapping[str, Array]) -> Outline:
    """The presenter's face, stretched to these pupils and corners of the mouth."""
    hers = {name: place.astype(float) for name, place in load_head().rest_points.items()}
    matrix, offset = frame_of(hers["3.5"], hers["3.6"], np.array([0, 1, 0]))
    points = {name: matrix @ hers[name] + offset for name in landmarks.FEATURES}
    warp = _warp(points, {name: given[name][:2] - points[name][:2] for name in NEEDED})
    points = {name: warp(place) for name, place in points.items()}

    def through(names: tuple[tuple[str, ...], ...]) -> Opening:
        edges = (np.array([points[name] for name in own]) for own in names)
        upper, lower = (CubicSpline(np.linspace(0, 1, len(edge)), edge)(np.linspace(0, 1, 11)) for edge in edges)
        return Opening(upper, lower)

    lids = {side: through(LID_POINTS[side]) for side in "lr"}
    return Outline(points, through(LIP_POINTS), lids, {}, np.array([*points.values()]))


def with_room_for_lips(outline: Outline) -> Outline:
    points = {name: place.copy() for name, place in outline.points.items()}
    for name, least in _ABOVE_LIPS.items():
        points[name][1] = max(points[name][1], points["2.2"][1] + least)
    for name, least in _BELOW_LIPS.items():
        points[name][1] = min(points[name][1], points["2.3"][1] - least)
    return outline._replace(points=points)


def _warp(points: Mapping[str, Array], shifts: Mapping[str, Array]) -> Callable[[Array], Array]:
    knots = [points[name][:2] for name in shifts]
    spline = RBFInterpolator(knots, [(*shift, 0) for shift in shifts.values()], kernel="linear", smoothing=0.01)
    return lambda places: places + spline(places.reshape(-1, 3)[:, :2]).reshape(places.shape)
