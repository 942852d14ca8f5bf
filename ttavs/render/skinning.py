"""Moves a body's vertices with its bones. It needs no OpenGL.

They are given as the chest sees them. The head's parts ride on the chest, so they need no more work: the camera takes
the chest's motion for all.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ttavs.body.bones import CHEST, HEAD_BONE
from ttavs.head.model import Floats, Head, Part


class Skinning:
    def __init__(self, parts: Sequence[Part]) -> None:
        """The parts have bindings. Their vertices are given one after another, in this order."""
        self._positions = _by_bone(parts, [np.insert(part.positions, 3, 1, axis=1) for part in parts])
        self._normals = _by_bone(parts, [np.insert(part.normals, 3, 0, axis=1) for part in parts])
        tangents = [part.attributes.get("tangent", np.zeros((len(part.positions), 4))) for part in parts]
        self._tangents = _by_bone(parts, [each * (1, 1, 1, 0) for each in tangents])
        self.has_tangents = self._tangents.nnz > 0

    def positions(self, motions: Floats) -> Floats:
        return np.asarray(self._positions @ motions)

    def normals(self, motions: Floats) -> Floats:
        """They are not quite of unit length, which the shaders see to."""
        return np.asarray(self._normals @ motions)

    def tangents(self, motions: Floats) -> Floats:
        return np.asarray(self._tangents @ motions)


def motions_on_chest(head: Head, faps: Floats, baps: Floats) -> tuple[Floats, Floats]:
    """The chest's `(4, 4)` motion, and those of the bones on it as `(4 * bones, 3)`: a row for each of their columns."""
    matrices = head.bone_matrices(faps, baps)
    on_chest = np.linalg.inv(matrices[CHEST])[:3] @ matrices
    return matrices[CHEST], on_chest.transpose(0, 2, 1).reshape(-1, 3).astype(np.float32)


def _by_bone(parts: Sequence[Part], vectors: Sequence[Floats]) -> sparse.csr_array:
    """`(vertices, 4 * bones)`: each vertex's `(4,)` vector, weighted for its bones, so that a frame is one product."""
    bones, weights = map(np.vstack, zip(*(part.binding for part in parts if part.binding), strict=True))
    values = weights[:, :, None] * np.vstack(vectors)[:, None]
    vertex, slot, axis = np.nonzero(values)
    places = vertex.astype(np.int32), (4 * bones[vertex, slot].astype(int) + axis).astype(np.int32)
    return sparse.csr_array((values[vertex, slot, axis].astype(np.float32), places), (len(bones), 4 * (HEAD_BONE + 1)))
