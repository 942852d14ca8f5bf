"""Finds hands in a picture with MediaPipe's models. A place is x + iy in pixels, with y down."""

from collections.abc import Iterator

import numpy as np
from PIL import Image

from ttavs.datatypes.arrays import Array
from ttavs.vision.landmarks import anchors_of, crop, network, placed, square_holding

_PALM_SIDE, _PALM_GRIDS, _HAND_SIDE = 192, ((24, 2), (12, 6)), 224
# Crops, as multiples of the palm's size and of the whole hand's. With 2 for the second, the joints were a fifth worse.
_PALM_CROP, _HAND_CROP = 2.6, 1.6
_WRIST, _MIDDLE_KNUCKLE = 0, 9


def find_hands(picture: Image.Image) -> Iterator[Array]:
    """In an RGB picture, from its left. Each has 21 places: the wrist, then each digit's from its base, thumb first."""
    for centre, up in sorted(_palms(picture), key=lambda palm: palm[0].real):
        yield from _fit(picture, centre + up / 2, _PALM_CROP * 1j * up)


def _palms(picture: Image.Image) -> list[tuple[complex, complex]]:
    """The centre of each, and the way to its fingers, which is as long as the palm."""
    middle, side = complex(*picture.size) / 2, max(picture.size)
    boxes, scores = (each[0] for each in network("palm")(crop(picture, _PALM_SIDE, middle, side)[None]))
    anchors, palms = anchors_of(_PALM_GRIDS), list[tuple[complex, complex]]()
    for at in sorted(np.flatnonzero(scores > 0), key=lambda at: -scores[at, 0]):
        offset, size, wrist, _, knuckle = side * boxes[at, :10].reshape(5, 2) @ [1, 1j] / _PALM_SIDE
        centre = middle + side * (anchors[at] - 0.5 - 0.5j) + offset
        if all(abs(centre - surer) > abs(up) / 2 for surer, up in palms):
            palms.append((centre, size.real * np.exp(1j * np.angle(knuckle - wrist))))
    return palms


def _fit(picture: Image.Image, centre: complex, across: complex) -> Iterator[Array]:
    """A first fit gives a closer crop. The hand is the mean of the fits to that and to its mirror image."""
    rough, presence = _joints(picture, centre, across)
    if presence > 0.5:
        turn = 1j * np.exp(1j * np.angle(rough[_MIDDLE_KNUCKLE] - rough[_WRIST]))
        centre, across = square_holding(rough, turn)
        fits = [_joints(picture, centre, _HAND_CROP * across, is_mirrored)[0] for is_mirrored in (False, True)]
        yield np.mean(fits, axis=0)


def _joints(picture: Image.Image, centre: complex, across: complex, is_mirrored: bool = False) -> tuple[Array, float]:
    """And the chance that there is a hand in that square."""
    found, presence, *_ = network("hand")(crop(picture, _HAND_SIDE, centre, across, is_mirrored)[None])
    return placed(found, _HAND_SIDE, centre, across, is_mirrored) @ [1, -1j, 0], presence.item()
