"""The way from one shape of a hand to another, on which the thumb goes round the fingers and not through them."""

import numpy as np

from ttavs.body.bones import FINGERS, HANDEDNESS
from ttavs.body.contact import distances
from ttavs.body.figure import Figure
from ttavs.body.fingers import finger_columns, thumb_angles, thumb_columns
from ttavs.body.reaching import within_limits
from ttavs.datatypes.arrays import Array

# Half way, the thumb may swing toward one of these poses: beside the palm, before it, or between those.
_ASIDE = np.array([thumb_angles(each) for each in ((48, 5, 0, 0, 0), (15, 62, 0, 0, 0), (40, 40, 0, 5, 5))])
_SWINGS = [(0, 0.0), *((pose, size) for pose in range(len(_ASIDE)) for size in (0.45, 0.9))]
_PRESSED = 0.75  # of their radii, to which the balls of two digits may press together
_SWING_COST, _HURRY_COST = 0.1, 0.02  # against a cost of 1 for a thumb that goes through the middle of a finger
_TRIED = slice(4, -4, 2)  # of the frames; at the ends the shapes are as they were solved


def round_fingers(figure: Figure, angles: Array, side: str, shares: Array) -> Array:
    """`angles` change steadily with `shares`. The thumb swings aside, and each finger leads or lags, if that helps."""
    thumb, fingers = thumb_columns(side), [finger_columns(side, finger) for finger in FINGERS]
    if not _overlaps(figure, angles[None, _TRIED], side).any():
        return angles
    tried = np.tile(angles, (len(_SWINGS), 1, 1))
    bulge = 2 * np.sqrt(shares * (1 - shares))[:, None]
    for frames, (pose, size) in zip(tried, _SWINGS, strict=True):
        frames[:, thumb] += size * bulge * (_ASIDE[pose] * HANDEDNESS[thumb] - angles[:, thumb])
    timings, every = (shares, shares**2, 1 - (1 - shares) ** 2), np.concatenate(fingers)
    for frames, timing in zip(tried, timings, strict=False):
        frames[:, every] = angles[0, every] + np.outer(timing, angles[-1, every] - angles[0, every])
    costs = _overlaps(figure, tried[:, _TRIED], side)[:, : len(timings)] + np.array([[0], [_HURRY_COST], [_HURRY_COST]])
    swing = (costs.min(axis=1).sum(axis=1) + _SWING_COST * np.array(_SWINGS)[:, 1]).argmin()
    found = tried[swing].copy()
    for columns, timing in zip(fingers, costs[swing].argmin(axis=0), strict=True):
        found[:, columns] = tried[timing][:, columns]
    return within_limits(found)


def _overlaps(figure: Figure, tried: Array, side: str) -> Array:
    """For `(ways, frames, 186)`, how deep the thumb of each way gets in each finger of each, as `(ways, ways, 4)`."""
    balls, centres = figure.balls[side], figure.centres(tried)[side]
    thumb, depths = balls.on("thumb2", "thumb3"), []
    for finger in (balls.on(f"{name}2", f"{name}3") for name in FINGERS):
        reaches = _PRESSED * (balls.radii[thumb, None] + balls.radii[finger])
        apart = distances(centres[:, None][..., thumb, :], centres[..., finger, :]) / reaches
        depths.append(np.maximum(1 - apart.min(axis=(2, 3, 4)), 0))
    return np.stack(depths, axis=-1)
