"""Sets the silence around a spoken phrase."""

import numpy as np

from ttavs.voices.voice import Sound

_FADE = 0.012


def pace(sound: Sound, sample_rate: int, *, lead: float, tail: float) -> Sound:
    """Crops or pads, so that speech starts after `lead` seconds and `tail` seconds follow it."""
    first = round((sound.syllables[0].start - lead) * sample_rate)
    last = round((sound.syllables[-1].end + tail) * sample_rate)
    kept = sound.audio[max(first, 0) : last].copy()
    fade = np.linspace(0, 1, min(round(_FADE * sample_rate), len(kept) // 2), dtype=np.float32)
    kept[: len(fade)] *= fade
    kept[len(kept) - len(fade) :] *= fade[::-1]
    before = max(-first, 0)
    audio = np.pad(kept, (before, last - first - before - len(kept)))
    return Sound(audio, tuple(when.shifted(-first / sample_rate) for when in sound.syllables), sound.warnings)
