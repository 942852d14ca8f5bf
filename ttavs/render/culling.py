"""Which triangles of a frame are worth drawing, in what order, and with which shader. It needs no OpenGL.

A software rasteriser pays for every triangle and every pixel that it shades. So what may hide other surfaces is drawn
first, and each triangle of the skin gets the cheapest shader that will do.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ttavs.head.model import Floats, Part
from ttavs.render import skin
from ttavs.render.boxes import Box
from ttavs.render.mesh import Batch, Mesh
from ttavs.render.textures import Textures

Mask = NDArray[np.bool_]
Steps = NDArray[np.uint16]
"""For each triangle, the number of the call that draws it."""

UNDRAWN = 0
# In pixels squared. The rasteriser rounds corners, so a sliver that is just turned away may yet cover a pixel.
_SLIVER_AREA = 0.02
_SCALP_ABOVE_BROWS_M = 0.015  # lower down, the man's hair can be seen into from below


class Call(NamedTuple):
    like: Part  # one of that material
    shader: str
    triangle_count: int


class Drawing(NamedTuple):
    calls: list[Call]
    triangles: NDArray[np.uint32]  # those of each call in turn


class Projected:
    """A frame's triangles in the picture. Each mask has a value for every one of them."""

    def __init__(self, mesh: Mesh, places: Floats) -> None:
        corners = places[:2].take(mesh.corners, axis=1, mode="clip")
        (ax, bx, cx), (ay, by, cy) = corners
        self.is_facing: Mask = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay) < 2 * _SLIVER_AREA
        (self._left, self._top), (self._right, self._bottom) = corners.min(axis=1), corners.max(axis=1)

    def may_touch(self, box: Box) -> Mask:
        is_between = (self._right > box.left) & (self._left < box.right)
        return np.asarray(is_between & (self._bottom > box.top) & (self._top < box.bottom))

    def lie_inside(self, box: Box, margin: int) -> Mask:
        is_between = (self._left > box.left + margin) & (self._right < box.right - margin)
        return np.asarray(is_between & (self._top > box.top + margin) & (self._bottom < box.bottom - margin))


class Culler:
    def __init__(self, mesh: Mesh, textures: Textures, *, is_exact: bool) -> None:
        """Unless it `is_exact`, skin of an even colour is drawn without its texture, and the faintest creases go."""
        self._triangles, self._calls = mesh.triangles.astype(np.uint32), dict[int, tuple[Part, str]]()
        self._fronts, self._backs, self._creased = np.full((3, len(mesh.triangles)), UNDRAWN, np.uint16)
        self._creases = np.zeros(len(mesh.triangles), np.uint8)
        solid = [batch for batch in mesh.batches if not batch.like.is_translucent]
        shells = [batch for batch in solid if batch.like.is_two_sided]  # such as hair, which lies round the skin
        for batch in (*shells, *(batch for batch in solid if batch not in shells)):
            self._fronts[batch.triangles] = self._step(batch)
            if batch.like.shader == "skin":
                self._sort_skin(mesh, batch, textures, is_exact)
        for batch in shells:
            self._backs[batch.triangles] = self._step(batch)
        for batch in (batch for batch in mesh.batches if batch not in solid):
            self._fronts[batch.triangles] = step = self._step(batch)
            self._backs[batch.triangles] = step if batch.like.is_two_sided else UNDRAWN
        self._backs[_is_on_scalp(mesh)] = UNDRAWN

    def steps(self, is_facing: Mask, creases_shown: int) -> Steps:
        fronts = np.where(self._creases & creases_shown, self._creased, self._fronts) if creases_shown else self._fronts
        return fronts * is_facing + self._backs * ~is_facing  # several times as quick as np.where

    def drawing(self, steps: Steps, is_wanted: Mask) -> Drawing:
        chosen = np.flatnonzero(is_wanted & (steps != UNDRAWN))
        steps = steps.take(chosen)
        calls = [Call(*self._calls[step], count) for step, count in enumerate(np.bincount(steps).tolist()) if count]
        return Drawing(calls, self._triangles.take(chosen.take(steps.argsort(kind="stable")), axis=0))

    def _step(self, batch: Batch, shader: str | None = None) -> int:
        self._calls[len(self._calls) + 1] = batch.like, shader or batch.like.shader
        return len(self._calls)

    def _sort_skin(self, mesh: Mesh, batch: Batch, textures: Textures, is_exact: bool) -> None:
        own, uvs = batch.triangles, mesh.attributes["uv"][mesh.corners[:, batch.triangles]]
        albedo, creases = (textures[batch.like, name].texels for name in ("albedo", "creases"))
        self._creases[own], self._creased[own] = skin.creases_in(creases, uvs, 1 if is_exact else 4), self._fronts[own]
        self._fronts[own] = self._step(batch, "smooth_skin")
        if not is_exact:
            self._fronts[own][skin.is_even(skin.without_grain(albedo), uvs)] = self._step(batch, "plain_skin")


def _is_on_scalp(mesh: Mesh) -> Mask:
    """Solid hair above the brows and behind the ears, which is too far from any gap for its inner side to be seen."""
    is_hair = mesh.triangles_of(lambda part: part.shader == "hair" and not part.is_translucent)
    level = mesh.head.rest_points["4.3"][1] + _SCALP_ABOVE_BROWS_M if "4.3" in mesh.points else np.inf
    _, y, z = mesh.positions.T
    return np.asarray(is_hair & ((y > level) & (z < mesh.head.pivot[2]))[mesh.corners].all(axis=0))
