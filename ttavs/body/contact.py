"""How far hands are from the trunk and from each other, and what would part them."""

import numpy as np

from ttavs.body.figure import Figure
from ttavs.body.vectors import across
from ttavs.datatypes.arrays import Array

TOUCH_CM = 0.2  # the gap between the balls of hands that touch; skin bulges a little between balls
_ON_SKIN_CM, _ON_CLOTH_CM = 0.15, 0.03  # the gap of a hand that touches the face, which moves, or the trunk
# The gap that a hand keeps from the trunk, for breathing and leaning, and how far a sleeve may press into it.
_HAND_CLEARS_CM, _SLEEVE_PRESSES_CM = 0.7, 1.2


def distances(these: Array, those: Array) -> Array:
    """`(..., n, m)` between `(..., n, 3)` and `(..., m, 3)`."""
    squares = (these**2).sum(-1)[..., None] + (those**2).sum(-1)[..., None, :] - 2 * these @ those.swapaxes(-1, -2)
    return np.sqrt(np.maximum(squares, 0))


def out_of_trunk(figure: Figure, centres: Array, side: str) -> Array:
    """For one side's `(frames, balls, 3)`, the `(frames, 3)` shift that would free its deepest ball."""
    balls = figure.balls[side]
    counted = balls.of_hand
    counted[np.flatnonzero(balls.on("elbow"))[-3:]] = True  # nearer the elbow, a shift of the wrist does little
    clearances = np.where(balls.of_hand, _HAND_CLEARS_CM, -_SLEEVE_PRESSES_CM) * figure.cm
    gaps, ways = figure.trunk.gaps(centres[:, counted], (balls.radii + clearances)[counted])
    deepest = np.arange(len(gaps)), gaps.argmin(axis=1)
    return np.asarray(np.maximum(-gaps[deepest], 0)[:, None] * ways[deepest])


def onto_surface(figure: Figure, centres: Array, side: str, way: Array, *, is_face: bool) -> Array:
    """For one side's `(balls, 3)`, the shift along `way` after which the hand just touches the trunk or the head."""
    balls, surface = figure.balls[side], figure.trunk.surface
    gap = (_ON_SKIN_CM if is_face else _ON_CLOTH_CM) * figure.cm
    centres, radii = centres[balls.of_hand], balls.radii[balls.of_hand] + gap
    middle = centres.mean(axis=0)
    extent = np.linalg.norm(centres - middle, axis=1).max() + radii.max()
    near = surface[np.linalg.norm(across(surface - middle, way), axis=1) < extent]
    starts, _ = blocked_stretches(centres - near[:, None], radii, way)
    return np.zeros(3) if np.isnan(starts).all() else np.asarray(np.nanmin(starts) * way)


def pair_reaches(figure: Figure) -> Array:
    """How near each ball of the left arm may come to each of the right. Two sleeves may press each other."""
    left, right = figure.balls["l"], figure.balls["r"]
    are_sleeves = ~left.of_hand[:, None] & ~right.of_hand
    return np.asarray(left.radii[:, None] + right.radii + np.where(are_sleeves, -_SLEEVE_PRESSES_CM, 0) * figure.cm)


def overlaps(figure: Figure, centres: dict[str, Array]) -> Array:
    """How deep the two arms are in each other, for each frame. It is below 0 if they are apart."""
    return np.asarray((pair_reaches(figure) - distances(centres["l"], centres["r"])).max(axis=(-1, -2)))


def blocked_stretches(apart: Array, reaches: Array, way: Array) -> tuple[Array, Array]:
    """For `(pairs, 3)` from right balls to left ones, from where to where a slide of the left along `way` makes each
    pair overlap. Both are NaN for a pair that never meets."""
    along = apart @ way
    squares = reaches**2 - (apart**2).sum(axis=-1) + along**2
    half = np.sqrt(np.where(squares > 0, squares, np.nan))
    return -along - half, -along + half


def shared(shift: Array) -> dict[str, Array]:
    """A shift of the left hand from the right, as one for each. Neither moves back or down, out of the room it has."""
    left = np.array([shift[0] / 2, max(shift[1], 0), max(shift[2], 0)])
    return {"l": left, "r": left - shift}
