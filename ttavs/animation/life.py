"""What she does of her own accord: blinks, glances, small nods and brow lifts. All of it is seeded."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from expressions import Curve, Gesture, Layer, Pose
from ttavs.animation.acting import TimedAct
from ttavs.datatypes.arrays import Array, smoothstep
from ttavs.options import SpeechOptions
from ttavs.voices.voice import SyllableTimes

_LIDS = {
    "close_t_l_eyelid": 900.0,
    "close_t_r_eyelid": 900.0,
    "close_b_l_eyelid": 124.0,
    "close_b_r_eyelid": 124.0,
}
# Lids fall about twice as fast as they rise, and stay shut for a frame at 24 fps.
_BLINK = Pose(Layer.LIDS, tuple(_LIDS.items()), Curve(onset=0.08, hold=0.045, release=0.16), frozenset(_LIDS))
# People blink some twenty times a minute while they talk.
_BLINK_GAPS = (1.6, 4.4)
# A blink that is due within this long of a pause moves to the pause.
_BLINK_PULL = 1.1
# Eyes wander over the listener's face, which spans about three degrees.
_GLANCE_GAPS, _GLANCE_AU = (0.5, 1.9), (2600.0, 1300.0)
_BEAT_AU, _BEAT_LENGTH, _BEAT_GAP = 2600.0, 0.62, 0.7
# Sway is a few slow waves for each of pitch, yaw and roll, a degree or so in all.
_SWAY_AU, _SWAY_HZ = np.array([650.0, 1250.0, 850.0]), (0.07, 0.38)
SWAY_FADE = 0.6


def seed_of(options: SpeechOptions) -> int:
    """numpy takes no negative one."""
    return int(options.seed) % 2**64


def has_blinks(options: SpeechOptions) -> bool:
    return options.life if options.blinks is None else options.blinks


def has_beats(options: SpeechOptions) -> bool:
    return options.framing == "body" and (options.life if options.beats is None else options.beats)


def blinks(
    rng: np.random.Generator, due: float | None, start: float, end: float, pause: float | None
) -> tuple[list[TimedAct], float]:
    """The blinks from `start` to `end`, and when the next is due. `pause` is when speech stops."""
    due = start + rng.uniform(0.7, _BLINK_GAPS[1]) * 0.7 if due is None else due
    acts: list[TimedAct] = []
    while True:
        if pause is not None and abs(due - pause) < _BLINK_PULL:
            due, pause = pause, None
        if due >= end:
            return acts, due
        acts.append(TimedAct(_BLINK, due, due + _BLINK.curve.onset + _BLINK.curve.hold))
        due += rng.uniform(*_BLINK_GAPS)


def glances(rng: np.random.Generator, due: float | None, start: float, end: float) -> tuple[list[TimedAct], float]:
    """Small saccades from `start` to `end`, and when the next is due."""
    due = start + rng.uniform(*_GLANCE_GAPS) if due is None else due
    acts = []
    while due < end:
        yaw, pitch = rng.uniform(-1, 1, 2) * _GLANCE_AU
        faps = tuple(
            (f"{way}_{side}_eyeball", float(angle)) for way, angle in (("yaw", yaw), ("pitch", pitch)) for side in "lr"
        )
        length = rng.uniform(*_GLANCE_GAPS)
        acts.append(TimedAct(Pose(Layer.FACE, faps, Curve(onset=0.05, release=0.05)), due, due + length))
        due += length
    return acts, due


def cut_short(timed: TimedAct, time: float) -> TimedAct:
    """Lets a glance or brow lift go at `time`. A blink or nod runs its course."""
    is_held = isinstance(timed.act, Pose) and timed.act.layer is Layer.FACE
    return replace(timed, end=min(timed.end, time)) if is_held else timed


def effort(loudness: Array) -> Array:
    """A syllable that is 6 dB louder opens the mouth about a fifth wider."""
    return np.clip(1 + 0.035 * loudness, 0.75, 1.2)


def stress(times: Sequence[SyllableTimes], loudness: Array) -> Array:
    """A syllable stands out by being loud and long."""
    return loudness + 25 * np.array([min(when.end - when.start, 0.3) for when in times])


def stressed(times: Sequence[SyllableTimes], stresses: Array) -> list[SyllableTimes]:
    """Those of the strongest quarter that are not too close to a stronger one, the strongest first."""
    found: list[SyllableTimes] = []
    for index in np.argsort(-stresses, kind="stable")[: (len(times) + 3) // 4]:
        if all(abs(times[index].vowel - other.vowel) > _BEAT_GAP for other in found):
            found.append(times[index])
    return found


def accents(
    rng: np.random.Generator, times: Sequence[SyllableTimes], loudness: Array, ending: str, start: float
) -> Iterator[TimedAct]:
    """Small nods on stressed syllables, and brows that follow stress and questions."""
    if not times:
        return
    beats = stressed(times, stress(times, loudness))
    vigour = 1.4 if ending == "!" else 1.0
    for when in beats:
        pitch, yaw, roll = (
            vigour * _BEAT_AU * np.array([rng.uniform(0.6, 1.1), rng.normal(0, 0.35), rng.normal(0, 0.25)])
        )
        begin = max(start, when.vowel - 0.4 * _BEAT_LENGTH)
        yield TimedAct(Gesture(((pitch, yaw, roll),), _BEAT_LENGTH), begin, begin + _BEAT_LENGTH)
    if ending == "?":
        yield TimedAct(
            _raised_brows(85, float(rng.choice((-3000, 3000)))),
            max(start, times[-1].end - 0.7),
            times[-1].end + 0.2,
        )
    elif ending == "!" or rng.random() < 0.5:
        yield TimedAct(_raised_brows(28 * vigour, 0.0), max(start, beats[0].start - 0.12), beats[0].end + 0.05)


def sway(seed: int, times: Array) -> Array:
    """A slow drift of the head as `(frames, 3)`. It starts upright."""
    hertz, phase = _sway_waves(seed)
    waves = np.sin(2 * np.pi * hertz * times[:, None, None] + phase)
    return np.asarray(waves.sum(axis=2) * _SWAY_AU * smoothstep(times / SWAY_FADE)[:, None])


@lru_cache(maxsize=64)
def _sway_waves(seed: int) -> tuple[Array, Array]:
    rng = np.random.default_rng([seed, 0])
    return rng.uniform(*_SWAY_HZ, (3, 4)), rng.uniform(0, 2 * np.pi, (3, 4))


def _raised_brows(amount_ens: float, roll_au: float) -> Pose:
    brows = [(f"raise_{side}_{part}_eyebrow", amount_ens) for side in "lr" for part in "imo"]
    return Pose(Layer.FACE, (*brows, ("head_roll", roll_au)), Curve(onset=0.25, release=0.35))
