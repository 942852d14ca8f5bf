"""Small painted meshes that lie on the skin or behind it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from ttavs.datatypes.arrays import Array
from ttavs.head.model import Part
from ttavs.rigging.geometry.meshes import METRE, encoded, grid_triangles
from ttavs.rigging.geometry.textures import painted


def with_alpha(colours: ArrayLike, alpha: Array) -> Array:
    return np.dstack([np.broadcast_to(colours, (*alpha.shape, 3)), alpha])


def layer(name: str, places: Array, paint: Array, morphs: Mapping[str, Array], down: ArrayLike | None = None) -> Part:
    """`paint` is stretched over `places`, which are `(rows, columns, 3)` from the top left, in order of x.

    Each morph is broadcast to that shape. `down` is how far down the paint each row is, if they are not evenly spread.
    """
    x = places[0, :, 0]
    shares = np.meshgrid((x - x[0]) / np.ptp(x), np.linspace(0, 1, len(places)) if down is None else np.array(down))
    size = np.array(paint.shape[1::-1])
    picture = Image.fromarray(np.rint(255 * np.clip(paint, 0, 1)).astype(np.uint8))
    part = painted(
        name,
        places.reshape(-1, 3) / METRE,
        grid_triangles(*places.shape[:2]),
        encoded(picture, "PNG"),
        uv=(np.stack(shares, axis=-1).reshape(-1, 2) * (size - 1) + 0.5) / size,
        shading=0.0,
        normals=np.array([0, 0, 1.0]),
    )
    moves = {name: np.broadcast_to(morph, places.shape).reshape(-1, 3) for name, morph in morphs.items()}
    return replace(part, morphs=in_metres(moves), is_translucent=picture.mode == "RGBA")


def in_metres(morphs: Mapping[str, Array]) -> dict[str, Array]:
    """Those that move anything."""
    return {name: (morph / METRE).astype(np.float32) for name, morph in morphs.items() if morph.any()}


def upward(heights: ArrayLike) -> Array:
    return np.multiply.outer(np.asarray(heights), (0, 1.0, 0))
