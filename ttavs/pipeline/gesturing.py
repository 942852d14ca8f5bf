"""Ties the arms to the words: gestures to their syllables, beats to other stressed ones, and signs to their words."""

from collections.abc import Iterable, Sequence
from math import inf, prod
from typing import NamedTuple

import numpy as np

from expressions import ArmGesture, expression_of
from ttavs.animation import life
from ttavs.animation.acting import TimedAct
from ttavs.animation.choreography import Choreographer, Track
from ttavs.body.figure import Figure
from ttavs.datatypes.events import Span
from ttavs.options import SpeechOptions
from ttavs.pipeline.sign_timing import SignTimer
from ttavs.pipeline.strokes import NO_NUMBER, Stroke, lacks_a_number, still_counting, stress_of, strokes_of
from ttavs.text.cells import Anchor
from ttavs.text.phrase import Cue, Phrase
from ttavs.voices.voice import Sound

_LONGEST_WAIT = 0.6  # of the voice, for a gesture
_LONGEST_QUEUE = 2.0  # a gesture whose hands are busy for longer than this would mean nothing any more
_BEAT_CHANCE, _CLEAR_OF_GESTURES = 0.7, 1.6  # for a stressed syllable in calm speech; seconds before a stroke
_VIGOUR_LIMITS, _EXCLAIMING = (0.55, 1.5), 1.1
# The hands may still be on their way back this long into the next phrase, or into the rest that ends an utterance.
_SPILL = 0.3
# With no text, a stress is known only once it is heard, so the hands set out then and beat this much later.
_LIVE_BEAT_DELAY = 0.8


class Planned(NamedTuple):
    arms: Track
    acts: list[TimedAct]  # those that were given, with what the face does for the gestures and signs
    warnings: tuple[str, ...]
    end: float  # until when the sound should last, for its signs


class _Gesturing:
    def __init__(self, figure: Figure, options: SpeechOptions) -> None:
        self._arms, self._has_beats = Choreographer(figure), life.has_beats(options)
        self._rng = np.random.default_rng([life.seed_of(options), 0, 5])
        self._held: Span | None = None
        self._faces, self._warnings = list[TimedAct](), list[str]()  # since the last plan

    def _make(self, stroke: Stroke, now: float) -> None:
        if stroke.gesture is None:
            if stroke.span == self._held:
                self._arms.release(stroke.time)
        elif self._arms.free_from(now) > stroke.time + _LONGEST_QUEUE:
            self._warnings.append(f'Her hands are too busy for the gesture "{stroke.gesture.name}", so it is left out.')
        else:
            start, end = self._arms.play(stroke.gesture, stroke.time, now, is_held=stroke.span is not None)
            self._held = stroke.span
            self._faces += [TimedAct(stroke.gesture.face, start, end)] if stroke.gesture.face else []

    def _beat(self, time: float, now: float, done_by: float, vigour: float) -> None:
        vigour = float(np.clip(vigour, *_VIGOUR_LIMITS))
        if self._has_beats and self._rng.random() < _BEAT_CHANCE * vigour:
            self._arms.beat(time, now, done_by, vigour, self._rng)

    def _planned(self, start: float, end: float, acts: Sequence[TimedAct]) -> Planned:
        planned = Planned(self._arms.track(start), [*acts, *self._faces], tuple(dict.fromkeys(self._warnings)), end)
        self._faces, self._warnings = [], []
        return planned


class PhraseGesturing(_Gesturing):
    """For one utterance with a text. A sound's times count from the utterance's start."""

    def __init__(self, figure: Figure, options: SpeechOptions) -> None:
        super().__init__(figure, options)
        self.signs = SignTimer(self._arms, options.rate)
        self._counting: Cue | None = None

    def wait_before(self, phrase: Phrase, sound: Sound, start: float) -> float:
        """How long the voice should wait, for the phrase's first sign or gesture to come with its word."""
        first = next((each for each in strokes_of(phrase, sound, start, self._counting) if each.gesture), None)
        if first and first.gesture and first.time <= self.signs.first_due(phrase, sound, start):
            return float(np.clip(self._arms.earliest_stroke(first.gesture, start) - first.latest, 0, _LONGEST_WAIT))
        return self.signs.wait_before(phrase, sound, start)

    def plan(self, phrase: Phrase, sound: Sound, start: float, end: float, acts: list[TimedAct]) -> Planned:
        strokes, goes_on = strokes_of(phrase, sound, start, self._counting), phrase.ending == ","
        self._counting = still_counting(phrase, self._counting)
        self._warnings += [NO_NUMBER] if lacks_a_number(phrase) else []
        signs_due = self.signs.first_due(phrase, sound, start)
        events = [(stroke.time, stroke) for stroke in strokes if stroke.time <= signs_due]
        for time, stroke in _in_order(events, [] if phrase.signs else _beat_times(phrase, sound, strokes)):
            if stroke:
                self._make(stroke, start)
            else:
                vigour = _vigour(acts, time) * (_EXCLAIMING if phrase.ending == "!" else 1)
                self._beat(time, start, inf if goes_on else end + _SPILL, vigour)
        acts, signed_by = self.signs.add(phrase, sound, start, acts)
        for stroke in strokes[len(events) :]:
            self._make(stroke, start)
        # A return that would run far into the next phrase waits for it, as that may have another use for the hands.
        end, spill = max(end, signed_by), 0 if goes_on and self._arms.is_beating else _SPILL
        self._arms.relax(start, end + spill - self._arms.seconds_to_rest())
        return self._planned(start, end, acts)

    def finish(self, start: float) -> tuple[Track, float]:
        """The track from `start` to the utterance's end, and when she is at rest."""
        self._arms.release(start)
        at_rest = self._arms.relax(start)
        return self._arms.track(start), at_rest


class LiveGesturing(_Gesturing):
    """For a stream of sound with no text. A gesture sets out where its tag comes."""

    def plan(
        self,
        tags: Iterable[tuple[float, Anchor]],
        stresses: Iterable[float],
        start: float,
        end: float,
        acts: Sequence[TimedAct],
    ) -> Planned:
        """Takes what has happened up to `end`."""
        strokes = [(time, _stroke_of(time, anchor)) for time, anchor in tags]
        for time, stroke in _in_order(strokes, stresses):
            self._arms.relax(-inf, time)
            if stroke:
                self._make(stroke, time)
            else:
                self._beat(time + _LIVE_BEAT_DELAY, time, inf, _vigour(acts, time))
        self._arms.relax(-inf, end)
        return self._planned(start, end, acts)


def _stroke_of(time: float, anchor: Anchor) -> Stroke:
    gesture = anchor.what if isinstance(anchor.what, ArmGesture) and anchor.edge != "close" else None
    return Stroke(time, gesture, None if anchor.edge == "point" else anchor.span)


def _in_order(strokes: Iterable[tuple[float, Stroke]], beats: Iterable[float]) -> list[tuple[float, Stroke | None]]:
    return sorted([*strokes, *((time, None) for time in beats)], key=lambda event: event[0])


def _beat_times(phrase: Phrase, sound: Sound, strokes: list[Stroke]) -> list[float]:
    vowels = (when.vowel for when in life.stressed(sound.syllables, stress_of(phrase, sound)))
    landings = [stroke.time for stroke in strokes if stroke.gesture]
    return [vowel for vowel in vowels if not any(0 <= time - vowel < _CLEAR_OF_GESTURES for time in landings)]


def _vigour(acts: Sequence[TimedAct], time: float) -> float:
    """An expression that would make the voice quicker, higher and louder makes the hands livelier too."""
    poses = [pose for timed in acts if (pose := expression_of(timed.act)) and timed.start <= time < timed.end]
    return prod(poses[-1].voice) if poses else 1.0
