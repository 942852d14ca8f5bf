"""Finds where a surface ends or turns away in a picture, which is where one sample a pixel is jagged."""

import numpy as np

from ttavs.head.model import Floats
from ttavs.render.culling import Mask
from ttavs.render.mesh import Mesh

_LIFT_M = 0.008  # towards the camera, so that the surface beside an outline does not hide it


class Outlines:
    def __init__(self, mesh: Mesh) -> None:
        self._lift = np.array([0, 0, _LIFT_M / (3 * mesh.head.framing.half_height)], np.float32)
        # A seam in the texture is no outline, but one between two colours, or at a parting, is.
        looks = np.hstack(
            [mesh.positions, *(mesh.attributes.get(name, mesh.positions) for name in ("color", "tangent"))]
        )
        _, same = np.unique(looks.view(f"V{looks[0].nbytes}").ravel(), return_inverse=True)
        ends = np.stack([mesh.triangles, np.roll(mesh.triangles, -1, axis=1)], axis=2).reshape(-1, 2)
        keys = same[ends].min(axis=1) * len(same) + same[ends].max(axis=1)
        order = keys.argsort(kind="stable")
        _, first, counts = np.unique(keys[order], return_index=True, return_counts=True)
        self._ends, self._is_border = ends[order[first]], counts != 2
        self._sides = order[[first, first + counts - 1]] // 3  # the triangles to either side
        self._is_border &= mesh.triangles_of(lambda part: not part.is_translucent)[self._sides[0]]  # others fade out

    def lines(self, places: Floats, is_facing: Mask, is_drawn: Mask) -> Floats:
        """`(lines, 2, 3)`: the places of their ends."""
        one, other = (is_facing.view(np.uint8) + 2 * is_drawn.view(np.uint8)).take(self._sides, mode="clip")
        is_outline = (self._is_border | ((one ^ other) & 1).view(bool)) & ((one | other) >= 2)
        return np.ascontiguousarray(places.T[self._ends.compress(is_outline, axis=0)] - self._lift)
