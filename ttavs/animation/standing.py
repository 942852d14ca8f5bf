"""The arms' track becomes BAP frames, on a body that breathes and shifts its weight."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from expressions import ArmGesture
from expressions.arms import resting
from ttavs.animation import life
from ttavs.animation.acting import HEAD
from ttavs.animation.choreography import Track
from ttavs.body.bones import HANDEDNESS, HIGHEST, LOWEST, TRUNK_COLUMNS
from ttavs.body.figure import Figure
from ttavs.body.reaching import shifted
from ttavs.body.solving import solve
from ttavs.body.vectors import X, Y, Z, about, turned
from ttavs.datatypes.arrays import Array, smoothstep
from ttavs.mpeg4 import FAP_COUNT, columns
from ttavs.mpeg4.baps import BAP_COLUMN, BAP_COUNT
from ttavs.mpeg4.points import ANGLE_UNIT_RAD
from ttavs.options import SpeechOptions

Baps = NDArray[np.float32]

# A full breath, in degrees. The arms turn back by as much as the collarbones rise, so folded hands stay as they are.
_BREATH = {"vl3_tilt": 0.25, "vt6_tilt": -0.7, "sternoclavicular_abduct": 1.1, "shoulder_abduct": -1.1}
_BREATH_HZ = (0.22, 0.28)  # 13 to 17 a minute
# All her weight on one foot: the hips move aside, and the back leans the other way to keep the head over the feet.
_WEIGHT = {"root_roll": 0.85, "vl5_roll": -0.9, "vl3_roll": -0.7, "vt6_roll": 0.35}
_TURN = {"root_torsion": 2.2}
_SHIFT_HZ = (0.05, 0.11)
_NEAR_CM, _FAR_CM = 3.5, 9
# A finger on the lips gives way as they push out: the 280 units of a rounded vowel are 4 mm.
_LIP_PUSHES, _CM_PER_PUSH, _AT_LIPS_CM = columns("push_?_lip"), 0.4 / 280, 2
_FADE = 1.2
_LEAST, _MOST = np.ceil(LOWEST / ANGLE_UNIT_RAD), np.floor(HIGHEST / ANGLE_UNIT_RAD)


def body_frames(track: Track, times: Array, faps: Array, options: SpeechOptions, settling: Array | float = 1.0) -> Baps:
    """The BAPs at `times`, as `(frames, 186)` whole numbers. `settling` scales what she does of her own accord."""
    angles = track.at(times)
    if track.is_at_face:
        angles = _following_head(track.figure, angles, faps)
    if options.life:
        angles += _living(life.seed_of(options), times) * (smoothstep(times / _FADE) * settling)[:, None]
    return _whole(angles)


def waiting_body(figure: Figure, times: Array, options: SpeechOptions) -> Baps:
    """A body that rests and lives, and is still at 0 and at the last of `times`."""
    track = Track(figure, solve(figure, resting()))
    return body_frames(
        track, times, np.zeros((len(times), FAP_COUNT)), options, smoothstep((times[-1] - times) / _FADE)
    )


def still_body(figure: Figure, gesture: ArmGesture | None = None) -> Baps:
    """The `(186,)` BAPs of a gesture at its stroke, or of her rest."""
    return _whole(solve(figure, gesture.keys[gesture.stroke].posture if gesture and gesture.keys else resting()))


def _following_head(figure: Figure, angles: Array, faps: Array) -> Array:
    """A hand at the face goes with it as the head turns, and less so the farther off it is."""
    upright = angles.copy()
    upright[:, TRUNK_COLUMNS] = 0
    pitch, yaw, roll = faps[:, HEAD].T * ANGLE_UNIT_RAD
    turns = about(Y, yaw) @ about(X, pitch) @ about(Z, roll)
    for side, centres in figure.centres(upright).items():
        balls, chin = figure.balls[side], figure.places["chin"][1]
        gaps = (
            np.maximum(figure.trunk.gaps(centres, balls.radii)[0], chin - centres[..., 1])[:, balls.of_hand] / figure.cm
        )
        nearness = smoothstep((_FAR_CM - gaps.min(axis=1)) / (_FAR_CM - _NEAR_CM))
        if nearness.any():
            weights = np.exp(gaps.min(axis=1, keepdims=True) - gaps)[..., None]
            nearest = (centres[:, balls.of_hand] * weights).sum(axis=1) / weights.sum(axis=1) - figure.pivot
            from_lips = np.linalg.norm(centres - figure.places["mouth"], axis=-1).min(axis=1) / figure.cm
            pout = np.maximum(faps[:, _LIP_PUSHES].max(axis=1), 0) * _CM_PER_PUSH * figure.cm
            pushed = np.outer(pout * smoothstep(2 - from_lips / _AT_LIPS_CM), Z)
            upright = shifted(figure, upright, side, nearness[:, None] * (turned(turns, nearest) - nearest) + pushed)
    upright[:, TRUNK_COLUMNS] = angles[:, TRUNK_COLUMNS]
    return upright


def _whole(angles: Array) -> Baps:
    return np.asarray(np.clip(np.rint(angles / ANGLE_UNIT_RAD), _LEAST, _MOST) + 0.0, np.float32)


def _living(seed: int, times: Array) -> Array:
    hertz, phases = _waves(seed)
    breath, *slow = np.sin(2 * np.pi * hertz * times[:, None] + phases).T
    weight = np.tanh(1.6 * (slow[0] + 0.5 * slow[1]))  # she stays on a foot for a while, and then changes
    return np.column_stack([(breath + 1) / 2, weight, (slow[2] + slow[3]) / 2]) @ _LIVING


@lru_cache(maxsize=64)
def _waves(seed: int) -> tuple[Array, Array]:
    rng = np.random.default_rng([seed, 0, 4])
    return np.append(rng.uniform(*_BREATH_HZ), rng.uniform(*_SHIFT_HZ, 4)), rng.uniform(0, 2 * np.pi, 5)


def _frame(degrees: dict[str, float]) -> Array:
    """A name with no side stands for both."""
    angles = np.zeros(BAP_COUNT)
    for name, angle in degrees.items():
        angles[[BAP_COLUMN[each] for each in (name, f"l_{name}", f"r_{name}") if each in BAP_COLUMN]] = angle
    return np.asarray(np.radians(angles) * HANDEDNESS)


_LIVING = np.array([_frame(_BREATH), _frame(_WEIGHT), _frame(_TURN)])
