"""Rectangles of pixels."""

from math import ceil, floor
from typing import NamedTuple

from ttavs.head.model import Floats


class Box(NamedTuple):
    """From the picture's top left. The right and the bottom are just outside it."""

    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def round(cls, places: Floats, across: float, up: float, down: float) -> "Box":
        """With those margins round `(2, n)` places. Its sides are even, as video has one colour for 2 × 2 pixels."""
        (left, top), (right, bottom) = places.min(axis=1).tolist(), places.max(axis=1).tolist()
        lows, highs = (left - across, top - up), (right + across, bottom + down)
        return cls(*(2 * floor(each / 2) for each in lows), *(2 * ceil(each / 2) for each in highs))

    @property
    def size(self) -> tuple[int, int]:
        return self.right - self.left, self.bottom - self.top

    def cut_to(self, other: "Box") -> "Box":
        return Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    def widened(self, step: int) -> "Box":
        """To the lines of a grid, whose step is made even."""
        step += step % 2 if step else 2
        return Box(*(each // step * step for each in self[:2]), *(ceil(each / step) * step for each in self[2:]))

    def joined_to(self, other: "Box") -> "Box":
        return Box(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))

    def slices_in(self, outer: "Box | None" = None) -> tuple[slice, slice]:
        """Its rows and columns in the pixels of a box that holds it, or else in the picture."""
        left, top = outer[:2] if outer else (0, 0)
        return slice(self.top - top, self.bottom - top), slice(self.left - left, self.right - left)
