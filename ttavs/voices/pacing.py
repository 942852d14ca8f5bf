"""Sets the silence around a spoken phrase."""

from dataclasses import replace
from math import ceil

import numpy as np

from ttavs.datatypes.arrays import Samples
from ttavs.voices.voice import Sound

_FADE = 0.012
_DYING_AWAY = 0.07  # how long the last syllable is left to ring; the rest of a pause is true silence


def pace(sound: Sound, sample_rate: int, *, lead: float, tail: float) -> Sound:
    """Crops or pads, so that speech starts after `lead` seconds and `tail` seconds follow it."""
    shift = round((sound.syllables[0].start - lead) * sample_rate)
    length = round((sound.syllables[-1].end + tail) * sample_rate) - shift
    ringing = round((sound.syllables[-1].end + _DYING_AWAY) * sample_rate)
    begin, end = max(shift, 0), min(ringing, shift + length, sound.length)

    def read(first: int, last: int) -> Samples:
        audio = np.zeros(last - first, np.float32)
        places = np.arange(max(first + shift, begin), min(last + shift, end))
        if len(places):
            fade = np.minimum(np.minimum(places - begin, end - 1 - places) / (_FADE * sample_rate), 1)
            audio[places - shift - first] = sound.read(int(places[0]), int(places[-1]) + 1) * fade
        return audio

    times = tuple(when.shifted(-shift, sample_rate) for when in sound.syllables)
    return replace(sound, length=length, read=read, syllables=times)


def pad(sound: Sound, sample_rate: int, before: float, after: float) -> Sound:
    shift = round(before * sample_rate)

    def read(first: int, last: int) -> Samples:
        audio = np.zeros(last - first, np.float32)
        if (start := max(first, shift)) < (end := min(last, shift + sound.length)):
            audio[start - first : end - first] = sound.read(start - shift, end - shift)
        return audio

    times = tuple(when.shifted(shift, sample_rate) for when in sound.syllables)
    return replace(sound, length=shift + sound.length + ceil(after * sample_rate), read=read, syllables=times)
