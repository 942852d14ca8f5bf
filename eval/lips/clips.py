"""A video of a speaker with its text: the lips that were seen, and when each sound was said."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eval.curves import correlation, loudness_at
from eval.recordings import TEXT_SUFFIXES, with_texts
from expressions import Repertoire
from ttavs.animation.animator import Carry, PhraseTargets, animate, make_possible, spoken_mouth
from ttavs.animation.lips import make_contacts
from ttavs.animation.natural import AT_REST
from ttavs.capture.video import capture_video
from ttavs.datatypes.arrays import Array, Indices
from ttavs.errors import InputError
from ttavs.options import Blend, SpeechOptions
from ttavs.pipeline.sequencing import PlacedPhrase, Sequencer
from ttavs.pipeline.utterance import targets_of
from ttavs.runtime.files import sha256_of
from ttavs.runtime.progress import reporting
from ttavs.text import Reader
from ttavs.text.pronunciation import load_lexicon
from ttavs.voices.aligner import MISMATCH
from ttavs.voices.recorded import recorded
from visemes.shapes import VisemeSet

FPS = 50
_LARGEST_OFFSET_S, _OFFSET_STEP_S = 0.4, 0.005
_FEWEST_FRAMES = FPS


@dataclass(frozen=True, eq=False)
class Clip:
    """Each array has a row for each frame, at `FPS`."""

    name: str
    digest: str
    faps: Array  # as they were seen
    is_seen: NDArray[np.bool_]
    loudness: Array
    phrases: Sequence[PlacedPhrase]
    warnings: Sequence[str]

    @cached_property
    def times(self) -> Array:
        return np.arange(len(self.faps)) / FPS

    def acted(self, shapes: VisemeSet, blend: Blend = "natural") -> Array:
        """The FAPs that ttavs gives the clip's sound and text."""
        options, carry, pieces = SpeechOptions(blend=blend, blinks=False), Carry(), []
        for phrase, times in self._targets(shapes):
            faps, carry = animate(phrase, times, carry, options)
            pieces.append(faps)
        return np.concatenate(pieces)

    def lips_alone(self, shapes: VisemeSet) -> Array:
        """The same lips with the natural blend, in half the time: nothing else moves, and nothing is rounded."""
        mouth, pieces = AT_REST, []
        for phrase, times in self._targets(shapes):
            mouth = spoken_mouth(phrase, times, mouth[-1:], has_life=True)
            pieces.append(make_contacts(mouth.faps[:-1], phrase.visemes, times))
        return make_possible(np.concatenate(pieces))

    def _targets(self, shapes: VisemeSet) -> Iterator[tuple[PhraseTargets, Array]]:
        cuts = np.searchsorted(self.times, [placed.start for placed in self.phrases[1:]])
        for placed, times in zip(self.phrases, np.split(self.times, cuts), strict=True):
            yield targets_of(placed, shapes), times

    def counted(self, offset: float) -> Indices:
        """The frames from the first syllable to the last whose speech is in the text, and whose face was seen."""
        return np.flatnonzero(self._is_scripted & (np.interp(self.times + offset, self.times, self.is_seen, 0, 0) == 1))

    @cached_property
    def _is_scripted(self) -> Array:
        syllables = [each for placed in self.phrases for each in placed.sound.syllables]
        counts = (self.times >= syllables[0].start) & (self.times <= syllables[-1].end)
        for heard in (heard for placed in self.phrases for heard in placed.sound.unscripted):
            counts &= (self.times < heard.start) | (self.times > heard.end)
        return np.asarray(counts)

    def later(self, seen: Array, offset: float) -> Array:
        """A curve of the picture's, `offset` seconds after each frame."""
        return np.interp(self.times + offset, self.times, seen)

    def offset(self, *pairs: tuple[Array, Array]) -> float:
        """How long the picture comes after the sound, for pairs of a curve from the sound and one from the picture."""

        def agreement(offset: float) -> float:
            frames = self.counted(offset)
            return sum(correlation(ours[frames], self.later(seen, offset)[frames]) for ours, seen in pairs)

        offsets = np.arange(-_LARGEST_OFFSET_S, _LARGEST_OFFSET_S + _OFFSET_STEP_S / 2, _OFFSET_STEP_S)
        return float(max(offsets, key=agreement))


def videos_in(paths: Sequence[Path]) -> list[tuple[Path, str]]:
    if not (found := [each for path in paths for each in with_texts(path, "video")]):
        raise InputError(f"No video was found with its text beside it, in a {' or '.join(TEXT_SUFFIXES)} file.")
    return found


def read_clips(videos: Sequence[tuple[Path, str]], lexicon: Path | None = None) -> Iterator[Clip]:
    """Every text and file is checked before the first video is tracked, which is slow."""
    words, scripts = load_lexicon(lexicon), []
    for video, text in videos:
        phrases = list(Reader(words, Repertoire()).whole([text]))
        if not any(phrase.words for phrase in phrases):
            raise InputError(f"The text of {video} has no words.")
        scripts.append((video, sha256_of(video), phrases))
    for video, digest, phrases in scripts:
        with reporting(f"Tracking {video.name}") as show:
            seen = capture_video(video, fps=FPS, progress=show)
        if not len(seen.audio):
            raise InputError(f"{video} has no sound.")
        sequencer = Sequencer(recorded(phrases, seen.audio, seen.sample_rate, None))
        placed = [*(each for phrase in phrases for each in sequencer.add(phrase)), *sequencer.close()]
        warnings = [*seen.warnings, *(warning for each in placed for warning in each.sound.warnings)]
        if MISMATCH in warnings:
            raise InputError(f"{video} does not seem to say its text. Mend the text, or leave the video out.")
        loudness = loudness_at(np.arange(len(seen.faps)) / FPS, seen.audio, seen.sample_rate)
        named = [f"{video.name}: {warning}" for warning in warnings]
        clip = Clip(video.name, digest, seen.faps, seen.is_seen, loudness, placed, named)
        if len(clip.counted(0)) < _FEWEST_FRAMES:
            raise InputError(f"{video} has less than a second in which the face is seen saying its text.")
        yield clip
