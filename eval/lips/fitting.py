"""Estimates each viseme's targets and dominance rates from a speaker, as in section 4 of the 2006 paper.

It is a least-squares fit of the product's own blend. Each value starts from its default and pays for leaving it, so one
that the videos say little about stays near it. Some values are shared by all visemes, such as how wide the speaker
opens at all, and those carry over to the visemes that were never seen.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from eval.lips.clips import FPS, Clip
from eval.lips.measure import agreement
from ttavs.datatypes.arrays import Array, Indices
from ttavs.errors import LimitError
from ttavs.mpeg4 import fap_vector
from ttavs.pipeline.utterance import targets_of
from visemes.changes import RATE_LIMITS_PER_S
from visemes.shapes import VISEMES, Table, VisemeSet

# What is compared, as sums of FAPs. All but the gap are taken from their mean in each clip, since a speaker's face at
# rest is only estimated, and may smile.
_GAP, _WIDTH = 0, 3
_SEEN = np.array(
    [
        fap_vector({"lower_t_midlip": -1, "raise_b_midlip": -1}),
        fap_vector({"lower_t_midlip": -1}),
        fap_vector({"open_jaw": 1}),
        fap_vector({"stretch_l_cornerlip": 0.5, "stretch_r_cornerlip": 0.5}),
    ]
).T
_ALL, _KINDS = "all", ("vowel", "consonant")  # in place of a viseme's name, for sizes and for rates
_SIDES = ("before", "after")
# How far a speaker is expected to differ from the defaults: in FAPU for one viseme's movement, and otherwise as the
# logarithm of a ratio. They are judgements, sized by how far the 2006 speaker's visemes are from ours.
_MOVEMENT_SPREADS = {"jaw": 90.0, "upper": 40.0, "lower": 60.0, "spread": 40.0}
_SIZE_SPREAD, _RATE_SPREAD = 0.4, 0.3
_FITTED_PARTS = ("jaw", "opening", "rounding")  # the tongue cannot be seen
_INDEPENDENT_PER_S = 8  # a frame's error is much like its neighbours'
# The tracker sees the jaw and the upper lip dimly, and errs the same way each time, so those count for less.
_TRUST = np.array([1, 0.03, 0.03, 1])
_LEAST_ERROR_FAPU = 8.0
_ROUNDS, _STEPS_A_ROUND = 2, 2  # the slopes take nearly all the time, so each round's serve for several steps
_MOST_MINUTES = 120  # the slopes take 10 MB a minute
_TRIAL = 0.2  # how far a value is moved to find its slope, in spreads


class _Value(NamedTuple):
    viseme: str
    what: str  # a movement, or an articulator
    side: str = ""  # one of _SIDES, for a rate


_SOUNDS = [name for name in VISEMES if name != "sil"]
_RATES = [(part, side) for part in _FITTED_PARTS for side in _SIDES]
_VALUES = [
    *(_Value(name, movement) for name in (_ALL, *_SOUNDS) for movement in _MOVEMENT_SPREADS),
    *(_Value(name, part, side) for name in _SOUNDS for part, side in _RATES),
    *(_Value(kind, part, side) for kind in _KINDS for part, side in _RATES if part != "jaw"),
]


class Fit(NamedTuple):
    changes: Table  # as a viseme file has them
    counts: Mapping[str, int]  # how often each viseme was said


def fit(clips: Sequence[Clip], progress: Callable[[float], None] = lambda share: None) -> Fit:
    """`progress` is told the share of the work that is done."""
    if (minutes := sum(len(clip.faps) for clip in clips) / FPS / 60) > _MOST_MINUTES:
        raise LimitError(f"The videos last {minutes:.0f} minutes, and a fit takes at most {_MOST_MINUTES}.")
    counts = Counter(
        timed.viseme.name for clip in clips for placed in clip.phrases for timed in targets_of(placed, VISEMES).visemes
    )
    free = [at for at, value in enumerate(_VALUES) if value.viseme not in VISEMES or counts[value.viseme]]
    found = np.zeros(len(_VALUES))  # each in units of its spread
    for done in range(_ROUNDS):
        shapes = VisemeSet(_changes(found))
        offsets = [agreement(clip, shapes).offset for clip in clips]
        frames = [clip.counted(offset) for clip, offset in zip(clips, offsets, strict=True)]
        theirs = np.concatenate([*map(_theirs, clips, frames, offsets)])
        model = partial(_ours, clips, frames)
        slopes = np.zeros((len(_VALUES), *theirs.shape), np.float32)
        for share, at, slope in _slopes(model, found, free):
            slopes[at] = slope
            progress((done + share) / _ROUNDS)
        for _ in range(_STEPS_A_ROUND):
            found = found + _step(slopes, theirs - model(found), found)
    return Fit(_changes(found), counts)


def _slopes(model: Callable[[Array], Array], found: Array, free: Sequence[int]) -> Iterator[tuple[float, int, Array]]:
    """The share of the work that is done, and a value's number with its effect on each of the curves."""
    # Width depends on no value that the opening does, so one trial can change a value of each.
    of_width = [at for at in free if _VALUES[at].what in ("spread", "rounding")]
    of_opening, is_width = [at for at in free if at not in of_width], np.arange(_SEEN.shape[1]) == _WIDTH
    curves = model(found)
    for trial, first in enumerate(of_opening):
        tried = [first, *of_width[trial : trial + 1]]
        slope = (model(found + _TRIAL * np.isin(range(len(found)), tried)) - curves) / _TRIAL
        for at, own in zip(tried, (~is_width, is_width), strict=False):
            yield (trial + 1) / len(of_opening), at, slope * own


def _step(slopes: Array, errors: Array, found: Array) -> Array:
    """One of Gauss and Newton's. A curve that the blend follows badly counts for less."""
    sizes = np.maximum(np.sqrt(np.square(errors).mean(axis=0)), _LEAST_ERROR_FAPU)
    normal, pull = np.eye(len(found)), -found
    for curve, weight in enumerate(_TRUST * _INDEPENDENT_PER_S / FPS / np.square(sizes)):
        own = np.ascontiguousarray(slopes[..., curve])
        normal, pull = normal + weight * (own @ own.T), pull + weight * (own @ errors[:, curve])
    return np.asarray(np.linalg.solve(normal, pull))


def _ours(clips: Sequence[Clip], frames: Sequence[Indices], found: Array) -> Array:
    shapes = VisemeSet(_changes(found))
    return np.concatenate(
        [_levelled(clip.lips_alone(shapes)[own] @ _SEEN) for clip, own in zip(clips, frames, strict=True)]
    )


def _theirs(clip: Clip, frames: Indices, offset: float) -> Array:
    return _levelled(np.column_stack([clip.later(curve, offset)[frames] for curve in (clip.faps @ _SEEN).T]))


def _levelled(curves: Array) -> Array:
    return curves - curves.mean(axis=0) * (np.arange(curves.shape[1]) != _GAP)


def _changes(found: Array) -> Table:
    values = defaultdict(float, zip(_VALUES, found.tolist(), strict=True))

    def entry(name: str) -> dict[str, Any]:
        shape = {
            movement: VISEMES.shape_of(name).get(movement, 0) * np.exp(_SIZE_SPREAD * values[_Value(_ALL, movement)])
            + spread * values[_Value(name, movement)]
            for movement, spread in _MOVEMENT_SPREADS.items()
        }
        shape["jaw"] = max(shape["jaw"], 0)
        kind, rates = "consonant" if VISEMES[name].initials else "vowel", {}
        for part in _FITTED_PARTS:
            shared = "opening" if part == "jaw" else part  # a speaker with quick lips has a quick jaw
            logs = [values[_Value(kind, shared, side)] + values[_Value(name, part, side)] for side in _SIDES]
            pair = np.array(VISEMES[name].rates_per_s[part]) * np.exp(_RATE_SPREAD * np.array(logs))
            rates[part] = np.clip(pair, *RATE_LIMITS_PER_S).tolist()
        return {"shape": {movement: float(amount) for movement, amount in shape.items()}, "rates": rates}

    return {"visemes": {name: entry(name) for name in _SOUNDS}}
