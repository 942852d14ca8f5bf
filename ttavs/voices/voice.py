"""The protocol that every voice follows."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ttavs.text.phrase import Phrase


@dataclass(frozen=True, slots=True)
class SyllableTimes:
    """Where one syllable lies in the sound, in seconds: `start <= release <= vowel < end`.

    The initial runs from `start` to `vowel` and the final from `vowel` to `end`. The mouth holds the
    initial's closure or narrowing from `start` to `release`: a stop's burst and aspiration come
    after it. Without an initial, the first three are equal.
    """

    start: float
    release: float
    vowel: float
    end: float

    def shifted(self, seconds: float) -> "SyllableTimes":
        return SyllableTimes(self.start + seconds, self.release + seconds, self.vowel + seconds, self.end + seconds)


@dataclass(frozen=True, slots=True)
class Sound:
    """One phrase, spoken."""

    audio: NDArray[np.float32]  # mono, within -1 to 1
    syllables: tuple[SyllableTimes, ...]  # one for each syllable of the phrase
    warnings: tuple[str, ...] = ()


class Voice(Protocol):
    """Speaks phrases. It may be called from several threads at once."""

    name: str
    sample_rate: int

    def speak(self, phrase: Phrase) -> Sound:
        """Speak a phrase that has words. The silence around them is the caller's to set."""
        ...
