"""Finds hands in a picture with MediaPipe's models. A place is x + iy in pixels, with y down."""

from collections.abc import Iterator

import numpy as np
from PIL import Image

from ttavs.datatypes.arrays import Array
from ttavs.vision.landmarks import anchors_of, crop, network

_PALM_SIDE, _PALM_GRIDS, _HAND_SIDE = 192, ((24, 2), (12, 6)), 224
# The model was trained on crops of these sizes, as multiples of the palm's and of the whole hand's.
_PALM_CROP, _HAND_CROP = 2.6, 2.0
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


def _fit(picture: Image.Image, centre: complex, across: complex) -> list[Array]:
    """Each fit gives a better crop for the next. The last few, on crops of several sizes, are averaged."""
    fits = []
    for scale in (1, 1, 0.92, 1.08):
        found, presence, *_ = network("hand")(crop(picture, _HAND_SIDE, centre, scale * across)[None])
        if presence.item() < 0.5:
            return []
        hand = centre + scale * across * (found.reshape(-1, 3) @ [1, 1j, 0] / _HAND_SIDE - 0.5 - 0.5j)
        turn = 1j * np.exp(1j * np.angle(hand[_MIDDLE_KNUCKLE] - hand[_WRIST]))
        upright = (hand / turn).view(float).reshape(-1, 2)
        low, high = upright.min(axis=0), upright.max(axis=0)
        centre, across = complex(*(low + high) / 2) * turn, _HAND_CROP * (high - low).max() * turn
        fits.append(hand)
    return [np.mean(fits[1:], axis=0)]
