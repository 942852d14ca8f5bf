"""Finds the syllable on which each gesture of a phrase is to land."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from math import inf
from typing import NamedTuple

import numpy as np

from expressions import ArmGesture
from ttavs.animation import life
from ttavs.datatypes.arrays import Array
from ttavs.datatypes.events import Span
from ttavs.text.phrase import Cue, Phrase
from ttavs.voices.voice import Sound

NO_NUMBER = 'The gesture "number" has no number among its words, so it is left out. Give it one, as in value="3".'
_SYLLABLES_IN_REACH = 6  # a stroke lands on one of the first so many in its tag
_LATEST_LANDING = 0.6  # as a share of the syllable's final


class Stroke(NamedTuple):
    time: float
    gesture: ArmGesture | None  # None for the closing of a tag
    span: Span | None  # of a tag that holds it
    latest: float = inf  # when it would still be on its syllable


def strokes_of(phrase: Phrase, sound: Sound, start: float, counting: Cue | None) -> list[Stroke]:
    """In order of time. `counting` is a tag from an earlier phrase that still shows the numbers that are spoken."""
    cues = (*([replace(counting, at=0)] if counting else []), *phrase.cues)
    return sorted(_strokes(phrase, sound, start, cues), key=lambda stroke: stroke.time)


def still_counting(phrase: Phrase, counting: Cue | None) -> Cue | None:
    for cue in (cue for cue in phrase.cues if _numerals(cue) and cue.edge != "point"):
        counting = cue if cue.edge == "open" else None
    return counting


def lacks_a_number(phrase: Phrase) -> bool:
    """Whether a tag that is to show its words' numbers has none to show."""
    closings, texts = _closings(phrase), [syllable.text for syllable in phrase.syllables]
    whole = (cue for cue in phrase.cues if cue.edge == "point" or (cue.edge == "open" and cue.span in closings))
    return any(
        numerals and not any(texts[at] in numerals for at in _covered(phrase, cue, closings))
        for cue, numerals in ((cue, _numerals(cue)) for cue in whole)
    )


def stress_of(phrase: Phrase, sound: Sound) -> Array:
    """A syllable in the neutral tone is never stressed, however long it is drawn out."""
    is_weak = np.array([syllable.tone == 5 for syllable in phrase.syllables], bool)
    return life.stress(sound.syllables, np.array(sound.loudness_db)) - np.where(is_weak, 100, 0)


def _strokes(phrase: Phrase, sound: Sound, start: float, cues: tuple[Cue, ...]) -> Iterator[Stroke]:
    times, stress, closings, syllables = sound.syllables, stress_of(phrase, sound), _closings(phrase), phrase.syllables

    def on(at: int, gesture: ArmGesture, span: Span | None) -> Stroke:
        when = times[at]
        return Stroke(when.vowel, gesture, span, when.vowel + _LATEST_LANDING * (when.end - when.vowel))

    for cue in cues:
        if not isinstance(gesture := cue.what, ArmGesture):
            continue
        covered, span = _covered(phrase, cue, closings), None if cue.edge == "point" else cue.span
        if cue.edge == "close":
            yield Stroke(times[cue.at - 1].end if cue.at else start, None, span)
        elif numerals := _numerals(cue):
            yield from (on(at, numerals[syllables[at].text], span) for at in covered if syllables[at].text in numerals)
        elif covered:
            yield on(max(covered[:_SYLLABLES_IN_REACH], key=lambda at: stress[at]), gesture, span)
        else:
            yield Stroke(start, gesture, span)


def _numerals(cue: Cue) -> dict[str, ArmGesture]:
    return dict(cue.what.numerals) if isinstance(cue.what, ArmGesture) else {}


def _closings(phrase: Phrase) -> dict[Span, int]:
    return {cue.span: cue.at for cue in phrase.cues if cue.edge == "close"}


def _covered(phrase: Phrase, cue: Cue, closings: dict[Span, int]) -> range:
    """The syllables in a tag. An empty one has the word after it, or at a phrase's end the word before."""
    ends = [0, *accumulate(len(word.syllables) for word in phrase.words)]
    if cue.edge == "open" and (inside := range(cue.at, closings.get(cue.span, ends[-1]))):
        return inside
    if cue.at < ends[-1]:
        return range(cue.at, min(end for end in ends if end > cue.at))
    return range(*ends[-2:]) if phrase.words and cue.edge == "point" else range(0)
