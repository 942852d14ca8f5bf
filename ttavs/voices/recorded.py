"""A recording of a text as an utterance's sound. It is cut between the phrases, but not changed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, groupby, pairwise
from pathlib import Path

from ssml_ext import Prosody
from ttavs.datatypes.arrays import Samples
from ttavs.errors import InputError
from ttavs.inputs.text import decode, read_text
from ttavs.listening.hearing import hear_stretch
from ttavs.text.phrase import Phrase
from ttavs.voices.aligner import MISMATCH, Alignment, align_recording
from ttavs.voices.aligner.textgrid import times_from
from ttavs.voices.finished import sound_of
from ttavs.voices.sources import LEAD_IN
from ttavs.voices.voice import Sound, SyllableTimes, silence

_SHORTEST_SYLLABLE = 0.02
_LONGEST_QUOTE = 24  # characters


class Recorded:
    """The phrases that have words are then asked for in their order."""

    def __init__(
        self, phrases: Sequence[Phrase], audio: Samples, sample_rate: int, found: Alignment, warnings: Sequence[str]
    ) -> None:
        self.sample_rate, self._audio, self._stretches = sample_rate, audio, found.unscripted
        self._warnings, phrases = warnings, [phrase for phrase in phrases if phrase.words]
        firsts = accumulate((len(phrase.words) for phrase in phrases), initial=0)
        unspoken = [
            frozenset(at - first for at in range(first, last) if at in found.unspoken)
            for first, last in pairwise(firsts)
        ]
        counts = (len(phrase.without(own).syllables) for phrase, own in zip(phrases, unspoken, strict=True))
        groups = [found.times[first:last] for first, last in pairwise(accumulate(counts, initial=0))]
        cuts = [max(before[-1].end, after[0].start - LEAD_IN) for before, after in pairwise(filter(None, groups))]
        self._last = min(round((found.times[-1].end + 2 * LEAD_IN) * sample_rate), len(audio) - 1)
        spans = pairwise([0, *(round(cut * sample_rate) for cut in cuts), self._last])
        self._sounds = (
            replace(self._cut(*next(spans), group) if group else silence(0), unspoken=own)
            for group, own in zip(groups, unspoken, strict=True)
        )

    def order(self, phrase: Phrase) -> None:
        return None

    def next(self, phrase: Phrase) -> Sound:
        return next(self._sounds) if phrase.words else silence(0)

    def padded(self, sound: Sound, before: float, after: float) -> Sound:
        return sound

    def rest(self, seconds: float) -> Sound:
        return self._cut(self._last, len(self._audio), ())

    def _cut(self, first: int, last: int, times: Sequence[SyllableTimes]) -> Sound:
        rate = self.sample_rate
        sound = sound_of(self._audio[first:last], rate, [when.shifted(-first, rate) for when in times], self._warnings)
        inside = (each for each in self._stretches if each[0] * rate < last and each[1] * rate > first)
        self._warnings = ()
        return replace(sound, unscripted=tuple(hear_stretch(self._audio, rate, *each) for each in inside))


def recorded(phrases: Sequence[Phrase], audio: Samples, rate: int, timings: Path | bytes | None) -> Recorded:
    syllables = [syllable for phrase in phrases for syllable in phrase.syllables]
    if len(audio) < _SHORTEST_SYLLABLE * rate * len(syllables):
        raise InputError(f"The audio lasts {len(audio) / rate:.2f} s, too short for {len(syllables)} syllables.")
    if timings is None:
        found = align_recording(phrases, audio, rate)
        warnings = tuple(_differences(phrases, found))
    else:
        grid = decode(timings, name="The timings") if isinstance(timings, bytes) else read_text(timings)
        times, warnings = times_from(grid, syllables, (len(audio) - 2) / rate)
        found = Alignment(times)
    if any(word.prosody != Prosody() for phrase in phrases for word in phrase.words):
        warnings += ("A recording is kept as it is, so changes of rate, pitch and volume are ignored.",)
    return Recorded(phrases, audio, rate, found, warnings)


def _differences(phrases: Sequence[Phrase], found: Alignment) -> Iterator[str]:
    """A warning for each stretch in which the recording and its text part ways, in the order of their times."""
    notes = [
        (start, f"The speech from {start:.2f} s to {end:.2f} s is not in the text, so the lips follow its sound alone.")
        for start, end in found.unscripted
    ]
    words = [each for phrase in phrases for each in zip(phrase.words, phrase.written[1:], strict=True)]
    spoken = 0  # syllables
    for is_unspoken, run in groupby(enumerate(words), lambda each: each[0] in found.unspoken):
        if not is_unspoken:
            spoken += sum(len(word.syllables) for _, (word, _) in run)
            continue
        text = " ".join("".join(written for _, (_, written) in run).split())
        if len(text) > _LONGEST_QUOTE:
            text = f"{text[: _LONGEST_QUOTE // 2]}…{text[-_LONGEST_QUOTE // 2 :]}"
        time = found.times[spoken - 1].end if spoken else 0.0
        notes.append((time, f'The text "{text}", due at {time:.2f} s, is not in the audio, so it is left out.'))
    if found.is_mismatch:
        yield MISMATCH
    yield from (note for _, note in sorted(notes))
