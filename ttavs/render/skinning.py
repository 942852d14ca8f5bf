"""Moves a body's vertices with its bones. It needs no OpenGL.

They are given as the chest sees them. The head's parts ride on the chest, so they need no more work: the camera takes
the chest's motion for all.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ttavs.body.bones import CHEST, HEAD_BONE
from ttavs.head.model import Floats, Head, Part
from ttavs.render.rig import SHADOW_BONES


class Skinned(NamedTuple):
    chest: Floats  # (4, 4)
    positions: Floats  # (vertices, 3), of one part after another
    normals: Floats  # not quite of unit length, which the shaders see to
    tangents: Floats | None
    uniforms: dict[str, Floats]


class Skinning:
    def __init__(self, head: Head, parts: Sequence[Part]) -> None:
        assert head.body is not None
        self._head, self._joints = head, np.linalg.inv(head.body.unbind)[:, :, 3:]  # where they were modelled
        self._positions = _by_bone(parts, [np.insert(part.positions, 3, 1, axis=1) for part in parts])
        self._normals = _by_bone(parts, [np.insert(part.normals, 3, 0, axis=1) for part in parts])
        tangents = [part.attributes.get("tangent", np.zeros((len(part.positions), 4))) for part in parts]
        self._tangents = _by_bone(parts, [each * (1, 1, 1, 0) for each in tangents])

    def skinned(self, faps: Floats, baps: Floats) -> Skinned:
        matrices = self._head.bone_matrices(faps, baps)
        on_chest = np.linalg.inv(matrices[CHEST])[:3] @ matrices
        columns = on_chest.transpose(0, 2, 1).reshape(-1, 3).astype(np.float32)
        joints = (on_chest[:HEAD_BONE] @ self._joints)[..., 0]
        return Skinned(
            matrices[CHEST],
            self._positions @ columns,
            self._normals @ columns,
            self._tangents @ columns if self._tangents.nnz else None,
            {arm: joints[bones] for arm, bones in SHADOW_BONES.items()},
        )


def _by_bone(parts: Sequence[Part], vectors: Sequence[Floats]) -> sparse.csr_array:
    """`(vertices, 4 * bones)`: each vertex's `(4,)` vector, weighted for its bones, so that a frame is one product."""
    bones, weights = map(np.vstack, zip(*(part.binding for part in parts if part.binding), strict=True))
    values = weights[:, :, None] * np.vstack(vectors)[:, None]
    vertex, slot, axis = np.nonzero(values)
    places = vertex.astype(np.int32), (4 * bones[vertex, slot].astype(int) + axis).astype(np.int32)
    return sparse.csr_array((values[vertex, slot, axis].astype(np.float32), places), (len(bones), 4 * (HEAD_BONE + 1)))
