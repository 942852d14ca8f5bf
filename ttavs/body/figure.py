"""All that the solver knows of one body."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ttavs.body.bulk import Balls, Trunk
from ttavs.body.skeleton import Skeleton
from ttavs.body.vectors import turned
from ttavs.datatypes.arrays import Array

_ARM_CM = 42  # of the body for which gestures are written


class View(NamedTuple):
    """What a picture from the front takes in, at the least."""

    centre: Array
    half_width: float
    half_height: float
    distance: float

    def overshoot(self, centres: Array, radii: Array) -> Array:
        """How far some balls reach past the edges, as one signed `(3,)` vector."""
        apart = centres - self.centre
        room = np.outer(1 - apart[:, 2] / self.distance, (self.half_width, self.half_height)) - radii[:, None]
        past = np.maximum(apart[:, :2] - room, 0).max(axis=0) + np.minimum(apart[:, :2] + room, 0).min(axis=0)
        return np.append(past, 0.0)


@dataclass(frozen=True, eq=False)
class Figure:
    skeleton: Skeleton
    arm: float  # from shoulder to wrist
    places: Mapping[str, Array]  # on the front of the trunk and the face, in the middle
    trunk: Trunk
    balls: Mapping[str, Balls]  # by side
    view: View
    pivot: Array  # about which the head turns

    @property
    def cm(self) -> float:
        """A gesture's centimetre on this body."""
        return self.arm / _ARM_CM

    def centres(self, angles: Array) -> dict[str, Array]:
        """Where each side's balls are, as `(..., balls, 3)`."""
        rotations, starts = self.skeleton.posed(angles)
        return {
            side: starts[..., balls.bones, :] + turned(rotations[..., balls.bones, :, :], balls.offsets)
            for side, balls in self.balls.items()
        }
