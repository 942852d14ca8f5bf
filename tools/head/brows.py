"""Paints an eyebrow, hair by hair."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage
from scipy.interpolate import PchipInterpolator

from ttavs.datatypes.arrays import Array
from ttavs.rigging.geometry.meshes import ramp

_CANVAS_MM, _PIXELS_PER_MM = 64, 16
_HAIRS = 520


def brow_cover(x: Array, y: Array, width: float, heights: Sequence[float]) -> Array:
    """How fully the left brow covers each place, seen from the front."""
    rng = np.random.default_rng(3)
    spine = PchipInterpolator([11, 22, 36, 44, 52], heights)
    half_width = PchipInterpolator([9, 13, 22, 38, 52, 64], width * np.array([1.5, 2.3, 2.4, 1.9, 0.6, 0.1]))
    canvas = Image.new("L", (_CANVAS_MM * _PIXELS_PER_MM,) * 2)
    pen = ImageDraw.Draw(canvas)
    count = round(_HAIRS * width)
    for start, across in zip(rng.triangular(9.5, 24, 51, count), rng.normal(-0.15, 0.5, count), strict=True):
        # They stand up at the brow's head; farther out, those above and below lean towards its middle.
        angle = np.interp(start, [10, 17, 34, 50], [1.1, 0.45, 0.02, -0.45]) - 0.3 * across + rng.normal(0, 0.1)
        root = np.array([start, spine(min(start, 52)) + np.clip(across, -1.15, 1.1) * half_width(start)])
        step, turns = rng.uniform(0.7, 1.3), angle - np.array([0, 0.14, 0.28])
        line = root + np.cumsum([(0, 0), *(step * np.column_stack([np.cos(turns), np.sin(turns)]))], axis=0)
        pen.line(
            (line * _PIXELS_PER_MM).ravel().tolist(), fill=int(rng.uniform(80, 210) * min(1, (start - 6) / 12)), width=2
        )
    hairs = ndimage.gaussian_filter(np.array(canvas) / 255, 1.3)
    off_middle = np.abs(y - spine(np.clip(x, 11, 54)))
    beneath = ramp(half_width(np.clip(x, 9, 64)) - off_middle, -1.3, 1.5) * ramp(x, 7, 19) * ramp(x, 55, 44)
    return 1 - (1 - 0.56 * beneath) * (1 - ndimage.map_coordinates(hairs, np.array([y, x]) * _PIXELS_PER_MM, order=1))
