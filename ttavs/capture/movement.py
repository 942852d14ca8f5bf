"""Turns readings into FAPs, as movements away from the neutral face."""

import numpy as np

from expressions.units import recipe_faps
from ttavs.datatypes.arrays import Array, smoothstep
from ttavs.mpeg4 import COLUMN, FAPS, columns, fap_vector

UPPER_LIDS, LOWER_LIDS = columns("close_t_*"), columns("close_b_*")
EYE_YAWS, EYE_PITCHES = columns("yaw_*"), columns("pitch_*")
SMILE = fap_vector(recipe_faps("12"))
SHUT = 1024  # what the two lids of an eye come to when they meet

# The model sees less than all of these movements. Renders of the presenters would ask for a little more than this.
_GAINS = {"raise_*_eyebrow": 1.25, "head_pitch": 1.15}
# An iris moves 17 hundredths of the eyes' distance for a radian, but up and down the lids hide some of that.
_AU_PER_IRIS_SHIFT = {"yaw_*": 100_000 / 17, "pitch_*": 100_000 / 10.5}
_NARROWEST_EYE = 8.0  # between its lids, as a reading
# The chin has no edge to follow, so the jaw is told partly by the lower lip.
_JAW_FROM_CHIN, _JAW_FROM_LIP = 0.55, 0.55
_NOISE = {"shift_jaw": 50, "squeeze_*": 14}  # a turn of the head alone gives as much, so it is taken off
# What one camera cannot see goes with what it can, in the proportions of our visemes and action units.
_PUSH_PER_NARROWING, _PUSH_PER_WIDENING, _CORNER_PER_JAW = 1.7, -0.35, 0.38
_SQUEEZE_PER_FROWN, _LEAST_FROWN_ENS, _WIDEST_SMILE = 0.55, 35, 1.3
_GO_WITH_A_SMILE = {side: columns(f"*_{side}_cheek", f"stretch_{side}_nose") for side in "lr"}
# A turned head makes the two sides seem to differ. If their FAPs' sums differ by less than the first number they are
# taken to be alike, and beyond the second they are left as they are.
_SIDES_DIFFER = {"close_?_{}_eyelid": (230, 500), "raise_{}_?_eyebrow": (70, 220)}


def fapu_lengths(neutral: Array) -> Array:
    """`(68,)`: the length of each FAP's unit on this face, in the units of a reading."""
    nose = -neutral[COLUMN["raise_nose"]]
    distances = {
        "IRISD": max(-neutral[UPPER_LIDS + LOWER_LIDS].sum() / 2, _NARROWEST_EYE),
        "ES": 100,
        "ENS": nose,
        "MNS": neutral[COLUMN["lower_t_midlip"]] - nose,
        "MW": neutral[columns("stretch_?_cornerlip_o")].sum(),
    }
    return np.array([distances.get(fap.unit, 1024) / 1024 for fap in FAPS])


def iris_shifts(readings: Array) -> Array:
    """`(frames, 4)`: how far the irises would move, in `EYE_YAWS + EYE_PITCHES`, if they turned as far as the head."""
    angles = readings[:, [COLUMN["head_yaw"], COLUMN["head_pitch"]]]
    return np.repeat(angles / list(_AU_PER_IRIS_SHIFT.values()), 2, axis=1)


def faps_of(readings: Array, neutral: Array) -> Array:
    """`(frames, 68)`, for readings of the same shape."""
    faps: Array = (readings - neutral) / fapu_lengths(neutral)
    faps[:, COLUMN["raise_nose"]] = 0  # the head is held by it
    for pattern, gain in (_GAINS | _AU_PER_IRIS_SHIFT).items():
        faps[:, columns(pattern)] *= gain
    _pair_sides(faps)
    for pattern, noise in _NOISE.items():
        faps[:, columns(pattern)] -= np.clip(faps[:, columns(pattern)], -noise, noise)
    _add_unseen(faps)
    return faps


def _pair_sides(faps: Array) -> None:
    for pair in EYE_YAWS, EYE_PITCHES, columns("squeeze_*"):
        faps[:, pair] = faps[:, pair].mean(axis=1, keepdims=True)
    for pattern, (alike, unlike) in _SIDES_DIFFER.items():
        left, right = (columns(pattern.format(side)) for side in "lr")
        half = (faps[:, left] - faps[:, right]) / 2
        is_meant = smoothstep((2 * np.abs(half.sum(axis=1, keepdims=True)) - alike) / (unlike - alike))
        faps[:, left] -= (1 - is_meant) * half
        faps[:, right] += (1 - is_meant) * half


def _add_unseen(faps: Array) -> None:
    jaw, lip_drop = faps[:, COLUMN["open_jaw"]], -faps[:, columns("raise_b_midlip*")].mean(axis=1)
    jaw[:] = np.maximum(_JAW_FROM_CHIN * jaw + _JAW_FROM_LIP * lip_drop, 0)
    width = faps[:, columns("stretch_?_cornerlip")].mean(axis=1, keepdims=True)
    faps[:, columns("push_*")] = np.abs(width) * np.where(width < 0, _PUSH_PER_NARROWING, _PUSH_PER_WIDENING)
    for side, followers in _GO_WITH_A_SMILE.items():
        corner = COLUMN[f"raise_{side}_cornerlip"]
        smile = np.clip((faps[:, corner] + _CORNER_PER_JAW * jaw) / SMILE[corner], 0, _WIDEST_SMILE)
        faps[:, followers] = np.outer(smile, SMILE[followers])
        frown = np.maximum(-faps[:, COLUMN[f"raise_{side}_i_eyebrow"]] - _LEAST_FROWN_ENS, 0) * smoothstep(1 - smile)
        faps[:, COLUMN[f"squeeze_{side}_eyebrow"]] += _SQUEEZE_PER_FROWN * frown
