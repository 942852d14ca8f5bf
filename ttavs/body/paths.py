"""The way from one solved posture to another, on which no hand passes through the body or the other hand."""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from expressions.arms import resting
from expressions.postures import Posture, Vector
from ttavs.body.bones import BONE, HANDEDNESS, SIDES, TRUNK_COLUMNS
from ttavs.body.contact import blocked_stretches, distances, out_of_trunk, pair_reaches, shared
from ttavs.body.figure import Figure
from ttavs.body.reaching import ball_joint_angles, columns_of, mirror_of, shifted, swung, within_limits
from ttavs.body.reshaping import round_fingers
from ttavs.body.skeleton import local_rotations
from ttavs.body.solving import hand_of, solve
from ttavs.body.vectors import about, axis_and_angle, unit
from ttavs.datatypes.arrays import Array

# Shares of the way, closer together at the ends, where hands meet.
SHARES = (1 - np.cos(np.linspace(0, np.pi, 25))) / 2
# A detour is a shift of the wrist, times this. It rises at once, so that hands part before they slide.
_BULGE = np.sin(np.linspace(0, np.pi, len(SHARES)))
_PARTINGS = unit(np.array([way for way in product((0, 1), (-1, 0, 1), (-1, 0, 1)) if any(way)], float))
_EFFORTS = np.linalg.norm(_PARTINGS * (0.5, 1, 1), axis=1)  # both hands share a sideways parting
_WIDEST_DETOUR_CM, _BRUSHING_CM, _SPARE_CM = 22, 0.05, 0.3
_PASSING_CM = 0.5  # the gap that hands keep as they pass, half way; the balls miss a little of the skin between them
_WRIST_SHARE = 0.7  # of a detour; as the forearm swings, the fingers go farther than the wrist
_FASTEST_SETTING_OUT = 75  # centimetres a second, before a move is eased
_TRIES = 6


class Path(NamedTuple):
    angles: Array  # (len(SHARES), 186)
    seconds: float  # that it takes at an easy pace


@lru_cache(maxsize=1024)
def path_between(figure: Figure, start: Posture, end: Posture, swing: Vector = (0, 0, 0)) -> Path:
    """The hands that move `swing` aside by that much half way, so two such paths make a circle."""
    if end == resting() != start and not any(swing):
        out = path_between(figure, end, start)
        return out._replace(angles=out.angles[::-1])
    angles = _spherical(solve(figure, start), solve(figure, end))
    for side in (side for side in SIDES if hand_of(start, side).shape != hand_of(end, side).shape):
        angles = round_fingers(figure, angles, side, SHARES)
    leaning, angles[:, TRUNK_COLUMNS] = angles[:, TRUNK_COLUMNS], 0  # the solids are those of an upright trunk
    for side in (side for side in SIDES if any(swing) and hand_of(start, side) != hand_of(end, side)):
        if hand_of(end, side) not in (resting().hand, resting().other):
            angles[1:-1] = shifted(
                figure, angles[1:-1], side, np.outer(_BULGE[1:-1], np.array(swing) * mirror_of(side) * figure.cm)
            )
    may_slide = {side: hand_of(start, side).shape == hand_of(end, side).shape for side in SIDES}
    for _ in range(0 if start == end and not any(swing) else _TRIES):  # hands that stay need no room to pass
        centres = figure.centres(angles)
        shifts = {side: _round_trunk(figure, centres[side], side, may_slide[side]) for side in SIDES}
        moved = {side: centres[side] + _BULGE[:, None, None] * shifts[side] for side in SIDES}
        shifts = {side: shifts[side] + shift for side, shift in shared(_parting(figure, moved)).items()}
        if not any(shift.any() for shift in shifts.values()):
            break
        for side in (side for side in SIDES if shifts[side].any()):
            angles[1:-1] = swung(figure, angles[1:-1], side, _WRIST_SHARE * _BULGE[1:-1, None] * shifts[side])
    angles[:, TRUNK_COLUMNS] = leaning
    return Path(angles, _easy_seconds(figure, angles))


def _spherical(start: Array, end: Array) -> Array:
    """Shoulders turn along great circles, as in the Auslan tutor. For a hinge that is a steady change of its angle."""
    angles = start + SHARES[:, None] * (end - start)
    rotations = local_rotations(np.array([start, end]))
    for side in SIDES:
        mirror, columns = mirror_of(side), columns_of(side, "shoulder")
        first, last = mirror[:, None] * rotations[:, BONE[f"{side}_shoulder"]] * mirror
        axis, angle = axis_and_angle(first.T @ last)
        angles[1:-1, columns] = ball_joint_angles(first @ about(axis, SHARES[1:-1] * angle)) * HANDEDNESS[columns]
    return within_limits(angles)


def _round_trunk(figure: Figure, centres: Array, side: str, may_slide: bool) -> Array:
    """A hand that touches the body at either end is inside its slices there, and need only come out as it leaves."""
    shifts = out_of_trunk(figure, centres, side)
    depths = np.linalg.norm(shifts, axis=1)
    half_way = min(depths[0], depths[-1]) if may_slide else 0
    allowed = np.where(SHARES < 0.5, depths[0], depths[-1]) * (1 - _BULGE**2) + half_way * _BULGE**2
    shifts, depths = shifts[1:-1], (depths - allowed)[1:-1] - _SPARE_CM * figure.cm  # a hand has that much to spare
    worst = (depths / _BULGE[1:-1]).argmax()
    if depths[worst] <= 0:
        return np.zeros(3)
    size = (depths[worst] + _SPARE_CM * figure.cm) / _BULGE[1:-1][worst]
    return np.asarray(unit(shifts[worst]) * min(size, _WIDEST_DETOUR_CM * figure.cm))


def _parting(figure: Figure, centres: dict[str, Array]) -> Array:
    """The least detour of the left hand from the right that keeps them apart all the way."""
    left, right, bulge, reaches = centres["l"][1:-1], centres["r"][1:-1], _BULGE[1:-1], pair_reaches(figure)
    room, widest = _PASSING_CM * figure.cm * bulge**2, _WIDEST_DETOUR_CM * figure.cm
    gaps = distances(left, right) - reaches - room[:, None, None]
    if gaps.min() > -_BRUSHING_CM * figure.cm:
        return np.zeros(3)
    frames, lefts, rights = np.nonzero(gaps < widest * bulge[:, None, None] / 3)
    apart, sizes = left[frames, lefts] - right[frames, rights], np.linspace(0, widest, 65)
    wanted = reaches[lefts, rights] + room[frames]
    blocked = []  # for each way and size, how many pairs overlap
    for way in _PARTINGS:
        starts, ends = (each / bulge[frames] for each in blocked_stretches(apart, wanted, way))
        meets = ends > 0
        blocked.append(np.sort(starts[meets]).searchsorted(sizes) - np.sort(ends[meets]).searchsorted(sizes))
    way, size = np.unravel_index((np.array(blocked) + np.outer(_EFFORTS, sizes / widest)).argmin(), np.shape(blocked))
    return np.asarray(_PARTINGS[way] * sizes[size])


def _easy_seconds(figure: Figure, angles: Array) -> float:
    """Time grows with the root of the distance, as it does for a steady effort: 0.75 s for half a metre.

    A detour sets out at once, so a wide one takes longer than that.
    """
    steps_cm = np.linalg.norm(np.diff(figure.skeleton.posed(angles[::2])[1], axis=0), axis=-1) / figure.cm
    setting_out = steps_cm[[0, -1]].max() * len(steps_cm) / _FASTEST_SETTING_OUT
    return float(max(0.14 + 0.086 * np.sqrt(steps_cm.sum(axis=0).max()), setting_out))
