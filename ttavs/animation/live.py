"""Animates a stream of sound as it is heard. Where the stream was cut changes nothing."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from expressions import Gesture
from ttavs.animation import life
from ttavs.animation.acting import HEAD, TimedAct
from ttavs.animation.animator import make_possible, move_head_and_eyes, posed
from ttavs.animation.heard import Breathing, HeardMouth, mouth_at, mouth_of
from ttavs.animation.heard_visemes import VisemeNamer, events_of
from ttavs.animation.lips import keep_lips_apart, make_weighted_contacts, round_to_whole
from ttavs.animation.yielding import make_room
from ttavs.datatypes.arrays import Array
from ttavs.datatypes.events import VisemeEvent
from ttavs.inputs.visemes import load_visemes
from ttavs.listening.hearing import Heard
from ttavs.listening.spectra import STEP_RATE
from ttavs.mpeg4 import FAP_COUNT
from ttavs.options import SpeechOptions
from ttavs.voices.voice import SyllableTimes
from visemes import VISEMES

_VOWELS = {name for name, viseme in VISEMES.items() if not viseme.initials} - {"sil"}
# With no text to tell stress by, she nods on a vowel that is about as loud as any of late, as often as with a text.
_STRESSED_DB, _STRESSED_S, _ACCENT_GAPS = -3.0, 0.25, (0.8, 1.8)
_PLAN_S = 1.5


class _Plan(NamedTuple):
    """All but the mouth, worked out ahead: that costs no more for many frames than for a chunk's one or two."""

    acts: tuple[TimedAct, ...]  # of the tags
    frames: range
    faps: Array


class LiveFace:
    def __init__(self, options: SpeechOptions, sample_rate: int) -> None:
        self._options, self._rate, self._namer = options, sample_rate, VisemeNamer()
        self._shapes = load_visemes(options.visemes)
        self._breathing = Breathing(self._shapes)
        self._blinking, self._glancing, self._stressing = (
            np.random.default_rng([life.seed_of(options), 0, stream]) for stream in (1, 2, 3)
        )
        self._blink_due: float | None = None
        self._glance_due: float | None = None
        self._accent_due, self._own_acts = 0.0, list[TimedAct]()
        self._mouth: HeardMouth | None = None
        self.stresses: list[float] = []  # the times of those that the last call heard
        self._last_name: list[str] = []
        self._plan = _Plan((), range(0), np.zeros((0, FAP_COUNT)))

    def hear(self, heard: Heard) -> None:
        """Takes the steps that the next call of `next` is about."""
        self._heard, self._names = heard, self._namer.names(heard)
        is_wanted = self._options.life or life.has_beats(self._options)
        accents = list(self._accents(heard, self._names)) if is_wanted else []
        self.stresses = [timed.start for timed in accents if isinstance(timed.act, Gesture)]
        self._new_accents = accents if self._options.life else []

    def next(
        self, acts: Sequence[TimedAct], start: float, end: float, frames: range
    ) -> tuple[Array, tuple[VisemeEvent, ...]]:
        """The FAPs of the frames, and the visemes. They lie between the last step before and the last one heard."""
        heard, names, accents = self._heard, self._names, self._new_accents
        own = self._breathing.added_to(mouth_of(heard, self._shapes), heard)
        self._mouth = own.after(self._mouth) if self._mouth else own
        if accents or frames.stop > self._plan.frames.stop or tuple(acts) != self._plan.acts:
            self._own_acts = [timed for timed in (*self._own_acts, *accents) if timed.over > start]
            self._plan = self._planned(acts, range(frames.start, frames.stop + ceil(_PLAN_S * self._options.fps)))
        face = self._plan.faps[frames.start - self._plan.frames.start :][: len(frames)]
        mouth, contacts = mouth_at([self._mouth], np.arange(frames.start, frames.stop) / self._options.fps)
        face = keep_lips_apart(make_weighted_contacts(make_room(face, mouth) + mouth.faps, contacts))
        steps = range(heard.first_step - len(self._last_name), heard.first_step + len(names))
        edges = [*(step * self._rate // STEP_RATE / self._rate for step in steps), end]  # on samples, as chunks are
        names, self._last_name = self._last_name + names, names[-1:]
        return round_to_whole(face), events_of(names, edges)

    def _planned(self, tagged: Sequence[TimedAct], frames: range) -> _Plan:
        options, times = self._options, np.array(frames) / self._options.fps
        if life.has_blinks(options):
            blinks, self._blink_due = life.blinks(self._blinking, self._blink_due, 0.0, times[-1], None)
            self._own_acts += blinks
        if options.life:
            glances, self._glance_due = life.glances(self._glancing, self._glance_due, 0.0, times[-1])
            self._own_acts += glances
        acts = [*tagged, *sorted(self._own_acts, key=lambda timed: timed.start)]
        face = posed(acts, times)
        if options.life:
            face[:, HEAD] += life.sway(life.seed_of(options), times)
        return _Plan(
            tuple(tagged), frames, make_possible(move_head_and_eyes(face, acts, times, eye_contact=options.life))
        )

    def _accents(self, heard: Heard, names: Sequence[str]) -> Iterator[TimedAct]:
        for step, (name, loudness) in enumerate(zip(names, heard.loudness_db.tolist(), strict=True), heard.first_step):
            if (time := step / STEP_RATE) >= self._accent_due and name in _VOWELS and loudness > _STRESSED_DB:
                syllable = SyllableTimes(time, time, time, time + _STRESSED_S)
                yield from life.accents(self._stressing, [syllable], np.zeros(1), "", time)
                self._accent_due = time + self._stressing.uniform(*_ACCENT_GAPS)
