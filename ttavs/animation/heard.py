"""The mouth for sound that has no text.

Each sound that may be near a moment is a target of the usual blend, whose dominance is scaled by its chance.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ttavs.animation.dominance import PART_OF_COLUMN, PARTS, Target, log_dominance
from ttavs.animation.lips import CONTACTS
from ttavs.animation.natural import Mouth, viseme_arrays
from ttavs.datatypes.arrays import Array, smoothstep
from ttavs.listening.hearing import Heard
from ttavs.listening.network import OFFSET_FRAMES
from ttavs.listening.sounds import NUMBER, SILENCE, SOUNDS, sounds_of
from ttavs.listening.spectra import FRAME_RATE, STEP_RATE
from ttavs.mpeg4 import FAP_COUNT
from visemes.shapes import VisemeSet

# Frames are smoothed over the last few steps, which lags by one. So each step gives the mouth of one step later.
_OFFSETS_S = np.array(OFFSET_FRAMES) / FRAME_RATE - 1 / STEP_RATE
_SPLINE = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6  # the cubic B-spline, by powers
# The constants below were set on real speech, against the lips that its text gives.
_SHARPNESS = 1.2  # a mean over doubtful sounds is a mumble, so chances are raised to this power
# With a text, the mouth opens before a phrase and stays open over a short gap. So silence pulls only this hard.
_SILENCE_STRENGTH = 0.3
# The mouth rests when the chance of speech is under the first of these, and moves fully from the second.
_SPEECH_CHANCES = (0.5, 0.9)
# Likewise for a contact. A closure that is missed shows more than one too many, so they are low.
_CONTACT_CHANCES = (0.05, 0.25)
# How far a contact at each offset shuts the mouth. Over 1, a short one is still made after the smoothing.
_CONTACT_WEIGHTS = np.array([0, 0, 0.4, 1.25, 1.25, 0.4, 0])[:, None]
_FADE_STEPS = 4
# After speech the lips stay apart for a breath. The wish for one grows over the first of these seconds of speech and
# fades over the second of silence, and shows between these two levels. So a stray blip in music leaves none.
_BREATH_TIMES_S, _BREATH_LEVELS = (0.3, 1.0), (0.3, 0.6)
_BREATH_SIZE = 0.75  # of a whole breath, as this pause may be the end of a sentence

_COLUMNS = FAP_COUNT + 2 + len(CONTACTS)  # the FAPs, how rounded the mouth is, how far it speaks, and each contact
_PART_OF = np.append(PART_OF_COLUMN, [PARTS.index("rounding"), PARTS.index("jaw")])
_IS_CONTACT = np.array([[step.viseme.contact == kind for kind in CONTACTS] for step in SOUNDS.values()], float)


@dataclass(frozen=True, slots=True)
class HeardMouth:
    """At each step of a stretch. Outside of that it is at rest."""

    first_step: int
    rows: Array  # (steps, _COLUMNS)

    def after(self, earlier: "HeardMouth") -> "HeardMouth":
        """With the last steps of the stretch before it, which its first frames need."""
        kept = earlier.rows[1 - len(_SPLINE) :]
        return HeardMouth(self.first_step - len(kept), np.concatenate([kept, self.rows]))

    def faded(self) -> "HeardMouth":
        """Coming from rest, and going back to it."""
        steps = np.arange(len(self.rows))
        return HeardMouth(
            self.first_step, self.rows * smoothstep(np.minimum(steps, steps[::-1]) / _FADE_STEPS)[:, None]
        )

    def at(self, times: Array) -> Array:
        """A frame needs the first step after it, and none later."""
        steps, shares = np.divmod(times * STEP_RATE - self.first_step, 1)
        rows = self.rows.take(steps.astype(int)[:, None] + np.arange(-2, 2), axis=0, mode="clip")
        return np.asarray((shares[:, None, None] ** np.arange(4) @ _SPLINE @ rows)[:, 0])


def mouth_at(stretches: Sequence[HeardMouth], times: Array) -> tuple[Mouth, Array]:
    """With it comes the weight of each contact, as `(frames, contacts)`."""
    rows = np.zeros((len(times), _COLUMNS))
    for stretch in stretches:
        rows += stretch.at(times)
    mouth = Mouth(rows[:, :FAP_COUNT], rows[:, FAP_COUNT, None], rows[:, FAP_COUNT + 1, None])
    return mouth, np.minimum(rows[:, FAP_COUNT + 2 :], 1)


def mouth_of(heard: Heard, visemes: VisemeSet) -> HeardMouth:
    pulls, values = _targets(visemes)
    dominance = ((heard.chances**_SHARPNESS)[:, None] * pulls).sum(axis=2)  # (steps, parts, sounds)
    shares = dominance / dominance.sum(axis=2, keepdims=True)
    shapes = shares.reshape(len(shares), -1) @ values
    contacts = (_between(heard.chances @ _IS_CONTACT, _CONTACT_CHANCES) * _CONTACT_WEIGHTS).max(axis=1)
    return HeardMouth(heard.first_step, np.concatenate([shapes, contacts], axis=1) * speech_in(heard)[:, None])


class Breathing:
    """For one stream. It cannot know whether speech will go on, so it breathes for a moment after any."""

    def __init__(self, visemes: VisemeSet) -> None:
        self._row, self._wish = np.zeros(_COLUMNS), 0.0
        self._row[:FAP_COUNT], self._row[FAP_COUNT + 1] = viseme_arrays(visemes.pauses["breath"])[0], 1

    def added_to(self, mouth: HeardMouth, heard: Heard) -> HeardMouth:
        speech, wishes = speech_in(heard), []
        for sure in speech.tolist():
            change = sure / _BREATH_TIMES_S[0] - (1 - sure) / _BREATH_TIMES_S[1]
            self._wish = min(max(self._wish + change / STEP_RATE, 0), 1)
            wishes.append(self._wish)
        breath = _BREATH_SIZE * (1 - speech) * _between(np.array(wishes), _BREATH_LEVELS)
        return HeardMouth(mouth.first_step, mouth.rows + np.outer(breath, self._row))


def speech_in(heard: Heard) -> Array:
    """For each step, from 0 to 1: how surely there is speech near it."""
    return _between(1 - heard.chances[:, :, NUMBER[SILENCE]].min(axis=1), _SPEECH_CHANCES)


def _between(chances: Array, limits: tuple[float, float]) -> Array:
    return smoothstep((chances - limits[0]) / (limits[1] - limits[0]))


@lru_cache(maxsize=16)
def _targets(visemes: VisemeSet) -> tuple[Array, Array]:
    """Each sound's dominance as `(parts, offsets, sounds)`, and what its share of each part adds to the columns."""
    targets, shapes = [], []
    for name, step in sounds_of(visemes).items():
        faps, rates, strength = viseme_arrays(step.viseme)
        targets.append(Target(name, 0.0, faps, rates, strength * (_SILENCE_STRENGTH if name == SILENCE else 1)))
        shapes.append([*faps, step.viseme.round, name != SILENCE])
    values = np.concatenate([np.array(shapes) * (part == _PART_OF) for part in range(len(PARTS))])
    return np.exp(log_dominance(targets, -_OFFSETS_S)), values
