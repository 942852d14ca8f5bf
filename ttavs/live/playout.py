"""One utterance between being made and being heard. What has been played is let go, so memory stays flat."""

from collections import deque
from threading import Event
from typing import Literal

import numpy as np

from ttavs.datatypes.arrays import Array, Samples
from ttavs.datatypes.events import Said
from ttavs.inputs.resampling import Resampler
from ttavs.pipeline.performance import parameters_of
from ttavs.speech import Speech

Outcome = Literal["done", "cancelled", "error"]


class Playout:
    """Its sound is at the presenter's `sample_rate`, and its times count from the start of its first chunk."""

    def __init__(self, sample_rate: int) -> None:
        self.said: list[Said] = []
        self.is_whole = False  # no more chunks will come
        self.error: Exception | None = None
        self.seconds_heard = 0.0  # this lags behind `seconds_taken` by the time that a picture needs
        self.outcome: Outcome | None = None
        self.is_over = Event()
        self._rate = sample_rate
        self._resampler: Resampler | None = None
        self._sound, self._added, self._taken = deque[Samples](), 0, 0
        self._origin: float | None = None
        self._unbegun, self._shown = deque[Speech](), deque[Speech]()

    @property
    def seconds_taken(self) -> float:
        return self._taken / self._rate

    @property
    def seconds_in_hand(self) -> float:
        return (self._added - self._taken) / self._rate

    def add(self, chunk: Speech) -> None:
        origin = self._origin = chunk.offset if self._origin is None else self._origin
        self.said += [(time - origin, text) for time, text in chunk.said]
        self._unbegun.append(chunk)
        if len(chunk.faps):
            self._shown.append(chunk)
        self._resampler = self._resampler or Resampler(chunk.sample_rate, self._rate)
        self._add_sound(self._resampler.next(chunk.audio))

    def complete(self, error: Exception | None = None) -> None:
        if self._resampler:
            self._add_sound(self._resampler.next(np.zeros(0, np.float32), is_last=True))
        self.is_whole, self.error = True, error

    def close(self, outcome: Outcome) -> None:
        self.outcome, self._resampler = outcome, None
        for held in (self._sound, self._unbegun, self._shown):
            held.clear()
        self.is_over.set()

    def parameters(self) -> Array | None:
        """The FAPs and any BAPs at the start of the sound that will be taken next. They may lie between two frames."""
        if not self._shown:
            return None
        place = round(((self._origin or 0) + self.seconds_taken) * self._shown[0].fps, 2)
        while len(self._shown) > 1 and self._shown[1].first_frame <= place:
            self._shown.popleft()
        before, after = self._frame(int(place)), self._frame(int(place) + 1)
        return before + place % 1 * (after - before)

    def take(self, count: int) -> tuple[Samples, tuple[Speech, ...]]:
        """So many samples, filled up with silence, and the chunks that begin in them."""
        audio, filled = np.zeros(count, np.float32), 0
        while self._sound and filled < count:
            part, rest = np.split(self._sound.popleft(), [count - filled])
            audio[filled : filled + len(part)] = part
            filled += len(part)
            if len(rest):
                self._sound.appendleft(rest)
        self._taken += filled
        until = np.inf if self.is_whole and not self._sound else (self._origin or 0) + self.seconds_taken
        begun = []
        while self._unbegun and self._unbegun[0].offset < until:
            begun.append(self._unbegun.popleft())
        return audio, tuple(begun)

    def _add_sound(self, audio: Samples) -> None:
        if len(audio):
            self._sound.append(audio)
            self._added += len(audio)

    def _frame(self, number: int) -> Array:
        chunk = next((each for each in self._shown if number < each.first_frame + len(each.faps)), self._shown[-1])
        return parameters_of(chunk, min(max(number - chunk.first_frame, 0), len(chunk.faps) - 1)).astype(float)
