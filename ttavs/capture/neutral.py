"""Finds a person's face at rest, in readings where it may never be at rest all at once."""

import numpy as np

from ttavs.capture.movement import EYE_PITCHES, EYE_YAWS, SMILE, fapu_lengths, iris_shifts
from ttavs.capture.readings import HEAD
from ttavs.capture.typical import TYPICAL, whitening
from ttavs.datatypes.arrays import Array, smoothstep
from ttavs.mpeg4 import COLUMN, FAP_COUNT, FAPS, columns

_UPPER_LIP, _LOWER_LIP = (
    [columns(f"{lip}_midlip{edge}", f"{lip}_lip_?m{edge}") for edge in ("", "_o")] for lip in ("lower_t", "raise_b")
)
_MOUTH = columns("open_jaw", "shift_jaw", "lower_t_*", "raise_b_*", "*_cornerlip*", "raise_nose")
_SEAM = COLUMN["lower_t_midlip"]
_SMILE = np.where(np.isin(range(FAP_COUNT), _MOUTH), SMILE * fapu_lengths(TYPICAL), 0)  # as a change of reading

# Each part rests at its own times. With it goes how far the typical face is believed, as against the frames' numbers.
_PARTS = ((_MOUTH, 0.25), (columns("close_*"), 0.15), (columns("*_eyebrow"), 0.15))
_MOST_FRAMES = 1500  # that are compared, each with all the others
_ALIKE = 1.0  # frames whose places differ by about this much show the same face
# A frame counts for less as the part moves by this much, the head turns by this angle, or the face smiles this much.
_STILL, _FACING_AU, _CALM = 0.5, 45_000, 0.6
_PARTED = 2.5  # lips that are farther apart than this are open
_UPPER_LIP_SHARE, _JAW_SHARE, _CORNER_SHARE = 0.25, 0.6, 0.25  # of the gap between open lips
# Lips meet above or below their place at rest when they are pressed. Rest is no farther than this from where the more
# closed half of the frames would put it.
_SEAM_PLAY = 1.5
# The strength of action unit 12 that may be just the shape of a mouth, and the strength that is surely a smile.
_SMILING = 0.35, 0.6
_IRIS_PLAY = np.array([0.4, 1.5])  # how far, across and down, a straight gaze may be from the typical one
_ADVICE = "For a better result, name a time or a photograph of the face at rest with --neutral."


def find_neutral(readings: Array) -> tuple[Array, list[str]]:
    """The neutral reading, and warnings. The head is left as the camera sees it."""
    picked = np.arange(0, len(readings), -(-len(readings) // _MOST_FRAMES))
    some = readings[picked].astype(float)
    changes = some - readings[np.where(picked > 0, picked - 1, min(1, len(readings) - 1))]
    unfitness = (some[:, HEAD[:2]] ** 2).sum(axis=1) / _FACING_AU**2 + (np.maximum(_smiles(some), 0) / _CALM) ** 2
    neutral, warnings = np.zeros(FAP_COUNT), []
    for part, belief in _PARTS:
        oddness = (((some - TYPICAL)[:, part] @ whitening(part)) ** 2).sum(axis=1)
        restlessness = np.log1p((changes[:, part] ** 2).mean(axis=1) / _STILL**2)
        neutral[part] = _most_held(some[:, part], -(belief * oddness + unfitness) / 2 - restlessness)

    if _gaps(some)[:, 0].min() > _PARTED:
        warnings.append(f"The lips never meet, so their place at rest is a guess. {_ADVICE}")
    neutral = _with_seam_of(some, _with_lips_shut(neutral))
    smile = _smiles(neutral)
    if (certainty := smoothstep((smile - _SMILING[0]) / (_SMILING[1] - _SMILING[0]))) > 0.5:
        warnings.append(f"The face seems to smile all through, so the mouth at rest is a guess. {_ADVICE}")
    return _with_straight_gaze(some, neutral - certainty * smile * _SMILE), warnings


def named_neutral(readings: Array, *, keeps_pose: bool) -> tuple[Array, list[str]]:
    """From readings that the user says are at rest. `keeps_pose` makes their head and gaze the straight ones."""
    neutral = np.median(readings, axis=0).astype(float)
    if not keeps_pose:
        neutral = _with_straight_gaze(readings, neutral)
        neutral[HEAD] = 0
    is_open = _gaps(neutral)[0] > _PARTED
    return _with_lips_shut(neutral), ["The lips are apart in the neutral face, and were closed."] if is_open else []


def _most_held(places: Array, fitness: Array) -> Array:
    """The mean of the fullest cluster of frames, where each counts as the exponential of its fitness."""
    squares = (places**2).sum(axis=1)
    mean_square_distances = (squares[:, None] + squares - 2 * places @ places.T) / places.shape[1]
    weights = np.exp(-mean_square_distances / (2 * _ALIKE**2) + fitness - fitness.max())
    fullest = weights[np.argmax(weights.sum(axis=1))]
    return np.asarray(fullest @ places / fullest.sum())


def _gaps(readings: Array) -> Array:
    return -(readings[..., _UPPER_LIP[0]] + readings[..., _LOWER_LIP[0]])


def _smiles(readings: Array) -> Array:
    """The strength of action unit 12 that would make the typical face most like each reading."""
    white = whitening(_MOUTH)
    direction = _SMILE[_MOUTH] @ white
    return np.asarray((_with_lips_shut(readings) - TYPICAL)[..., _MOUTH] @ white @ direction / (direction @ direction))


def _with_lips_shut(readings: Array) -> Array:
    shut, gaps = readings.copy(), _gaps(readings)
    for upper, lower in zip(_UPPER_LIP, _LOWER_LIP, strict=True):
        shut[..., upper] += _UPPER_LIP_SHARE * gaps
        shut[..., lower] += (1 - _UPPER_LIP_SHARE) * gaps
    shut[..., COLUMN["open_jaw"]] -= _JAW_SHARE * gaps[..., 0]
    shut[..., columns("raise_?_cornerlip*")] += _CORNER_SHARE * gaps[..., :1]
    return shut


def _with_seam_of(readings: Array, neutral: Array) -> Array:
    gaps = _gaps(readings)[:, 0]
    drop = np.median(_with_lips_shut(readings[gaps <= np.median(gaps)])[:, _SEAM]) - neutral[_SEAM]
    lips, moved = columns("lower_t_*", "raise_b_*", "raise_?_cornerlip*"), neutral.copy()
    moved[lips] -= (drop - np.clip(drop, -_SEAM_PLAY, _SEAM_PLAY)) * np.array([FAPS[each].axis[1] for each in lips])
    return moved


def _with_straight_gaze(readings: Array, neutral: Array) -> Array:
    """People look at the camera more than anywhere else."""
    eyes, straight = EYE_YAWS + EYE_PITCHES, neutral.copy()
    offsets = np.median(readings[:, eyes] + iris_shifts(readings), axis=0) - TYPICAL[eyes]
    straight[eyes] = TYPICAL[eyes] + np.clip(offsets.reshape(2, 2).mean(axis=1), -_IRIS_PLAY, _IRIS_PLAY).repeat(2)
    return straight
