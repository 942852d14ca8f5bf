"""Timed acts become FAPs: expressions, modifiers, gaze, blinks and gestures."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from math import inf

import numpy as np

from expressions import Curve, FaceAct, Gesture, Layer, Pose
from ttavs.animation.rotations import compose, path_through
from ttavs.datatypes.arrays import Array, smoothstep
from ttavs.datatypes.events import Span
from ttavs.mpeg4 import FAP_COUNT, columns, fap_vector

HEAD = columns("head_*")
# A pose that does not sustain its peak sinks with this time constant.
_SETTLING = 0.5


@dataclass(frozen=True, slots=True)
class TimedAct:
    act: FaceAct
    start: float  # when it begins to show
    end: float = inf  # when a pose begins to fade, or a gesture is over; inf while its tag is open
    span: Span | None = None  # of its tag; None for what she does of her own accord

    @property
    def over(self) -> float:
        """When nothing of it is left."""
        return self.end + (self.act.curve.release if isinstance(self.act, Pose) else 0.0)


def presence(timed: TimedAct, curve: Curve, times: Array) -> Array:
    """A pose's dominance over what lies under it: it eases up to 1, holds, and eases back to 0."""
    age = times - timed.start
    x = np.maximum(age / curve.onset, 0)
    if curve.ease == "overshoot":
        rise = smoothstep(x / 0.6) * (1.12 - 0.12 * smoothstep((x - 0.6) / 0.4))
    else:
        rise = smoothstep(x ** {"smooth": 1.0, "quick": 0.75, "slow": 1.6}[curve.ease])
    if curve.sustain != 1:
        rise *= 1 - (1 - curve.sustain) * smoothstep((age - curve.onset) / (2 * _SETTLING))
    return rise * (1 - smoothstep((times - timed.end) / curve.release))


def lay_poses(faps: Array, acts: Iterable[TimedAct], times: Array, *layers: Layer) -> Array:
    """`faps` with the poses of the given layers laid over it, later tags over earlier ones.

    For the FAPs that a pose takes over, this is equation 3 between two targets: the pose with
    dominance `presence`, and what lies under it with the rest.
    """
    poses = [(timed, timed.act) for timed in acts if isinstance(timed.act, Pose) and timed.act.layer in layers]
    faps = faps.copy()
    for timed, pose in sorted(poses, key=lambda each: each[1].layer):
        first, last = times.searchsorted((timed.start, timed.over))
        weight = presence(timed, pose.curve, times[first:last])[:, None]
        target, taken = pose_vectors(pose)
        faps[first:last] += weight * (target - taken * faps[first:last])
    return faps


def add_gestures(faps: Array, acts: Iterable[TimedAct], times: Array) -> Array:
    """`faps` with each gesture's turn added to the head's."""
    faps = faps.copy()
    for timed in acts:
        if isinstance(timed.act, Gesture):
            first, last = np.searchsorted(times, (timed.start, timed.end))
            progress = (times[first:last] - timed.start) / (timed.end - timed.start)
            faps[first:last, HEAD] = compose(faps[first:last, HEAD], path_through(timed.act.keys, progress))
    return faps


@lru_cache(maxsize=256)
def pose_vectors(pose: Pose) -> tuple[Array, Array]:
    """A pose's target, and 1 for each FAP that it takes over; both `(68,)`."""
    whole_face = pose.layer is Layer.EXPRESSION
    return fap_vector(pose.faps), np.ones(FAP_COUNT) if whole_face else fap_vector(dict.fromkeys(pose.replaces, 1))
