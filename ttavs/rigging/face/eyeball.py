"""An eyeball, with a pupil that dilates."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ttavs.datatypes.arrays import Array
from ttavs.head.model import Part
from ttavs.rigging.geometry.meshes import encode_image, grid_triangles, make_part, ramp, tint

_IRIS_RADIUS, _PUPIL_RADIUS = 6.35, 2.3
_SEGMENTS = 20
PUPIL_CENTRE = 0  # a vertex


def eyeball(centre: Array, radius: float, iris: ArrayLike, side: str, fapu: Mapping[str, float]) -> Part:
    rings = np.concatenate(
        [np.arcsin(np.array([0, _PUPIL_RADIUS, 4.3, _IRIS_RADIUS]) / radius), [0.68, 0.9, 1.15, 1.45, 1.9]]
    )
    polar, around = np.meshgrid(rings, np.linspace(0, 2 * np.pi, _SEGMENTS + 1), indexing="ij")
    outward = np.stack([np.cos(around), np.sin(around), 0 * around], axis=-1)
    normals = (np.sin(polar)[..., None] * outward + np.cos(polar)[..., None] * (0, 0, 1)).reshape(-1, 3)
    # The pupil's diameter grows by the FAP's value, and the iris is squeezed to make room.
    dilation = (np.asarray(np.interp(polar, rings[:4], [0, 0.5, 0.25, 0]))[..., None] * outward).reshape(-1, 3) * fapu[
        "IRISD"
    ]
    morphs = {
        f"thrust_{side}_eyeball": np.tile((0, 0, fapu["ES"]), (len(normals), 1)),
        f"dilate_{side}_pupil": dilation,
    }
    return make_part(
        f"eye_{side}",
        "eye",
        centre + radius * normals,
        grid_triangles(*polar.shape),
        normals=normals,
        morphs=morphs,
        attributes={"uv": 0.5 + normals[:, :2] * (0.5, -0.5)},
        images={"albedo": encode_image(_paint_eyeball(iris, radius))},
        eye=side,
    )


def _paint_eyeball(iris: ArrayLike, radius: float) -> Array:
    down, across = (np.mgrid[:160, :160] + 0.5) / 80 * radius - radius
    distance = np.hypot(across, down)
    fibres = np.interp(
        np.arctan2(down, across),
        np.linspace(-np.pi, np.pi, 70),
        np.random.default_rng(5).uniform(0.82, 1.18, 70),
    )
    # The cornea gathers light from above onto the lower iris.
    colour = np.array(iris) * (fibres * (1.0 + 0.55 * np.clip(down / _IRIS_RADIUS, -1, 1)))[..., None]
    colour = tint(colour, (0.1, 0.07, 0.065), ramp(distance, 0.66 * _IRIS_RADIUS, 1.0 * _IRIS_RADIUS))
    colour = tint(colour, (0.02, 0.015, 0.015), ramp(distance, _PUPIL_RADIUS + 0.3, _PUPIL_RADIUS - 0.2))
    white = tint(np.array([0.85, 0.85, 0.86]), (0.96, 0.94, 0.92), ramp(distance, _IRIS_RADIUS, _IRIS_RADIUS + 1.8))
    colour = tint(colour, white, ramp(distance, _IRIS_RADIUS - 0.35, _IRIS_RADIUS + 0.55))
    return tint(colour, (0.92, 0.74, 0.71), ramp(distance, 0.62 * radius, radius))
