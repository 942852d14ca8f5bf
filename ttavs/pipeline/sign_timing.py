"""Puts a phrase's signs on the clock, with the face that goes with each and the rules that lie over them."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from expressions import FaceAct, Gesture, Rule, Sign
from ttavs.animation.acting import TimedAct
from ttavs.animation.choreography import Choreographer
from ttavs.datatypes.events import SignEvent
from ttavs.text.phrase import Phrase, Signed
from ttavs.voices.voice import Sound

_FACE_LEADS = 0.25  # the face is nearly there when the hands arrive
_BETWEEN_SPELT_WORDS = 0.3  # the last letter stays this much longer, so that the word is seen to end


class SignTimer:
    def __init__(self, arms: Choreographer, rate: float) -> None:
        self._arms, self._rate = arms, rate
        self._events: list[SignEvent] = []
        self._laid: dict[Rule, float] = {}  # those that are showing, and since when
        self.signed_by = 0.0

    @staticmethod
    def first_due(phrase: Phrase, sound: Sound, start: float) -> float:
        return _due(phrase.signs[0], sound, start) if phrase.signs else inf

    def wait_before(self, phrase: Phrase, sound: Sound, start: float) -> float:
        """Until the hands can be in the first sign by the time that its word is under way."""
        if not phrase.signs or (first := phrase.signs[0]).at >= len(sound.syllables):
            return 0.0
        when = sound.syllables[first.at]
        return max(self._arms.earliest_arrival(first.sign.movements[0], start, self._rate) - when.vowel, 0.0)

    def add(self, phrase: Phrase, sound: Sound, start: float, acts: list[TimedAct]) -> tuple[list[TimedAct], float]:
        """The acts with those of the signs, and when the phrase may end."""
        for signed, following in zip(phrase.signs, (*phrase.signs[1:], None), strict=False):
            acts = self._lifted(acts, keep=signed.rules, now=start)
            due, faces = _due(signed, sound, start), list[TimedAct]()
            arrival, self.signed_by = self._made(_lingering(signed, following), due, start, faces)
            for rule in (rule for rule in signed.rules if rule not in self._laid):
                self._laid[rule] = max(arrival - _FACE_LEADS, start)
                faces += [TimedAct(act, self._laid[rule]) for act in rule.acts]
            acts, sign = acts + faces, signed.sign
            event = SignEvent(sign.name, sign.concept, signed.text, sign.letter, signed.span, arrival, self.signed_by)
            self._events.append(event)
        if phrase.ending or phrase.pause or not phrase.signs:
            acts = self._lifted(acts, keep=(), now=start)
        return acts, self.signed_by + (0 if phrase.words else phrase.pause) if phrase.signs else start

    def take_events(self, end: float) -> tuple[SignEvent, ...]:
        """Those that start before `end`, once."""
        due = tuple(event for event in self._events if event.start < end)
        self._events = self._events[len(due) :]
        return due

    def _made(self, sign: Sign, due: float, now: float, faces: list[TimedAct]) -> tuple[float, float]:
        if sign.movement:
            arrival, end = self._arms.sign(sign.movement, due, now, self._rate)
        else:
            own: list[TimedAct] = []
            times = [self._made(part, due, now, own) for part in sign.parts]
            (arrival, _), (_, end) = times[0], times[-1]
            faces += own
        faces += _fitted(sign.acts, max(arrival - _FACE_LEADS, now), end)
        return arrival, end

    def _lifted(self, acts: list[TimedAct], keep: tuple[Rule, ...], now: float) -> list[TimedAct]:
        """The acts, with those of the other rules ending as the last sign does."""
        for rule in [rule for rule in self._laid if rule not in keep]:
            start = self._laid.pop(rule)
            for ended in _fitted(rule.acts, start, max(self.signed_by, now)):
                acts = [ended if timed == TimedAct(ended.act, start) else timed for timed in acts]
        return acts


def _due(signed: Signed, sound: Sound, start: float) -> float:
    """When its word starts. One with no word comes as soon as it can after the last."""
    times = sound.syllables
    return times[signed.at].start if signed.at < len(times) else times[-1].end if times else start


def _fitted(acts: tuple[FaceAct, ...], start: float, end: float) -> Iterator[TimedAct]:
    """A nod or a shake takes as long as its signs, as in the Auslan tutor, unless the head cannot go that fast."""
    for act in acts:
        yield TimedAct(act, start, max(end, start + act.shortest) if isinstance(act, Gesture) else end)


def _lingering(signed: Signed, following: Signed | None) -> Sign:
    movement = signed.sign.movement
    goes_on = following and (following.at, following.text, following.span) == (signed.at, signed.text, signed.span)
    if not (signed.is_spelt and movement) or goes_on:
        return signed.sign
    return replace(signed.sign, movement=replace(movement, hold=movement.hold + _BETWEEN_SPELT_WORDS))
