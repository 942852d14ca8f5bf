"""Finds glasses, and the part of the face that must keep still so that they do not bend."""

import numpy as np
from scipy import ndimage

from ttavs.datatypes.arrays import Array
from ttavs.rigging.geometry.meshes import ramp
from ttavs.rigging.photo.canvas import LUMA, TEXEL, Canvas, grid, steps
from ttavs.rigging.photo.outline import Outline
from ttavs.rigging.photo.tracing import best_path

# Of the skin's brightness, in a millimetre. Bare noses gave up to 0.023, and thin gold wire 0.042 or more.
_BRIDGE_CONTRAST = 0.032
_HIGHEST_RIM, _RIM_DEPTHS = 27.0, (20.0, 38.0)  # millimetres above the eyes, and the least and most below
_HALF_WIDTH = 68.0
_DARK_LENS = 0.5  # skin behind one has less than this share of the nose's brightness


def wears_glasses(canvas: Canvas) -> bool:
    """Only their bridge draws an unbroken line across the nose."""
    slopes = _slopes(canvas, steps(-7, 7), steps(14, -9))[:, ::2]
    for edges in np.moveaxis(np.dstack([slopes, -slopes]), -1, 0):
        path = best_path(np.minimum(edges, 2.5 * _BRIDGE_CONTRAST), 0.002)
        if np.quantile(edges[path, np.arange(len(path))], 0.25) > _BRIDGE_CONTRAST:
            return True
    return False


def hides_eyes(canvas: Canvas, outline: Outline) -> bool:
    """Whether the lenses are dark."""
    lenses = canvas.colours(grid(np.r_[steps(-38, -16), steps(16, 38)], steps(-6, -13)))
    nose = canvas.colours(outline.points["9.3"][None])
    return bool(np.median(lenses @ LUMA) < _DARK_LENS * np.median(nose @ LUMA))


def smoothed(canvas: Canvas, places: Array) -> Array:
    """The relief without nose or sockets where the glasses are, so that they keep their shape as the head turns."""
    share, (x, y, z) = _covered(canvas, places), places.T
    terms = np.column_stack([np.ones_like(x), x, y, x**2])
    is_lens = (share > 0.99) & (np.abs(x) < 55)
    curved = terms @ np.linalg.lstsq(terms[is_lens], z[is_lens])[0]
    return np.column_stack([x, y, z + share * ramp(np.abs(x), 75, 55) * (curved - z)])


def under_glasses(canvas: Canvas, places: Array, to_lips: Array) -> Array:
    """How fully each place keeps still. The lips must move, however near they are."""
    return _covered(canvas, places) * ramp(to_lips, 2, 12)


def _covered(canvas: Canvas, places: Array) -> Array:
    """1 out to the farthest line that may be their rim, and 0 a little beyond. A brow near the rim counts as rim."""
    top, bottom = _rim(canvas, 8, _HIGHEST_RIM) + 2.5, _rim(canvas, -_RIM_DEPTHS[0], -_RIM_DEPTHS[1]) - 2
    x, y = np.abs(places[:, 0]), places[:, 1]
    lowest = bottom + 12 * ramp(x, 20, 6)  # the nose is free
    return ramp(y, top + 9, top) * ramp(y, lowest - 14, lowest) * ramp(x, _HALF_WIDTH + 15, _HALF_WIDTH)


def _slopes(canvas: Canvas, x: Array, y: Array) -> Array:
    """How quickly each primary changes from row to row, in skin brightnesses a millimetre, less the face's shading."""
    colours = canvas.colours(grid(x, y))
    fine, broad = (
        ndimage.gaussian_filter(colours, (blur / TEXEL, 0.5 / TEXEL, 0), order=(1, 0, 0), mode="nearest")
        for blur in (0.5, 2)
    )
    return np.asarray((fine - broad) / TEXEL / (canvas.skin.max() + 0.05))


def _rim(canvas: Canvas, near: float, far: float) -> float:
    """The y of the farthest strong line that runs past either eye."""
    y, reached = steps(near, far), [near]
    for side in (-1, 1):
        edges = np.abs(_slopes(canvas, side * steps(16, 42), y)).max(axis=-1)
        strength = ndimage.maximum_filter1d(edges, round(3 / TEXEL), axis=0).mean(axis=1)
        reached.append(y[np.flatnonzero(strength >= 0.5 * strength.max())[-1]])
    return float(max(reached, key=abs))
