"""How far received pictures are behind received sound, judged by what they show and hold."""

import numpy as np

from ttavs import Speech
from ttavs.datatypes.arrays import Array
from ttavs.mpeg4 import COLUMN

MOUTH = (0.44, 0.58, 0.12, 0.12)  # left, top, width and height, as shares of a square picture
LEVEL_STEP_S = 0.005
Signal = tuple[Array, Array]
"""Times, and a value at each."""


def levels(audio: Array, sample_rate: int, start: float = 0.0) -> Signal:
    step = round(LEVEL_STEP_S * sample_rate)
    blocks = audio[: len(audio) // step * step].reshape(-1, step)
    return start + (np.arange(len(blocks)) + 0.5) * step / sample_rate, np.sqrt((blocks**2).mean(axis=1))


def lip_lag(speech: Speech, near: float, loudness: Signal, mouth_light: Signal) -> tuple[float, float]:
    """When a speech began, within a second of `near`, and the lag in seconds. An open mouth is darker."""
    jaw = np.arange(len(speech.faps)) / speech.fps, -speech.faps[:, COLUMN["open_jaw"]].astype(float)
    heard_at = _start_of(levels(speech.audio.astype(float), speech.sample_rate), loudness, near, 1.0)
    return heard_at, _start_of(jaw, mouth_light, heard_at, 0.3) - heard_at


def _start_of(wanted: Signal, received: Signal, near: float, reach: float) -> float:
    starts, times = near + np.arange(-reach, reach, 0.002), np.arange(0, wanted[0][-1], LEVEL_STEP_S)
    pattern = np.interp(times, *wanted)
    return float(max(starts, key=lambda start: np.corrcoef(pattern, np.interp(start + times, *received))[0, 1]))
