"""One body's proportions, and where its bones go for a frame of BAPs."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ttavs.body.bones import BONE, BONES, PARENTS
from ttavs.datatypes.arrays import Array

_SLOTS = max(len(bone.turns) for bone in BONES)
_COLUMNS, _SHARES = np.zeros((len(BONES), _SLOTS), int), np.zeros((len(BONES), _SLOTS))
_CROSS = np.zeros((len(BONES), _SLOTS, 3, 3))  # each axis as the matrix of its cross product
_DEPTHS = np.zeros(len(BONES), int)
for _at, _bone in enumerate(BONES):
    _DEPTHS[_at] = _DEPTHS[PARENTS[_at]] + 1 if _bone.parent else 0
    for _slot, _turn in enumerate(_bone.turns):
        _COLUMNS[_at, _slot], _SHARES[_at, _slot] = _turn.column, _turn.share
        _CROSS[_at, _slot] = np.cross(np.eye(3), _turn.axis)
_SQUARED = _CROSS @ _CROSS
_GENERATIONS = [np.flatnonzero(depth == _DEPTHS) for depth in range(1, _DEPTHS.max() + 1)]


def local_rotations(angles: Array) -> Array:
    """Each bone's turn on its parent, as `(..., bones, 3, 3)`."""
    turned = (angles[..., _COLUMNS] * _SHARES)[..., None, None]
    each = np.eye(3) + np.sin(turned) * _CROSS + (1 - np.cos(turned)) * _SQUARED
    return np.asarray(each[..., 0, :, :] @ each[..., 1, :, :] @ each[..., 2, :, :])


@dataclass(frozen=True, eq=False)
class Skeleton:
    places: Array  # (bones, 3): where each bone starts when every BAP is zero
    tips: Mapping[str, Array]  # where each digit ends then, by names such as l_index

    def place(self, bone: str) -> Array:
        return np.asarray(self.places[BONE[bone]])

    @cached_property
    def offsets(self) -> Array:
        """`(bones, 3)`, each from its parent."""
        return np.asarray(self.places - np.where(PARENTS[:, None] >= 0, self.places[PARENTS], 0))

    def posed(self, angles: Array) -> tuple[Array, Array]:
        """Each bone's rotation as `(..., bones, 3, 3)`, and where it starts as `(..., bones, 3)`."""
        rotations = local_rotations(angles)
        starts = np.broadcast_to(self.offsets, rotations.shape[:-1]).copy()
        for bones in _GENERATIONS:
            above = rotations[..., PARENTS[bones], :, :]
            starts[..., bones, :] = starts[..., PARENTS[bones], :] + (above @ self.offsets[bones, :, None])[..., 0]
            rotations[..., bones, :, :] = above @ rotations[..., bones, :, :]
        return rotations, starts

    def matrices(self, angles: Array) -> Array:
        """`posed` as `(..., bones, 4, 4)`."""
        return rigid(*self.posed(angles))


def rigid(rotations: Array, shifts: Array) -> Array:
    """`(..., 4, 4)` matrices that turn and then shift."""
    matrices = np.zeros((*shifts.shape[:-1], 4, 4))
    matrices[..., :3, :3], matrices[..., :3, 3], matrices[..., 3, 3] = rotations, shifts, 1
    return matrices
