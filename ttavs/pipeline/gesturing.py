"""Ties the arms to the words: each gesture's stroke to a stressed syllable, and beats to others."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import inf, prod
from typing import NamedTuple

import numpy as np

from expressions import ArmGesture, Pose, Signing, expression_of
from ttavs.animation import life
from ttavs.animation.acting import TimedAct
from ttavs.animation.choreography import Choreographer, Track
from ttavs.body.figure import Figure
from ttavs.datatypes.arrays import Array
from ttavs.datatypes.events import SignEvent, Span
from ttavs.options import SpeechOptions
from ttavs.pipeline.sign_timing import SignTimer
from ttavs.text.cells import Anchor
from ttavs.text.phrase import Cue, Phrase
from ttavs.voices.voice import Sound

_SYLLABLES_IN_REACH = 6  # a stroke lands on one of the first so many in its tag
_LATEST_LANDING = 0.6  # as a share of the syllable's final; the voice waits only if a stroke would come later
_LONGEST_WAIT = 0.6
_BEAT_CHANCE, _CLEAR_OF_GESTURES = 0.7, 1.6  # for a stressed syllable in calm speech; seconds before a stroke
_VIGOUR_LIMITS, _EXCLAIMING = (0.55, 1.5), 1.1
# The hands may still be on their way back this long into the next phrase, or into the rest that ends an utterance.
_SPILL = 0.3
# With no text, a stress is known only once it is heard, so the hands set out then and beat this much later.
_LIVE_BEAT_DELAY = 0.8
_ADVICE = 'Set the option framing to "body".'


class _Stroke(NamedTuple):
    time: float
    latest: float  # when it would still be on its syllable
    gesture: ArmGesture | None  # None for the closing of a tag
    span: Span | None  # of a tag that holds it


class Planned(NamedTuple):
    arms: Track
    acts: list[TimedAct]  # with what the face does for the gestures and signs
    end: float  # until when the phrase should last, for its signs


def without_arms(what: ArmGesture | Signing) -> tuple[Pose | None, tuple[str, ...]]:
    """What takes a gesture's place with the framing "head", and the warnings."""
    if isinstance(what, Signing):
        return None, (f"Signing needs arms, so the words are only spoken. {_ADVICE}",)
    if what.is_optional:
        return what.face if what.name == "bow" else None, ()
    return None, (f'The gesture "{what.name}" needs arms, so it is left out. {_ADVICE}',)


def for_head_alone(phrase: Phrase) -> Phrase:
    cues, warnings = list[Cue](), phrase.warnings
    for cue in phrase.cues:
        what, more = without_arms(cue.what) if isinstance(cue.what, ArmGesture | Signing) else (cue.what, ())
        cues += [] if what is None else [replace(cue, what=what)]
        warnings += more if cue.edge != "close" else ()
    return replace(phrase, cues=tuple(cues), warnings=warnings)


class _Gesturing:
    def __init__(self, figure: Figure, options: SpeechOptions) -> None:
        self._arms, self._has_beats = Choreographer(figure), life.has_beats(options)
        self._rng = np.random.default_rng([life.seed_of(options), 0, 5])
        self._held: Span | None = None

    def _make(self, stroke: _Stroke, now: float) -> Iterator[TimedAct]:
        """Yields what the face does with it."""
        if stroke.gesture is None:
            if stroke.span == self._held:
                self._arms.release(stroke.time)
            return
        start, end = self._arms.play(stroke.gesture, stroke.time, now, is_held=stroke.span is not None)
        self._held = stroke.span
        if stroke.gesture.face:
            yield TimedAct(stroke.gesture.face, start, end)

    def _beat(self, time: float, now: float, done_by: float, vigour: float) -> None:
        vigour = float(np.clip(vigour, *_VIGOUR_LIMITS))
        if self._has_beats and self._rng.random() < _BEAT_CHANCE * vigour:
            self._arms.beat(time, now, done_by, vigour, self._rng)


class PhraseGesturing(_Gesturing):
    """For one utterance with a text. A sound's times count from the utterance's start."""

    def __init__(self, figure: Figure, options: SpeechOptions) -> None:
        super().__init__(figure, options)
        self._signs = SignTimer(self._arms, options.rate)
        self._counting: Cue | None = None  # an open tag that shows whichever numbers are spoken

    def wait_before(self, phrase: Phrase, sound: Sound, start: float) -> float:
        """How long the voice should wait, for the phrase's first sign or gesture to come with its word."""
        if phrase.signs:
            return self._signs.wait_before(phrase, sound, start)
        for stroke in self._strokes(phrase, sound, start):
            if stroke.gesture:
                return float(
                    np.clip(self._arms.earliest_stroke(stroke.gesture, start) - stroke.latest, 0, _LONGEST_WAIT)
                )
        return 0.0

    def plan(self, phrase: Phrase, sound: Sound, start: float, end: float, acts: list[TimedAct]) -> Planned:
        strokes, faces = self._strokes(phrase, sound, start), list[TimedAct]()
        acts, signed_by = self._signs.add(phrase, sound, start, acts)
        end = max(end, signed_by)
        beats = [
            when.vowel
            for when in life.stressed(sound.syllables, _stress(phrase, sound))
            if not phrase.signs
            and not any(each.gesture and 0 <= each.time - when.vowel < _CLEAR_OF_GESTURES for each in strokes)
        ]
        goes_on = phrase.ending == ","
        for time, stroke in sorted([*((each.time, each) for each in strokes), *((t, None) for t in beats)], key=_first):
            if stroke:
                faces += self._make(stroke, start)
            else:
                vigour = _vigour(acts, time) * (_EXCLAIMING if phrase.ending == "!" else 1)
                self._beat(time, start, inf if goes_on else end + _SPILL, vigour)
        # A return that would run far into the next phrase waits for it, as that may have another use for the hands.
        self._arms.relax(
            start, end + (0 if goes_on and self._arms.is_beating else _SPILL) - self._arms.seconds_to_rest()
        )
        for cue in (cue for cue in phrase.cues if _counts(cue) and cue.edge != "point"):
            self._counting = cue if cue.edge == "open" else None
        return Planned(self._arms.track(start), acts + faces, end)

    @property
    def signs_until(self) -> float:
        return self._signs.signed_by

    def signs_before(self, end: float) -> tuple[SignEvent, ...]:
        return self._signs.take_events(end)

    def finish(self, start: float) -> tuple[Track, float]:
        """The track from `start` to the utterance's end, and when she is at rest."""
        self._arms.release(start)
        at_rest = self._arms.relax(start)
        return self._arms.track(start), at_rest

    def _strokes(self, phrase: Phrase, sound: Sound, start: float) -> list[_Stroke]:
        times, stress = sound.syllables, _stress(phrase, sound)
        strokes = []

        def on(at: int, gesture: ArmGesture, cue: Cue) -> _Stroke:
            when = times[at]
            latest = when.vowel + _LATEST_LANDING * (when.end - when.vowel)
            return _Stroke(when.vowel, latest, gesture, cue.span if cue.edge == "open" else None)

        for cue in (*([replace(self._counting, at=0)] if self._counting else []), *phrase.cues):
            if not isinstance(gesture := cue.what, ArmGesture):
                continue
            covered = _covered(phrase, cue)
            if cue.edge == "close":
                strokes.append(_Stroke(times[cue.at - 1].end if cue.at else start, inf, None, cue.span))
            elif gesture.numerals:
                numerals = dict(gesture.numerals)
                strokes += [on(at, numerals[text], cue) for at in covered if (text := _text(phrase, at)) in numerals]
            elif covered:
                strokes.append(on(max(covered[:_SYLLABLES_IN_REACH], key=lambda at: stress[at]), gesture, cue))
            else:
                strokes.append(_Stroke(start, inf, gesture, cue.span if cue.edge == "open" else None))
        return sorted(strokes, key=_first)


class LiveGesturing(_Gesturing):
    """For a stream of sound with no text. A gesture sets out where its tag comes."""

    def next(
        self, tags: Iterable[tuple[float, Anchor]], stresses: Iterable[float], acts: Sequence[TimedAct], end: float
    ) -> list[TimedAct]:
        """Takes what has happened up to `end`. Gives what the face does with the gestures."""
        faces = list[TimedAct]()
        for time, anchor in sorted([*tags, *((time, None) for time in stresses)], key=_first):
            self._arms.relax(-inf, time)
            if anchor is None:
                self._beat(time + _LIVE_BEAT_DELAY, time, inf, _vigour(acts, time))
            elif isinstance(anchor.what, ArmGesture):
                span = None if anchor.edge == "point" else anchor.span
                faces += self._make(_Stroke(time, inf, None if anchor.edge == "close" else anchor.what, span), time)
        self._arms.relax(-inf, end)
        return faces

    def track(self, start: float) -> Track:
        return self._arms.track(start)


def missing_numbers(phrase: Phrase) -> tuple[str, ...]:
    """A warning, if a tag that is to show its words' numbers has none to show."""
    for cue in phrase.cues:
        is_whole = cue.edge == "point" or (cue.edge == "open" and _closing(phrase, cue))
        numerals = dict(cue.what.numerals) if is_whole and isinstance(cue.what, ArmGesture) else {}
        if numerals and not any(_text(phrase, at) in numerals for at in _covered(phrase, cue)):
            return (NO_NUMBER,)
    return ()


NO_NUMBER = 'The gesture "number" has no number among its words, so it is left out. Give it one, as in value="3".'


def _first(pair: Sequence[object]) -> float:
    assert isinstance(pair[0], float | int)
    return pair[0]


def _text(phrase: Phrase, at: int) -> str:
    return phrase.syllables[at].text


def _counts(cue: Cue) -> bool:
    return isinstance(cue.what, ArmGesture) and bool(cue.what.numerals)


def _closing(phrase: Phrase, cue: Cue) -> Cue | None:
    return next((each for each in phrase.cues if each.edge == "close" and each.span == cue.span), None)


def _covered(phrase: Phrase, cue: Cue) -> range:
    """The syllables in a tag. An empty one has the word after it, or at a phrase's end the word before."""
    ends = np.cumsum([0, *(len(word.syllables) for word in phrase.words)]).tolist()
    closing = _closing(phrase, cue)
    if cue.edge == "open" and (inside := range(cue.at, closing.at if closing else ends[-1])):
        return inside
    if cue.at < ends[-1]:
        return range(cue.at, min(end for end in ends if end > cue.at))
    return range(*ends[-2:]) if phrase.words and cue.edge == "point" else range(0)


def _stress(phrase: Phrase, sound: Sound) -> Array:
    """A syllable in the neutral tone is never stressed, however long it is drawn out."""
    is_weak = np.array([syllable.tone == 5 for syllable in phrase.syllables], bool)
    return life.stress(sound.syllables, np.array(sound.loudness_db)) - np.where(is_weak, 100, 0)


def _vigour(acts: Sequence[TimedAct], time: float) -> float:
    """An expression that would make the voice quicker, higher and louder makes the hands livelier too."""
    poses = [pose for timed in acts if (pose := expression_of(timed.act)) and timed.start <= time < timed.end]
    return prod(poses[-1].voice) if poses else 1.0
