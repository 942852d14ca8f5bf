"""Paints the light and shade that expressions bring. All of it is drawn in millimetres.

A thin dark line looks drawn on. So each fold is the shaded side of a mound of flesh, which has a lit side too.
"""

import numpy as np

from tools.head.face import Face
from tools.head.movements import beyond_fold
from ttavs.datatypes.arrays import Array
from ttavs.rigging.geometry.meshes import bell, ramp


def paint_creases(face: Face, places: Array) -> Array:
    """Four maps, 0.5 where there is no crease. Below the nose, the first and last hold the mouth's and the chin's."""
    x, y, z = np.abs(places[..., 0]), places[..., 1], places[..., 2]
    wing_y, corner, beyond = face.point("9.1")[1], face.point("8.3"), beyond_fold(face.skin, places)
    out, up = x - corner[0], y - corner[1]
    maps = [
        _frown(places[..., 0], y) + _drawn_down(out, up),
        _sneer(x, y, wing_y, beyond),
        _smile(x, y, wing_y, beyond, out, up),
        _forehead(x, y) + _raised_chin(x, y - face.point("8.2")[1]),
    ]
    return np.clip(0.5 + 0.5 * np.stack(maps, axis=-1) * ramp(z, -35, -15)[..., None], 0, 1)


def _fold(offset: Array, width: float | Array) -> Array:
    """A shaded valley, with a lit bank on the side of positive `offset`."""
    return 0.4 * bell(offset, 1.9 * width, 1.3 * width) - bell(offset, 0, width)


def _furrow(beyond: Array, inner: float | Array, outer: float | Array) -> Array:
    """A valley under a bulge of flesh, whose shade fades slowly on the side of positive `beyond`."""
    return -bell(beyond, 0, np.where(beyond > 0, outer, inner))


def _frown(across: Array, y: Array) -> Array:
    x = np.abs(across)
    length = np.where(across > 0, 8.0, 6.0)  # no two furrows are alike
    furrows = _furrow(x - 5.4 - 0.012 * (y - 17) ** 2, 2.4, 3.2) * bell(y, 20, length)
    dimples = _fold(31 + 0.2 * (x - 20) - y, 3.4) * bell(x, 17, 12)  # where the muscle pulls on the skin
    bunched = bell(x, 13, 5) * bell(y, 25, 3.6)
    sockets = bell(x, 19, 10) * bell(y, 11, 4.5) + 0.42 * bell(x, 20, 13) * bell(y, -11 - 0.2 * x, 5)
    return 0.33 * furrows + 0.18 * dimples - 0.27 * bunched - 0.36 * sockets


def _drawn_down(out: Array, up: Array) -> Array:
    return 0.28 * _furrow(out + 0.25 * up + 7, 6, 5) * bell(up, -12, 6) + 0.17 * bell(out, 5, 7) * bell(up, 0, 5)


def _sneer(x: Array, y: Array, wing_y: float, beyond: Array) -> Array:
    bridge = _fold(-2 - 0.5 * x - y, 2.8) * bell(x, 5, 7) - bell(x, 0, 8) * bell(y, 8, 4)
    beside = _furrow(beyond + 1.5, 2.8, 5.5) * bell(y, wing_y - 2, 12)
    bunched = bell(x, 12, 14) * bell(y, wing_y + 19, 6)
    return 0.2 * bridge + 0.46 * beside + 0.11 * bunched + 0.1 * _under_eye(x, y)


def _smile(x: Array, y: Array, wing_y: float, beyond: Array, out: Array, up: Array) -> Array:
    spread = 1 + 0.4 * ramp(y, wing_y, wing_y - 22)  # the fold opens out as it leaves the nose
    beside = _furrow(beyond, 1.7 * spread, 4.4 * spread) * ramp(up, -14, 4) * ramp(y, wing_y + 9, wing_y - 6)
    apple = bell(x, 31, 11) * bell(y, wing_y + 1, 7)
    tuck = bell(out, 0.5, 3) * bell(up, 0.6, 3)  # the corner of the mouth goes in under the cheek
    taut = bell(out, -3, 6) * bell(up, -12, 6)
    leanness = np.interp(-wing_y, (36, 41), (0, 1))  # a long face has less flesh to fill its folds
    deep = 0.42 * beside * bell(up, 7, 13) + 0.08 * apple + 0.17 * taut + 0.1 * bell(out, 14, 6) * bell(up, -4, 8)
    return 0.25 * beside + 0.09 * apple + 0.04 * taut - 0.36 * tuck + leanness * deep + 0.11 * _under_eye(x, y)


def _under_eye(x: Array, y: Array) -> Array:
    """The roll of the lower lid, and the shade under it."""
    return _fold(y + 11.5 - 0.012 * (x - 26) ** 2, 2.2) * bell(x, 30, 12)


def _forehead(x: Array, y: Array) -> Array:
    waves = sum(
        depth * _fold(height + np.cos(x / 11) - 0.002 * x**2 - y, 2.3) for height, depth in ((33, 1), (42, 0.7))
    )
    # The skin between lifted brows is drawn smooth, and catches the light.
    stretched = bell(x, 0, 5) * bell(y, 12, 6)
    return 0.13 * waves * ramp(x, 40, 8) + 0.22 * stretched


def _raised_chin(x: Array, up: Array) -> Array:
    return 0.32 * _fold(-3.5 - 0.02 * x**2 - up, 3.4) * bell(x, 0, 13)
