"""Puts spoken phrases on the utterance's clock, and gives their tags times."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf

from expressions import ArmGesture, Gesture, Pose, Signing
from ttavs.animation.acting import TimedAct
from ttavs.animation.choreography import Track
from ttavs.datatypes.events import Said, SignEvent, Span, WordEvent
from ttavs.pipeline.gesturing import PhraseGesturing
from ttavs.pipeline.transcript import Transcript, middle_of
from ttavs.pipeline.without_arms import for_head_alone
from ttavs.text.phrase import Cue, Phrase
from ttavs.voices.sources import LEAD_IN, Source
from ttavs.voices.voice import Sound, silence

# After the last phrase she has at least this long to come to rest.
_FINAL_REST = 0.35
# A face starts to change a little before the words that it belongs to.
_ANTICIPATION = 0.4
# A stream waits this long at most to learn where a gesture's words end.
_LONGEST_GESTURE = 6.0
_OUTRUN = "The recording ends before the signs do, as it cannot wait for the hands. Record it more slowly."


@dataclass(frozen=True, slots=True)
class PlacedPhrase:
    """A phrase with its sound, placed in the utterance. `sound`'s times count from the utterance's start."""

    phrase: Phrase
    sound: Sound
    first_sample: int
    sample_rate: int
    acts: tuple[TimedAct, ...] = ()  # all that show during it, in the order that their tags opened
    words: tuple[WordEvent, ...] = ()  # those that start in it
    said: tuple[Said, ...] = ()
    is_last: bool = False
    arms: Track | None = None
    signs: tuple[SignEvent, ...] = ()  # those that start in it

    @property
    def start(self) -> float:
        return self.first_sample / self.sample_rate

    @property
    def end(self) -> float:
        return self.last_sample / self.sample_rate

    @property
    def last_sample(self) -> int:
        return self.first_sample + self.sound.length

    def warning(self, *warnings: str) -> "PlacedPhrase":
        return replace(self, phrase=replace(self.phrase, warnings=self.phrase.warnings + warnings))

    def time_of(self, cue: Cue) -> float:
        """An opening tag or a mark belongs to the syllable after it, a closing tag to the one before."""
        times = self.sound.syllables
        if cue.edge != "close" and cue.at < len(times):
            return times[cue.at].start
        return times[cue.at - 1].end if cue.at else self.start


class Sequencer:
    """Puts phrases one after another, and gives each its timed acts, and with a body its arms' moves."""

    def __init__(self, source: Source, gesturing: PhraseGesturing | None = None) -> None:
        self._source, self._gesturing, self._sample = source, gesturing, 0
        self._waiting = Phrase()  # tags and warnings of phrases that take no time
        self._acts: list[TimedAct] = []
        # A gesture is fitted to its words, and a word's event has its end, so all of either must have been spoken.
        self._held: list[PlacedPhrase] = []
        self._transcript = Transcript()

    def add(self, phrase: Phrase) -> list[PlacedPhrase]:
        if self._gesturing is None:
            phrase = for_head_alone(phrase)
        cues = (*(replace(cue, at=0) for cue in self._waiting.cues), *phrase.cues)
        written = (self._waiting.written[0] + phrase.written[0], *phrase.written[1:])
        phrase = replace(phrase, cues=cues, written=written, warnings=self._waiting.warnings + phrase.warnings)
        sound = self._source.next(phrase)
        phrase = phrase.without(sound.unspoken)
        if not sound.length and not phrase.signs:
            self._waiting = phrase
            return []
        placed = self._placed(phrase, sound)
        if self._gesturing and (wait := self._gesturing.wait_before(phrase, placed.sound, placed.start)):
            placed = self._placed(phrase, self._source.padded(sound, wait, 0))
        self._waiting = Phrase()
        return self._with_acts(placed)

    def flush(self) -> list[PlacedPhrase]:
        """The phrases that were held back. A gesture that is still open ends with them."""
        return self._release() if self._held else []

    def close(self) -> list[PlacedPhrase]:
        """The phrases that were held back, then an empty one that lasts until every act is over."""
        return self._with_acts(
            PlacedPhrase(self._waiting, silence(0), self._sample, self._source.sample_rate, is_last=True)
        )

    def _placed(self, phrase: Phrase, sound: Sound) -> PlacedPhrase:
        rate = self._source.sample_rate
        times = tuple(when.shifted(self._sample, rate) for when in sound.syllables)
        return PlacedPhrase(phrase, replace(sound, syllables=times), self._sample, rate)

    def _with_acts(self, placed: PlacedPhrase) -> list[PlacedPhrase]:
        self._acts = _follow_cues(self._acts, placed)
        if self._gesturing:
            plan = self._gesturing.plan(placed.phrase, placed.sound, placed.start, placed.end, self._acts)
            sound = self._source.padded(placed.sound, 0, plan.end - placed.end)
            placed, self._acts = replace(placed, arms=plan.arms, sound=sound).warning(*plan.warnings), plan.acts
        self._sample = placed.last_sample
        self._held.append(placed)
        unfitted = [timed for timed in self._acts if isinstance(timed.act, Gesture) and timed.end == inf]
        awaits_gesture = unfitted and placed.end - unfitted[0].start < _LONGEST_GESTURE
        return [] if not placed.is_last and (awaits_gesture or placed.phrase.runs_on) else self._release()

    def _release(self) -> list[PlacedPhrase]:
        (*ready, last), self._held = self._held, []
        acts = [
            _closed(timed, last.end) if timed.end == inf and (last.is_last or isinstance(timed.act, Gesture)) else timed
            for timed in self._acts
        ]
        if last.is_last:
            arms, at_rest = self._gesturing.finish(last.start) if self._gesturing else (None, 0.0)
            ends = [at_rest, *(timed.over for timed in acts)]
            last = replace(last, sound=self._source.rest(max(_FINAL_REST, max(ends) - last.start + 0.04)), arms=arms)
            if self._gesturing and self._gesturing.signs.signed_by > last.end:
                last = last.warning(_OUTRUN)
        self._acts = [timed for timed in acts if timed.over > last.end]
        return [
            replace(each, acts=tuple(timed for timed in acts if timed.start < each.end and timed.over > each.start))
            for each in self._with_words([*ready, last])
        ]

    def _with_words(self, phrases: list[PlacedPhrase]) -> Iterator[PlacedPhrase]:
        """A word that is spoken in parts, as a long address is, is one event."""
        events: list[WordEvent] = []
        owners = []  # for each phrase, the event of each of its words
        for placed in phrases:
            owners.append(list(_add_word_events(events, placed)))
        for placed, own in zip(phrases, owners, strict=True):
            words = tuple(events[at] for at in dict.fromkeys(own) if events[at].start >= placed.start)
            times = [middle_of(events[at]) for at in own]
            said = tuple(self._transcript.add(placed.phrase.written, times, is_last=placed.is_last))
            signs = self._gesturing.signs.take_events(placed.end) if self._gesturing else ()
            yield replace(placed, words=words, said=said, signs=signs)


def _add_word_events(events: list[WordEvent], placed: PlacedPhrase) -> Iterator[int]:
    """Yields, for each of the phrase's words, the index of the event that it made or lengthened."""
    first = 0
    for word in placed.phrase.words:
        times = placed.sound.syllables[first : first + len(word.syllables)]
        first += len(times)
        if events and word.span[0] < (before := events[-1]).span[1]:
            text = before.text + word.text[before.span[1] - word.span[0] :]
            events[-1] = WordEvent(
                text, (before.span[0], max(before.span[1], word.span[1])), before.start, times[-1].end
            )
        else:
            events.append(WordEvent(word.text, word.span, times[0].start, times[-1].end))
        yield len(events) - 1


def _follow_cues(acts: list[TimedAct], placed: PlacedPhrase) -> list[TimedAct]:
    for cue in placed.phrase.cues:
        if isinstance(cue.what, str | ArmGesture | Signing):
            continue
        time = placed.time_of(cue)
        if cue.edge == "close":
            acts = closed(acts, cue.span, time)
            continue
        early = _ANTICIPATION * cue.what.curve.onset if isinstance(cue.what, Pose) else LEAD_IN
        timed = TimedAct(cue.what, max(placed.start, time - early), inf, cue.span)
        acts = [*acts, briefly(timed) if cue.edge == "point" else timed]
    return acts


def closed(acts: list[TimedAct], span: Span, time: float) -> list[TimedAct]:
    """The acts, after the tag at `span` has been closed."""
    return [_closed(timed, time) if timed.span == span and timed.end == inf else timed for timed in acts]


def briefly(timed: TimedAct) -> TimedAct:
    """The act of a tag with nothing inside."""
    act = timed.act
    return _closed(timed, timed.start + (act.curve.onset + act.curve.hold if isinstance(act, Pose) else 0))


def _closed(timed: TimedAct, time: float) -> TimedAct:
    """However short its words, an act gets the time that it needs to be seen."""
    shortest = timed.act.shortest if isinstance(timed.act, Gesture) else timed.act.curve.onset
    return replace(timed, end=max(time, timed.start + shortest))
