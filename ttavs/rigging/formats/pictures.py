"""A glTF model's textures: decoded within a limit, and baked with their factors into what our shaders sample."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from PIL import Image

from ttavs.datatypes.arrays import Array
from ttavs.errors import InputError, LimitError
from ttavs.head.document import Document
from ttavs.rigging.formats import ktx2
from ttavs.rigging.formats.mapping import Tiling, tiled
from ttavs.rigging.geometry.meshes import encoded
from ttavs.rigging.geometry.textures import GAMMA, LARGEST_TEXTURE, decode_picture, pixels_in, resized

_MOST_PIXELS_EACH, _MOST_PIXELS = 180_000_000, 1_500_000_000
_LINEAR = (np.arange(256, dtype=np.float32) / 255) ** GAMMA
_WHITE = Image.new("RGB", (2, 2), "white")


class Layer(NamedTuple):
    """A texture, or white, times a linear colour."""

    texture: int | None = None
    factor: tuple[float, ...] = (1.0, 1.0, 1.0)


class Recipe(NamedTuple):
    """A picture: `base`, darkened by `occlusion`, plus `glow`."""

    base: Layer
    tiling: Tiling
    glow: Layer | None = None
    occlusion: Layer | None = None
    alphas: tuple[int, ...] = ()  # what each of the base's 256 alphas becomes; with none it is opaque
    largest: int = LARGEST_TEXTURE


class Pictures:
    def __init__(self, document: Document) -> None:
        self._document, self._name, self._pixels = document, f"A texture of {document.path}", 0
        self._file, self.baked = cache(document.image), cache(self._bake)
        self.decoded = lru_cache(8)(self._decode)

    def check_size(self, textures: Iterable[int]) -> None:
        """Refuses at once what would be refused in the end."""
        pixels = 0
        for texture in textures:
            with suppress(InputError):  # it is told when the texture is needed
                pixels += self._pixels_in(texture)
        self._refuse_over(pixels)

    def values_at(self, texture: int | None, uv: Array) -> Array:
        """`(places, 3)` from 0 to 1, as they are stored."""
        texels = np.asarray(self.decoded(texture))
        columns, rows = (uv % 1 * texels.shape[1::-1] - 1e-6).astype(int).T
        return np.asarray(texels[rows, columns, :3] / 255)

    def linear(self, layer: Layer, size: tuple[int, int]) -> Array:
        """`(height, width, 3)`"""
        texels = np.asarray(resized(self.decoded(layer.texture), size))[..., :3]
        return np.asarray(_LINEAR[texels] * np.array(layer.factor, np.float32))

    def _pixels_in(self, texture: int) -> int:
        data = self._file(texture)
        return int(np.prod(ktx2.size_of(data), dtype=float)) if data.startswith(ktx2.SIGNATURE) else pixels_in(data)

    def _refuse_over(self, pixels: int) -> None:
        if pixels > _MOST_PIXELS:
            raise LimitError(
                f"The textures of {self._document.path} come to more than the limit of "
                f"{_MOST_PIXELS // 10**6:,} million pixels. Make them smaller."
            )

    def _count(self, pixels: int) -> None:
        self._pixels += pixels
        self._refuse_over(self._pixels)

    def _decode(self, texture: int | None) -> Image.Image:
        if texture is None:
            return _WHITE
        if (pixels := self._pixels_in(texture)) > _MOST_PIXELS_EACH:
            raise LimitError(f"{self._name} has more than the limit of {_MOST_PIXELS_EACH // 10**6} million pixels.")
        self._count(pixels)
        if (data := self._file(texture)).startswith(ktx2.SIGNATURE):
            return _within(ktx2.decode_ktx2(data, self._name), LARGEST_TEXTURE)
        return _within(decode_picture(data, self._name, 2 * LARGEST_TEXTURE), LARGEST_TEXTURE)

    def _bake(self, recipe: Recipe) -> bytes:
        base = _within(self.decoded(recipe.base.texture), recipe.largest)
        if recipe.glow or recipe.occlusion:
            layers = [layer for layer in (recipe.base, recipe.glow, recipe.occlusion) if layer]
            size = max(_within(self.decoded(layer.texture), recipe.largest).size for layer in layers)
            light = self.linear(recipe.base, size)
            if recipe.occlusion:
                reached = np.asarray(resized(self.decoded(recipe.occlusion.texture), size))[..., :1] / np.float32(255)
                light *= 1 + recipe.occlusion.factor[0] * (reached - 1)
            if recipe.glow:
                light += self.linear(recipe.glow, size)
            picture = Image.fromarray(_stored(light))
        else:
            picture = base.convert("RGB").point(_stored(np.outer(recipe.base.factor, _LINEAR)).ravel().tolist())
        self._count(picture.width * picture.height)
        if recipe.alphas:
            alpha = resized(base.convert("RGBA").getchannel("A"), picture.size).point(recipe.alphas)
            if np.asarray(alpha).min() < 255:
                picture.putalpha(alpha)
        self._document.reserve(len(data := encoded(_within(tiled(picture, recipe.tiling), 2 * recipe.largest))))
        return data


def _stored(light: Array) -> Array:
    return np.asarray(np.rint(255 * np.clip(light, 0, 1) ** (1 / GAMMA)).astype(np.uint8))


def _within(picture: Image.Image, largest: int) -> Image.Image:
    return resized(picture, (min(picture.width, largest), min(picture.height, largest)))
