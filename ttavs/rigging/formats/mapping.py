"""How a glTF texture lies on a mesh. Our shaders only repeat a picture, so the other ways to wrap are baked into it."""

from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from ttavs.datatypes.arrays import Array

_CLAMP, _MIRROR = 33071, 33648
_SLIGHT = 0.01  # of a picture; coordinates that overshoot by less are moved back
_STEP, _INSIDE = 0.25, 1e-5


class Span(NamedTuple):
    """What a baked picture covers along one axis, in widths of the texture."""

    start: float = 0.0
    end: float = 1.0
    padding: Any = "edge"  # a mode of `np.pad`


Tiling = tuple[Span, Span]


def placement(texture: dict[str, Any]) -> tuple[int, tuple[float, ...], float, tuple[float, ...]]:
    """The set of coordinates that a material's texture takes, and their scale, rotation and offset."""
    change = texture.get("extensions", {}).get("KHR_texture_transform", {})
    return (
        change.get("texCoord", texture.get("texCoord", 0)),
        tuple(change.get("scale", (1, 1))),
        change.get("rotation", 0),
        tuple(change.get("offset", (0, 0))),
    )


def transformed(uv: Array, texture: dict[str, Any]) -> Array:
    _, scale, rotation, offset = placement(texture)
    turned = (uv * scale) @ [1, 1j] * np.exp(-1j * rotation)
    return np.asarray(np.column_stack([turned.real, turned.imag]) + offset)


def wrapped(uv: Array, sampler: dict[str, Any]) -> tuple[Array, Tiling]:
    """Coordinates in a picture that is `tiled` so, which give what the sampler would."""
    (u, across), (v, down) = _wrapped(uv[:, 0], sampler.get("wrapS")), _wrapped(uv[:, 1], sampler.get("wrapT"))
    return np.column_stack([u, v]), (across, down)


def _wrapped(values: Array, mode: int | None) -> tuple[Array, Span]:
    low, high = values.min(), values.max()
    if low > -_SLIGHT and high < 1 + _SLIGHT:
        return np.clip(values, _INSIDE, 1 - _INSIDE), Span()
    if mode == _MIRROR:
        return values / 2, Span(0, 2, "symmetric")
    if mode != _CLAMP:
        return values, Span()
    start, end = np.clip(np.floor(low / _STEP) * _STEP, -2, 0), np.clip(np.ceil(high / _STEP) * _STEP, 1, 3)
    return np.clip((values - start) / (end - start), _INSIDE, 1 - _INSIDE), Span(start, end)


def tiled(picture: Image.Image, tiling: Tiling) -> Image.Image:
    if tiling == (Span(), Span()):
        return picture
    columns, rows = (
        np.pad(np.arange(size), (round(-span.start * size), round((span.end - 1) * size)), span.padding)
        for size, span in zip(picture.size, tiling, strict=True)
    )
    return Image.fromarray(np.asarray(picture)[rows][:, columns])
