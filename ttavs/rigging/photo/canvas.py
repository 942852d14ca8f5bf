"""The photograph where the face is rigged: upright, in millimetres, with the eyes on the x axis."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PIL import Image
from scipy import ndimage

from ttavs.datatypes.arrays import Array
from ttavs.rigging.geometry.textures import flattened

TEXEL = 0.2  # millimetres
LUMA = np.array([0.3, 0.59, 0.11])
_TOP_LEFT, _TEXELS = np.array([-90.0, 60.0]), (900, 1100)  # of the part that can be read
_SOFTNESS = 0.15, 0.7  # the least and the most; only an enlarged thumbnail is softer
_SHADING = 0.01, 0.075  # of the skin's brightness in a millimetre; less is plain colour, and more is an edge


def grid(x: Array, y: Array) -> Array:
    """Places as `(rows, columns, 2)`. `y` is `(rows,)`, or `(rows, columns)` to follow a curve."""
    return np.stack(np.broadcast_arrays(x, y if y.ndim == 2 else y[:, None]), axis=-1)


def steps(first: float, last: float, step: float = TEXEL) -> Array:
    return np.linspace(first, last, max(round(abs(last - first) / step), 1) + 1)


@dataclass(frozen=True, eq=False)
class Canvas:
    picture: Image.Image
    matrix: Array  # with `offset`, takes a landmark to its place
    offset: Array
    is_drawn: bool = False  # its eyes and mouth are ink, and no landmarks know them

    @property
    def pixel(self) -> float:
        """Its size in millimetres."""
        return float(np.cbrt(np.linalg.det(self.matrix)))

    def placed(self, landmarks: Array) -> Array:
        return np.asarray(landmarks @ self.matrix.T + self.offset)

    def pixels(self, places: Array) -> Array:
        """From the picture's top left corner."""
        return np.asarray((places[..., :2] - self.offset[:2]) @ np.linalg.inv(self.matrix[:2, :2]).T * (1, -1))

    @cached_property
    def _face(self) -> Array:
        shrink = max(int(TEXEL / self.pixel), 1)
        corner, right, below = self.pixels(_TOP_LEFT + TEXEL * np.array([(0, 0), (1, 0), (0, -1)])) / shrink
        matrix = np.column_stack([right - corner, below - corner, corner]).ravel().tolist()
        picture = flattened(self.picture).reduce(shrink)
        return np.asarray(picture.transform(_TEXELS, Image.Transform.AFFINE, matrix, Image.Resampling.BICUBIC)) / 255

    def colours(self, places: Array) -> Array:
        """sRGB from 0 to 1, in place of the last axis."""
        column, row = np.moveaxis((places[..., :2] - _TOP_LEFT) * (1, -1) / TEXEL - 0.5, -1, 0)
        bands = np.moveaxis(self._face, -1, 0)
        return np.stack([ndimage.map_coordinates(band, [row, column], float, 1, "nearest") for band in bands], axis=-1)

    @cached_property
    def _cheeks(self) -> Array:
        return self.colours(grid(steps(-36, 36), steps(-18, -36)))

    @cached_property
    def skin(self) -> Array:
        """Its usual colour. A drawing may have anything where the cheeks should be."""
        bare = self.colours(grid(steps(-14, 14), steps(4, -16))) if self.is_drawn else self._cheeks
        return np.asarray(np.median(bare, axis=(0, 1)))

    @cached_property
    def shaded_share(self) -> float:
        """How much of the face has neither a plain colour nor a sharp edge."""
        slope = ndimage.gaussian_gradient_magnitude(self._features @ LUMA, 1) / TEXEL / (self.skin @ LUMA + 0.01)
        return float(((_SHADING[0] < slope) & (slope < _SHADING[1])).mean())

    @cached_property
    def _features(self) -> Array:
        return self.colours(grid(steps(-42, 42), steps(12, -75)))

    @cached_property
    def black(self) -> Array:
        """The darkest that the face gets, which in a faded print is far from black."""
        return np.asarray(np.quantile(self._features, 0.003, axis=(0, 1)))

    @cached_property
    def colourfulness(self) -> float:
        """0 if the face has only shades of one colour, as in a grey or sepia print, and 1 if it has many."""
        spread = np.sqrt(np.abs(np.linalg.eigvalsh(np.cov(self._features.reshape(-1, 3).T))))
        return float(np.clip((spread[1] / (spread[2] + 1e-6) - 0.03) / 0.05, 0, 1))

    @cached_property
    def softness(self) -> float:
        """The blur of its sharpest edges in millimetres, from how much a known blur flattens them."""
        light, more = self._features @ LUMA, 0.6
        sharp, soft = (
            np.quantile(ndimage.gaussian_gradient_magnitude(light, blur / TEXEL), 0.998) + 1e-9
            for blur in (TEXEL, more)
        )
        return float(np.clip(0.6 * more / np.sqrt(max((sharp / soft) ** 2 - 1, 1e-3)), *_SOFTNESS))

    def as_photographed(self, paint: Array) -> Array:
        """Texels with the photograph's softness and grain."""
        soft = ndimage.gaussian_filter(paint, (self.softness / TEXEL, self.softness / TEXEL, 0), mode="nearest")
        size, light = max(0.5 * self.pixel / TEXEL, 0.7), self._cheeks @ LUMA
        strength = 1.5 * np.median(np.abs(light - ndimage.gaussian_filter(light, 2 * size)))
        noise = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=paint.shape[:2]), size)
        soft[..., :3] += 0 if self.is_drawn else (strength * noise / noise.std())[..., None]
        return np.asarray(soft)
