"""An avatar's parts as one mesh, with its shapes."""

from collections.abc import Sequence

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.head.model import Part
from ttavs.rigging.geometry.meshes import joined_triangles


class Mesh:
    def __init__(self, parts: Sequence[Part]) -> None:
        self._parts, self.positions = parts, np.concatenate([part.positions for part in parts]).astype(float)
        self._starts = np.cumsum([0, *(len(part.positions) for part in parts)])
        self.triangles = joined_triangles(parts)

    def by_part(self, values: Array) -> list[Array]:
        return np.split(values, self._starts[1:-1])

    def shape(self, *names: str) -> Array:
        return np.concatenate(
            [sum((part.morphs.get(n, 0) for n in names), np.zeros(part.positions.shape)) for part in self._parts]
        )


def shapes_of(parts: Sequence[Part]) -> set[str]:
    return {name for part in parts for name, morph in part.morphs.items() if morph.any()}
