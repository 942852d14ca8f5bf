"""Sounds that are not speech: random tunes on sampled instruments, and made-up noises."""

from functools import cache
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from tools.listening.talkers import SAMPLE_RATE
from ttavs.datatypes.arrays import Array
from ttavs.inputs.resampling import resampled

_TUNE_S, _PLAYING_RATE = 8, 32_000
_VOICES = (52, 53, 54)  # General MIDI's choirs, which are left out
_EFFECTS = range(112, 128)  # its bells and drums, and then breath, surf, birds, a telephone, a helicopter and applause
_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10), (0, 2, 4, 7, 9))
_DRUMS = 9  # their channel


class _Note(NamedTuple):
    time: float
    velocity: int  # 0 ends it
    channel: int
    key: int
    bend: int = 0  # in 4096ths of a semitone


@cache
def _player(sound_font: Path) -> tuple[Any, int]:
    import tinysoundfont

    player = tinysoundfont.Synth(samplerate=_PLAYING_RATE)
    return player, player.sfload(str(sound_font))


def tune(sound_font: Path, number: int) -> dict[str, np.ndarray]:
    """From a soloist to a band. It follows from `number`."""
    (player, font), random = _player(sound_font), Random(number)
    beat, root, scale = 60 / random.uniform(60, 170), random.randrange(12), random.choice(_SCALES)
    keys, notes = [key for key in range(28, 97) if (key - root) % 12 in scale], []
    for channel in range(random.choice((1, 1, 1, 2, 3, 4, 6))):
        programs = _EFFECTS if random.random() < 0.12 else [each for each in range(112) if each not in _VOICES]
        player.program_select(channel, font, 0, random.choice(programs))
        notes += _melody(random, channel, keys, beat)
    if random.random() < 0.4:
        player.program_select(_DRUMS, font, 0, random.choice((0, 8, 16, 24, 25, 32, 40)), is_drums=True)
        for key in (36, 38, 42, *random.sample(range(35, 82), 3))[random.randrange(5) :]:
            bar = [random.random() < 0.35 for _ in range(8)]
            hits = (at * beat / 2 for at in range(int(2 * _TUNE_S / beat)) if bar[at % 8])
            notes += (_Note(time, random.randint(60, 120), _DRUMS, key) for time in hits)
    played, done = [], 0
    for note in [*sorted(each for each in notes if each.time < _TUNE_S), _Note(_TUNE_S, 0, 0, 0)]:
        if (due := round(note.time * _PLAYING_RATE)) > done:
            played.append(np.frombuffer(player.generate(due - done), np.float32).reshape(-1, 2).mean(axis=1))
            done = due
        player.pitchbend(note.channel, 8192 + note.bend)
        player.noteon(note.channel, note.key, note.velocity)
    player.sounds_off()
    player.generate(_PLAYING_RATE)
    audio = resampled(np.concatenate(played), _PLAYING_RATE, SAMPLE_RATE)
    return {"audio": (0.1 * audio / (audio.std() + 1e-6)).astype(np.float16)}


def _melody(random: Random, channel: int, keys: list[int], beat: float) -> list[_Note]:
    notes, time, place = list[_Note](), 0.0, random.randrange(4, len(keys) - 6)
    unit, held = beat * random.choice((0.25, 0.5, 0.5, 1, 2)), random.choice((0.4, 0.8, 0.99))
    chord, bends = random.choice(((0,), (0,), (0,), (0, 2), (0, 2, 4))), random.random() < 0.25
    while time < _TUNE_S:
        length, place = unit * random.choice((1, 1, 1, 2, 3)), min(max(place + random.randint(-3, 3), 0), len(keys) - 5)
        for key in (keys[place + above] for above in chord if random.random() < 0.88):
            notes += [_Note(time, random.randint(55, 120), channel, key), _Note(time + held * length, 0, channel, key)]
        time += length
    if bends:  # slides and vibrato, which are what makes an instrument most like a voice
        hertz, depth = random.uniform(1, 7), random.uniform(1000, 8000)
        times = np.arange(0, _TUNE_S, 0.02)
        notes += (_Note(at, 0, channel, 0, int(depth * np.sin(2 * np.pi * hertz * at))) for at in times)
    return notes


def smooth_curve(random: np.random.Generator, length: int, knots: int | np.integer) -> Array:
    """Random, and about as large as one."""
    return np.interp(np.linspace(0, knots - 1, length), np.arange(knots), random.standard_normal(knots))


def colour(random: np.random.Generator, bins: int, spread_db: float) -> Array:
    """A random filter's gains, whose features are evenly spread over the octaves."""
    knots = random.integers(3, 14)
    octaves = np.log1p(np.linspace(0, 25, bins))
    decibels = np.interp(octaves, np.linspace(0, octaves[-1], knots), random.standard_normal(knots))
    return np.asarray(10 ** (spread_db * (decibels + random.normal(0, 0.5) * octaves) / 20))


def noise(random: np.random.Generator, length: int) -> Array:
    """Steady, swelling, in bursts or in knocks; of hiss, or of a hum or siren."""
    if random.random() < 0.3:
        glide = random.choice((0, 0, 0.03, 0.3)) * smooth_curve(random, length, random.integers(2, 20))
        turns = np.cumsum(45 * np.exp(4.2 * random.random() ** 1.7 + glide)) / SAMPLE_RATE
        source = np.sin(2 * np.pi * turns) if random.random() < 0.3 else turns % 1 - 0.5
        source += 0.3 * random.random() ** 2 * random.standard_normal(length)
    else:
        source = random.standard_normal(length)
    shape, seconds = random.random(), np.arange(length) / SAMPLE_RATE
    if shape < 0.2:
        source *= np.exp(random.uniform(0.2, 1.5) * smooth_curve(random, length, random.integers(3, 40)))
    elif shape < 0.55:
        starts = np.sort(random.uniform(0, seconds[-1], random.choice((2, 5, 12, 30))))
        latest = np.searchsorted(starts, seconds) - 1
        age = np.where(latest < 0, 9, seconds - starts[latest]) / random.choice((0.003, 0.01, 0.04, 0.15, 0.4))
        rise = 1 if shape < 0.42 else np.minimum(age, 1) ** 2
        source *= random.lognormal(0, 0.6, len(starts))[latest] * rise * np.exp(-np.minimum(age, 20))
    tilt = (1 + np.linspace(0, 80, length // 2 + 1)) ** -random.uniform(0, 1)
    return np.asarray(fft.irfft(fft.rfft(source.astype(np.float32)) * tilt * colour(random, len(tilt), 7), length))
