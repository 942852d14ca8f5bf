"""An utterance as far as it has been made. One thread adds to it while others read."""

from bisect import bisect_left, bisect_right

import numpy as np

from ttavs.datatypes.arrays import Array, Samples
from ttavs.pipeline.performance import Performance, parameters_of


class Track:
    """Times count from the start of the first chunk."""

    def __init__(self) -> None:
        self.chunks: list[Performance] = []
        self.is_whole = False

    @property
    def origin(self) -> float:
        """What the events call time 0 of the track."""
        return self.chunks[0].offset if self.chunks else 0.0

    @property
    def duration(self) -> float:
        return self.chunks[-1].offset + self.chunks[-1].duration - self.origin if self.chunks else 0.0

    def between(self, start: float, end: float) -> list[Performance]:
        first = bisect_right(self.chunks, self.origin + start, key=lambda chunk: chunk.offset)
        return self.chunks[max(first - 1, 0) : bisect_right(self.chunks, self.origin + end, key=lambda c: c.offset)]

    def samples(self, first: int, count: int) -> Samples:
        """Silence where there is no sound, or none yet."""
        rate, audio = self.chunks[0].sample_rate, np.zeros(count, np.float32)
        for chunk in self.between(first / rate, (first + count) / rate):
            ahead = round((chunk.offset - self.origin) * rate) - first
            part = chunk.audio[max(-ahead, 0) : max(count - ahead, 0)]
            audio[max(ahead, 0) : max(ahead, 0) + len(part)] = part
        return audio

    def parameters_at(self, time: float) -> Array:
        """Between two frames, so that slow motion is smooth."""
        place = (self.origin + time) * self.chunks[0].fps
        before, after = self._frame(int(place)), self._frame(int(place) + 1)
        return before + place % 1 * (after - before)

    def _frame(self, number: int) -> Array:
        at = bisect_left(self.chunks, number + 1, key=lambda chunk: chunk.first_frame + len(chunk.faps))
        chunk = self.chunks[at] if at < len(self.chunks) else next(each for each in self.chunks[::-1] if len(each.faps))
        return parameters_of(chunk, np.clip(number - chunk.first_frame, 0, len(chunk.faps) - 1)).astype(float)
