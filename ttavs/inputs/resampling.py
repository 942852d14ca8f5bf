"""Changes a sound's rate. PyAV could, but each of its resamplers holds a megabyte until a full garbage collection."""

from math import gcd

import numpy as np
import soxr

from ttavs.datatypes.arrays import Samples

_REACH_S = 0.004  # of the filter, as far as it matters


def resampled(audio: Samples, sample_rate: int, wanted_rate: int) -> Samples:
    audio = np.ascontiguousarray(audio, np.float32)
    return audio if sample_rate == wanted_rate else soxr.resample(audio, sample_rate, wanted_rate)


class Resampler:
    """For a stream. It keeps back 4 ms until the last piece, where soxr's own stream would keep ten times as much."""

    def __init__(self, sample_rate: int, wanted_rate: int) -> None:
        self._rates = sample_rate, wanted_rate
        self._reach = 0 if sample_rate == wanted_rate else int(_REACH_S * wanted_rate)
        self._held, self._given = np.zeros(0, np.float32), 0  # the latest input, and how much of its output has gone

    def next(self, audio: Samples, *, is_last: bool = False) -> Samples:
        held = np.concatenate([self._held, audio])
        output = resampled(held, *self._rates)
        first, last = self._given, len(output) if is_last else max(len(output) - self._reach, self._given)
        period_in, period_out = (rate // gcd(*self._rates) for rate in self._rates)
        periods = max(last - self._reach, 0) // period_out
        self._held, self._given = held[periods * period_in :].copy(), last - periods * period_out
        return output[first:last]
