"""A photograph becomes FACS action units."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear

from expressions.units import recipe_faps
from ttavs.capture.movement import EYE_PITCHES, EYE_YAWS, LOWER_LIDS, SHUT, UPPER_LIDS, faps_of, fapu_lengths
from ttavs.capture.neutral import named_neutral
from ttavs.capture.readings import HEAD, PLACES, reading_of
from ttavs.capture.typical import TYPICAL, whitening
from ttavs.datatypes.arrays import Array
from ttavs.errors import InputError
from ttavs.mpeg4 import COLUMN, columns, fap_vector
from ttavs.rigging.geometry.textures import flattened, read_picture
from ttavs.vision.tracking import Tracker

# The units that landmarks can tell apart, each with its cost: how much of the misfit it must explain, in variances.
_COSTS = {
    **dict.fromkeys(("12", "15", "25", "26"), 3.0),
    **dict.fromkeys(("4", "5", "7"), 3.5),
    **dict.fromkeys(("1", "10", "17", "18", "24", "43"), 6.0),
    **dict.fromkeys(("2", "6", "16", "20", "22", "27"), 9.0),
    **dict.fromkeys(("2L", "2R", "12L", "12R", "46L", "46R"), 16.0),
}
# What a pair costs beyond its two units. Some are seldom seen apart. Lids that narrow in a smile are 6, not 7.
_PAIR_COSTS = {
    **{("1", "2"): -8.5, ("2", "5"): -3.5, ("5", "26"): -1.0, ("4", "7"): -3.5, ("4", "24"): -3.0, ("1", "15"): -3.0},
    **{("25", "26"): -3.0, ("25", "27"): -3.0, ("6", "12"): -8.0, ("7", "12"): 20.0},
}
_LOPSIDED_AU = 11_000  # a head that is turned this far doubles the cost of a unit on one side
_MISFIT_SHARE = (
    0.005  # of the square of the eyes' or the mouth's movement: no mixture of our units is just like a real face
)
# A strength is drawn towards 0 as if it had a standard deviation of 1. Lips part wider than our 25, to show the teeth.
_SPREADS = {"25": 3.0}
_LIDS_MEET = 0.78  # of the way shut
_POSE_UNITS = ("51", "52", "53", "54", "55", "56", "61", "62", "63", "64")
_FITTED = sorted(set(PLACES) - {COLUMN["raise_nose"], COLUMN["shift_jaw"]})
_STRONGEST, _FAINTEST, _FAINTEST_POSE = 1.5, 0.15, 0.25
_OWN_STRANGENESS = 0.2  # how far two photographs of one face differ, as a share of how far two faces do
_FAR_TURN_AU = 50_000


class Sighting(NamedTuple):
    reading: Array
    warnings: list[str]


class Units(NamedTuple):
    """Strengths by the unit's name, as an expression file has them."""

    face: dict[str, float]
    pose: dict[str, float]  # of the head and the eyeballs
    warnings: list[str]


def read_face(path: Path) -> Sighting:
    tracker = Tracker()
    face = tracker.follow(flattened(read_picture(path)), 0)
    if face is None:
        raise InputError(f"No face was found in {path}. It takes one that is turned to the camera, and not tiny.")
    reading, warnings = reading_of(face.landmarks), tracker.warnings
    if tracker.company_at is not None:
        warnings.append(f"There is more than one face in {path}. The largest is used; crop it to use another.")
    if np.abs(reading[HEAD[:2]]).max() > _FAR_TURN_AU:
        warnings.append(f"The face in {path} is turned far from the camera, so it is less sure.")
    return Sighting(reading, warnings)


def capture_photo(path: Path, *, neutral: Path | None = None) -> Units:
    """`neutral` is a photograph of the same face at rest."""
    reading, warnings = read_face(path)
    if neutral:
        at_rest = read_face(neutral)
        rest, doubts = named_neutral(at_rest.reading[None], keeps_pose=False)
        warnings += at_rest.warnings + doubts
    else:
        rest = TYPICAL
        warnings.append(
            "The face is compared with a typical one, so faint movements are missed, and high brows or narrow eyes may "
            "be taken for an expression. For a better result, give a photograph of it at rest with --neutral."
        )
    faps = faps_of(reading[None], rest)[0]
    white = fapu_lengths(rest)[_FITTED, None] * whitening(_FITTED, _OWN_STRANGENESS if neutral else 1)
    return Units(_fewest_units(_with_lids_met(faps), white), _pose_units(faps), list(dict.fromkeys(warnings)))


def _with_lids_met(faps: Array) -> Array:
    met, is_shut = faps.copy(), faps[UPPER_LIDS] + faps[LOWER_LIDS] > _LIDS_MEET * SHUT
    shut = fap_vector(recipe_faps("43" if is_shut.all() else "46L 46R"))
    for lids in UPPER_LIDS, LOWER_LIDS:
        met[lids] = np.where(is_shut, shut[lids], faps[lids])
    return met


def _fewest_units(faps: Array, white: Array) -> dict[str, float]:
    """Adds or drops a unit or a pair at a time, for as long as that is worth its cost."""
    target = faps[_FITTED] @ white
    doubt = 1 + (faps[COLUMN["head_yaw"]] / _LOPSIDED_AU) ** 2
    costs = {name: cost * (doubt if name[-1] in "LR" else 1) for name, cost in _COSTS.items()}
    is_upper = np.isin(_FITTED, columns("close_*", "*_eyebrow"))
    movement = np.where(is_upper, (target[is_upper] ** 2).sum(), (target[~is_upper] ** 2).sum())
    white = white / np.sqrt(1 + _MISFIT_SHARE * movement)
    shapes, target = {name: fap_vector(recipe_faps(name))[_FITTED] @ white for name in _COSTS}, faps[_FITTED] @ white

    def fitted(names: set[str]) -> tuple[float, dict[str, float]]:
        if not (ordered := sorted(names, key=lambda name: (int(name.rstrip("LR")), name))):
            return float(target @ target), {}
        pulls = np.diag([1 / _SPREADS.get(name, 1) for name in ordered])
        system = np.vstack([np.array([shapes[name] for name in ordered]).T, pulls])
        fit = lsq_linear(system, np.pad(target, (0, len(names))), (0, _STRONGEST), method="bvls")
        if fit.x.min() < _FAINTEST:
            return np.inf, {}
        of_pairs = sum(more for pair, more in _PAIR_COSTS.items() if names >= set(pair))
        cost = sum(costs[name] for name in names) + of_pairs
        return 2 * fit.cost + cost, dict(zip(ordered, fit.x.tolist(), strict=True))

    changes = [*({name} for name in _COSTS), *map(set, _PAIR_COSTS), {"6", "7"}, {"1", "2", "5"}, {"26", "27"}]
    cost, strengths = fitted(set())
    while (best := min((fitted(set(strengths) ^ each) for each in changes), key=lambda each: each[0]))[0] < cost:
        cost, strengths = best
    return strengths


def _pose_units(faps: Array) -> dict[str, float]:
    angles, strengths = HEAD + EYE_YAWS + EYE_PITCHES, {}
    for name in _POSE_UNITS:
        unit = fap_vector(recipe_faps(name))[angles]
        if (strength := faps[angles] @ unit / (unit @ unit)) >= _FAINTEST_POSE:
            strengths[name] = min(float(strength), _STRONGEST)
    return strengths
