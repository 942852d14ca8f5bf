"""Cuts each performed phrase into chunks of about a second, and gives each its stretch of the input."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any, TypeVar

import numpy as np

from ttavs.pipeline.performance import Performance
from ttavs.pipeline.sequencing import PlacedPhrase

Chunk = TypeVar("Chunk", bound=Performance)

# A chunk is about as long as all that came before it, so the first is quick and none runs dry while the next is made.
_SHORTEST_CHUNK, _USUAL_CHUNK, _LONGEST_SILENT_CHUNK = 0.28, 1.0, 2.0


def frames_between(first_sample: int, last_sample: int, rates: Performance) -> range:
    """The frames whose times fall between two samples. Counting exactly means that nothing drifts."""
    frames, seconds = rates.fps.as_integer_ratio()
    first, last = (-(-sample * frames // (seconds * rates.sample_rate)) for sample in (first_sample, last_sample))
    return range(first, last)


class Chunker:
    def __init__(self) -> None:
        self._unclaimed = ""  # the input that no chunk has yet taken as its text
        self._claimed = 0  # the length of the rest

    def add_text(self, piece: str) -> None:
        self._unclaimed += piece

    def cut(self, placed: PlacedPhrase, whole: Chunk) -> Iterator[Chunk]:
        """`whole` has the phrase's frames and events. Its sound is made only as each chunk is asked for."""
        for first, last in pairwise(_cuts(placed)):
            yield self._chunk(placed, whole, first, last)

    def _chunk(self, placed: PlacedPhrase, whole: Chunk, first: int, last: int) -> Chunk:
        """The part of a phrase from sample `first` to sample `last`."""
        start, end, frames = first / placed.sample_rate, last / placed.sample_rate, frames_between(first, last, whole)
        is_first, is_final = first == placed.first_sample, last == placed.last_sample
        rows = slice(frames.start - whole.first_frame, frames.stop - whole.first_frame)
        events: dict[str, Any] = {
            name: tuple(each for each in getattr(whole, name) if start <= each.start < end)
            for name in ("words", "syllables", "phones", "signs")
        }
        for name in ("visemes", "expressions"):
            clipped = (
                replace(each, start=max(each.start, start), end=min(each.end, end)) for each in getattr(whole, name)
            )
            events[name] = tuple(each for each in clipped if each.end - each.start > 1e-9)
        if is_final:
            text_end = self._claimed + len(self._unclaimed) if placed.is_last else placed.phrase.end
        else:
            text_end = events["words"][-1].span[1] if events["words"] else 0
        return replace(
            whole,
            text=self._claim(text_end),
            audio=placed.sound.read(first - placed.first_sample, last - placed.first_sample),
            offset=start,
            first_frame=frames.start,
            faps=whole.faps[rows],
            baps=None if whole.baps is None else whole.baps[rows],
            marks=tuple(mark for mark in whole.marks if start <= mark.time and (mark.time < end or is_final)),
            said=tuple(each for each in whole.said if (is_first or start <= each[0]) and (each[0] < end or is_final)),
            warnings=whole.warnings if is_first else (),
            _dominance=whole._dominance if is_first else (),
            _signed=whole._signed if is_first else (),
            **events,
        )

    def _claim(self, end: int) -> str:
        length = max(end - self._claimed, 0)
        text, self._unclaimed = self._unclaimed[:length], self._unclaimed[length:]
        self._claimed += length
        return text


def _cuts(placed: PlacedPhrase) -> list[int]:
    """The samples at which a phrase's chunks start and end: between words, or in a long pause."""
    syllables = placed.sound.syllables
    times, spoken_until = [placed.start], syllables[-1].end if syllables else placed.start
    for first in list(accumulate(len(word.syllables) for word in placed.phrase.words))[:-1]:
        if syllables[first].start - times[-1] >= np.clip(times[-1], _SHORTEST_CHUNK, _USUAL_CHUNK):
            times.append(syllables[first].start)
    times += np.arange(spoken_until, placed.end - 1, _LONGEST_SILENT_CHUNK)[1:].tolist()
    return [*(round(time * placed.sample_rate) for time in times), placed.last_sample]
