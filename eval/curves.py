"""What the measures of lips compare."""

import numpy as np

from ttavs.datatypes.arrays import Array, Samples
from ttavs.mpeg4 import columns

_OPENING, _WIDTH = columns("lower_t_midlip", "raise_b_midlip"), columns("stretch_?_cornerlip")
_LOUDNESS_WINDOW_S = 0.05


def opening_and_width(faps: Array | Samples) -> tuple[Array, Array]:
    return -faps[:, _OPENING].sum(axis=1, dtype=float), faps[:, _WIDTH].sum(axis=1, dtype=float)


def loudness_at(times: Array, audio: Samples, sample_rate: int) -> Array:
    """The root mean square around each time."""
    energy = np.cumsum(np.square(audio, dtype=float))
    before, after = (
        energy.take(((times + side * _LOUDNESS_WINDOW_S) * sample_rate).astype(int), mode="clip")
        for side in (-0.5, 0.5)
    )
    return np.sqrt(after - before)


def correlation(first: Array, second: Array) -> float:
    return float(np.corrcoef(first, second)[0, 1]) if len(first) and first.std() and second.std() else 0.0
