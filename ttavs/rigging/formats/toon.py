"""MToon's light and outline. Our light is fixed to the camera, so all that it does is one picture of a sphere."""

from typing import Any

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.rigging.formats.pictures import Layer, Pictures
from ttavs.rigging.geometry.meshes import encode_image
from ttavs.rigging.geometry.textures import GAMMA

_SIDE = 128
_LIGHT = np.array([-0.2, 0.24, 0.95])  # nearer to the camera than the key light, to keep hard shadows off a face
_PORTRAIT_HALF_HEIGHT_M = 0.2  # for an outline whose width is a share of the screen
_WIDEST_OUTLINE_M = 0.02


def layer_of(texture: dict[str, Any] | None, factor: Any = (1, 1, 1)) -> Layer:
    red, green, blue = map(float, factor[:3])
    return Layer(texture["index"] if texture else None, (red, green, blue))


def sphere(toon: dict[str, Any], pictures: Pictures) -> bytes:
    """By a normal's x and y: the light that the rim and the matcap add, and as alpha how fully the surface is lit."""
    down, across = (np.mgrid[:_SIDE, :_SIDE] + 0.5) / _SIDE * 2 - 1
    towards = np.sqrt(np.maximum(1 - across**2 - down**2, 0))
    shift = toon.get("shadingShiftFactor", 0)
    if shifts := toon.get("shadingShiftTexture"):
        shift += shifts.get("scale", 1) * np.asarray(pictures.decoded(shifts["index"]))[..., 0].mean() / 255
    softness = max(1 - toon.get("shadingToonyFactor", 0.9), 0.01)
    lit = 0.5 + (np.dstack([across, -down, towards]) @ _LIGHT + shift) / (2 * softness)
    rim = np.clip(1 - towards + toon.get("parametricRimLiftFactor", 0), 1e-6, 1)
    added = rim[..., None] ** max(toon.get("parametricRimFresnelPowerFactor", 5), 0)
    added = added * toon.get("parametricRimColorFactor", (0, 0, 0))
    if matcap := toon.get("matcapTexture"):
        added += pictures.linear(layer_of(matcap, toon.get("matcapFactor", (1, 1, 1))), (_SIDE, _SIDE))
    added *= pictures.linear(layer_of(toon.get("rimMultiplyTexture")), (16, 16)).mean(axis=(0, 1))
    return encode_image(np.dstack([np.maximum(added, 0) ** (1 / GAMMA), lit]))


def outline(toon: dict[str, Any], pictures: Pictures, base: Layer, uv: Array) -> dict[str, Array]:
    """The attributes from which `finishing` makes an outline, if there is one."""
    metres = {"worldCoordinates": 1, "screenCoordinates": _PORTRAIT_HALF_HEIGHT_M}.get(toon.get("outlineWidthMode", ""))
    if not metres or (width := metres * toon.get("outlineWidthFactor", 0)) <= 0:
        return {}
    shares = pictures.values_at(layer_of(toon.get("outlineWidthMultiplyTexture")).texture, uv)[:, 1]
    # It is drawn with the surface's picture, whose holes it must have; a fixed colour is to undo the picture's.
    paint = np.maximum(pictures.values_at(base.texture, uv) ** GAMMA * base.factor, 0.05)
    mix = toon.get("outlineLightingMixFactor", 1)
    colour = np.array(toon.get("outlineColorFactor", (0, 0, 0))) * (mix + (1 - mix) / paint)
    return {"outline_width": min(width, _WIDEST_OUTLINE_M) * shares, "outline_color": np.clip(colour, 0, 1)}
