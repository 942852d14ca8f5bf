"""Where the skin needs its crease maps and its texture. Reading an image is most of what a shader costs."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from ttavs.head.model import Floats
from ttavs.render.textures import Texels

_FLAT_CREASE = 128  # a crease map's value where there is no crease
_EVEN_WITHIN = 4.5  # of 255
_SPOTS = np.array([(a, b, 4 - a - b) for a in range(5) for b in range(5 - a)], np.float32) / 4  # across a triangle


def creases_in(maps: Texels, uvs: Floats, flat_within: int) -> NDArray[np.uint8]:
    """By triangle, one bit for each of the four maps that is not flat all over it. `uvs` is `(3, triangles, 2)`."""
    size = np.array(maps.shape[1::-1])
    left, top = np.clip(uvs.min(axis=0) * size - 1, 0, size - 1).astype(int).T
    right, bottom = np.clip(uvs.max(axis=0) * size + 2, 1, size).astype(int).T
    is_creased = (maps < _FLAT_CREASE - flat_within) | (maps > _FLAT_CREASE + flat_within)
    before = np.pad(is_creased, ((1, 0), (1, 0), (0, 0))).cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)
    counts = before[bottom, right] - before[top, right] - before[bottom, left] + before[top, left]
    return np.packbits(counts > 0, axis=1, bitorder="little")[:, 0]


def without_grain(albedo: Texels) -> Texels:
    """Smaller, and without the pores, which a live video's encoder would lose anyway."""
    picture = Image.frombuffer("RGBX", albedo.shape[1::-1], albedo, "raw", "RGBX", 0, 1)
    return np.asarray(picture.reduce(2).filter(ImageFilter.BoxBlur(1)))


def is_even(albedo: Texels, uvs: Floats) -> NDArray[np.bool_]:
    """For each triangle, whether a blend of its corners' colours is as good as the texture."""
    blended, read = np.tensordot(_SPOTS, colours_at(albedo, uvs), 1), colours_at(albedo, np.tensordot(_SPOTS, uvs, 1))
    return np.asarray(np.abs(blended - read).max(axis=0).max(axis=1) <= _EVEN_WITHIN / 255)


def colours_at(albedo: Texels, uvs: Floats) -> Floats:
    """RGB from 0 to 1."""
    height, width, _ = albedo.shape
    x, y = np.moveaxis(np.clip(uvs * (width, height), 0, (width - 1, height - 1)).astype(int), -1, 0)
    return albedo.reshape(-1, 4).take(y * width + x, axis=0)[..., :3] / np.float32(255)
