"""Timed syllables become timed visemes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ttavs.datatypes.events import VisemeEvent
from ttavs.text.phrase import Syllable
from ttavs.voices.voice import SyllableTimes, TimedPhone
from visemes import VISEMES, Viseme, final_steps, initial_viseme, phone_steps
from visemes.shapes import VisemeSet

# A silence inside a phrase that is longer than this is a pause, in which the mouth breathes or rests.
RESTING_GAP = 0.25


@dataclass(frozen=True, slots=True)
class TimedViseme:
    viseme: Viseme
    start: float
    end: float
    syllable: int  # its index in the phrase
    is_ending: bool = False


def articulate(
    syllables: Sequence[Syllable], times: Sequence[SyllableTimes], shapes: VisemeSet = VISEMES
) -> Iterator[TimedViseme]:
    """The shapes of a phrase in order. An initial's burst and breath already have the final's shape."""
    phones = [phone for when in times for phone in when.phones or ()]
    following = {phone: after.symbol for phone, after in pairwise(phones)}
    for index, (syllable, when) in enumerate(zip(syllables, times, strict=True)):
        if index and when.start - times[index - 1].end > RESTING_GAP:
            yield TimedViseme(shapes["sil"], times[index - 1].end, when.start, index)
        if when.phones is not None:
            yield from _english(when.phones, index, following, shapes)
            continue
        if syllable.initial:
            yield TimedViseme(initial_viseme(syllable.initial, syllable.final, shapes), when.start, when.release, index)
        start, done = when.release, 0.0
        for step in final_steps(syllable.final, shapes, erhua=syllable.erhua):
            done += step.share
            end = min(when.vowel + done * (when.end - when.vowel), when.end)
            yield TimedViseme(step.viseme, start, end, index, step.is_ending)
            start = end


def _english(
    phones: Sequence[TimedPhone], syllable: int, following: Mapping[TimedPhone, str], shapes: VisemeSet
) -> Iterator[TimedViseme]:
    for phone in phones:
        start = phone.start
        for step in phone_steps(phone.symbol, following.get(phone, ""), shapes):
            end = min(start + step.share * (phone.end - phone.start), phone.end)
            yield TimedViseme(step.viseme, start, end, syllable, step.is_ending)
            start = end


def viseme_events(timed: Sequence[TimedViseme], start: float, end: float) -> tuple[VisemeEvent, ...]:
    """Events that cover `start` to `end` without a gap, with `sil` around the speech."""
    events: list[VisemeEvent] = []
    reached = start
    for each in timed:
        if each.is_ending:
            events[-1] = replace(events[-1], end=each.end)
        else:
            if each.start - reached > 1e-6:
                events.append(VisemeEvent("sil", reached, each.start))
                reached = each.start
            events.append(VisemeEvent(each.viseme.name, reached, each.end))
        reached = each.end
    if end > reached:
        events.append(VisemeEvent("sil", reached, end))
    return tuple(events)
