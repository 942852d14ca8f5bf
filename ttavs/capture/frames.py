"""Makes even frames of FAPs that were measured whenever the camera took a picture."""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.signal import find_peaks

from ttavs.animation.animator import make_possible
from ttavs.animation.lips import CONTACTS, lip_gaps, make_weighted_contacts, round_to_whole
from ttavs.capture.movement import EYE_PITCHES, EYE_YAWS, LOWER_LIDS, SHUT, UPPER_LIDS
from ttavs.datatypes.arrays import Array, smoothstep
from ttavs.mpeg4 import columns
from ttavs.replay.foreign import made_whole

_EASING_S = 0.4  # to go to rest when the face is lost, and to come back
# Standard deviations in seconds. The lips' opening and the upper lids are quick, and are not smoothed.
_SMOOTHING = {
    ("*_eyebrow", "close_b_*"): 0.04,
    ("head_*",): 0.035,
    ("*_cheek", "*_nose", "shift_jaw"): 0.06,
    ("push_*", "yaw_*", "pitch_*"): 0.025,
    ("*_cornerlip*",): 0.015,
}
_LOPSIDED_S = 0.08  # the same for what one side of the mouth does and the other does not, which is mostly noise
_MOUTH_SIDES = columns("*_l_cornerlip*", "*_lip_lm*"), columns("*_r_cornerlip*", "*_lip_rm*")
_TREMBLE_S, _TREMBLE_IRISD = 0.06, 120  # a lid's movement that is quicker and smaller than these is noise
# Lips that touch are read as up to the first apart, in MNS. Beyond the second they are left as they are.
_TOUCHING_MNS = 45, 85
# Lids that meet are read as at least the second share of the way shut. A quick blink may be seen to go less far.
_MEETING, _BLINK_DEPTH, _BLINK_RISE, _LONGEST_BLINK_S = (0.6, 0.82), 0.55, 0.35, 0.5
# A real grin is wider than our heads can show well. Beyond the first, a corner's stretch eases towards the second.
_STRETCH_MW = 140, 190
_SHORTEST_WINK_S = 0.1  # for less, one eye is only lagging in a blink
_IRIS_HIDDEN = 0.55  # of the way shut
_LOWEST_LID_IRISD = -100  # the lashes of a closed eye are taken for its lower lid, far below where that can go


def even_frames(times: Array, faps: Array, lost: list[tuple[float, float]], wanted: Array, fps: float) -> Array:
    """The FAPs at the `wanted` times. `lost` has the times, of a sighting or infinite, round each lack of a face."""
    faps = faps.copy()
    closure = _closure(times, faps)
    faps[:, UPPER_LIDS] = closure * SHUT  # until the lower lids have been smoothed
    faps[:, LOWER_LIDS] = np.maximum(faps[:, LOWER_LIDS], _LOWEST_LID_IRISD)
    if (is_open := closure.min(axis=1) < _IRIS_HIDDEN).any():
        for column in EYE_YAWS + EYE_PITCHES:
            faps[:, column] = np.interp(times, times[is_open], faps[is_open, column])
    frames = _smoothed(_resampled(times, faps, lost, wanted), fps)

    # A closure may last for just one picture, so it is given to the frame that is nearest.
    nearest = np.minimum(np.rint(times * fps).astype(int), len(wanted) - 1)
    for side, column in enumerate(UPPER_LIDS):
        frames[nearest[closure[:, side] >= 1], column] = SHUT
    frames[:, UPPER_LIDS] -= frames[:, LOWER_LIDS]
    touching = _touching(frames)
    touching[nearest[_touching(faps) >= 1]] = 1
    return _within_reach(frames, touching)


def _within_reach(faps: Array, touching: Array) -> Array:
    """Whole FAPs that a head can show, with the lips shut as far as `touching` says for each frame."""
    stretches, room = columns("stretch_?_cornerlip*"), _STRETCH_MW[1] - _STRETCH_MW[0]
    beyond = np.maximum(faps[:, stretches] - _STRETCH_MW[0], 0)
    faps[:, stretches] -= beyond - room * np.tanh(beyond / room)
    weights = np.outer(touching, [contact == "lips" for contact in CONTACTS])
    return round_to_whole(make_possible(make_weighted_contacts(made_whole(faps), weights)))


def _touching(faps: Array) -> Array:
    return smoothstep((_TOUCHING_MNS[1] - lip_gaps(faps)[:, 0]) / (_TOUCHING_MNS[1] - _TOUCHING_MNS[0]))


def _closure(times: Array, faps: Array) -> Array:
    """`(frames, 2)`: how far each eye is shut, where 1 is fully."""
    closure = (faps[:, UPPER_LIDS] + faps[:, LOWER_LIDS]) / SHUT
    step = np.median(np.diff(times)) if len(times) > 1 else 1
    both = closure.mean(axis=1)
    wink = median_filter(closure[:, 0] - both, 2 * round(_SHORTEST_WINK_S / step) + 1, mode="nearest")
    closure = both[:, None] + np.outer(wink, [1, -1])
    reach = max(2 * _LONGEST_BLINK_S / step, 3)
    blinks = find_peaks(both, height=_BLINK_DEPTH, prominence=_BLINK_RISE, wlen=reach)[0]
    closure += (1 - closure) * smoothstep((closure - _MEETING[0]) / (_MEETING[1] - _MEETING[0]))
    closure[closure > 0.99] = 1
    closure[blinks[np.ptp(closure[blinks], axis=1) < 0.5]] = 1
    return np.asarray(closure)


def _resampled(times: Array, faps: Array, lost: list[tuple[float, float]], wanted: Array) -> Array:
    """A short loss is bridged. In a long one, the face goes to rest."""
    long = [(before, after) for before, after in lost if after - before > 2.5 * _EASING_S]
    rests = np.array([(before + _EASING_S, after - _EASING_S) for before, after in long]).ravel()
    knots = np.concatenate([times, rests[np.isfinite(rests)]])
    order = np.argsort(knots)
    if len(knots) == 1:
        return np.repeat(faps, len(wanted), axis=0)
    frames, wanted = np.zeros((len(wanted), faps.shape[1])), np.clip(wanted, knots.min(), knots.max())
    for column in np.flatnonzero(faps.any(axis=0)):
        values = np.pad(faps[:, column], (0, len(knots) - len(times)))
        frames[:, column] = PchipInterpolator(knots[order], values[order])(wanted)
    return frames


def _smoothed(frames: Array, fps: float) -> Array:
    def blurred(values: Array, seconds: float) -> Array:
        return np.asarray(gaussian_filter1d(values, seconds * fps, axis=0, mode="nearest"))

    for patterns, seconds in _SMOOTHING.items():
        frames[:, columns(*patterns)] = blurred(frames[:, columns(*patterns)], seconds)
    left, right = _MOUTH_SIDES
    lopsided = (frames[:, left] - frames[:, right]) / 2
    noise = lopsided - blurred(lopsided, _LOPSIDED_S)
    frames[:, left] -= noise
    frames[:, right] += noise
    tremble = frames[:, UPPER_LIDS] - blurred(frames[:, UPPER_LIDS], _TREMBLE_S)
    is_calm = np.exp(-blurred(tremble**2, _TREMBLE_S) / _TREMBLE_IRISD**2 * 2)
    frames[:, UPPER_LIDS] -= tremble * is_calm
    return frames
