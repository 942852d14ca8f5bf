"""A photograph's eye as two layers behind the lids: the white, and an iris that slides over it."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ttavs.datatypes.arrays import Array
from ttavs.head.model import Part
from ttavs.mpeg4.points import ANGLE_UNIT_RAD
from ttavs.rigging.geometry.cutting import Opening
from ttavs.rigging.geometry.meshes import ramp, tint
from ttavs.rigging.photo.canvas import Canvas, grid, steps
from ttavs.rigging.photo.layers import layer, with_alpha

_GAZE_RADIUS = {"yaw": 9.0, "pitch": -7.0}  # millimetres that the iris slides for a radian
_LASH_MARGIN = 0.7  # what is nearer to a lid than this may be lash


def eye_layers(canvas: Canvas, lids: Opening, iris: Array | None, skin: Array, side: str) -> list[Part]:
    """`iris` is its centre and four places on its edge. Without them, the middle of the eye slides as a whole."""
    rim = np.vstack(lids[:2])
    (left, bottom, _), (right, top, _) = rim.min(axis=0) - 5, rim.max(axis=0) + 5
    places = grid(steps(left, right), steps(top, bottom))
    colours, to_lids = canvas.colours(places), lids.outside(places)

    around = skin[lids.outside(skin) < 7]
    slope = np.linalg.lstsq(np.column_stack([around[:, :2], np.ones(len(around))]), around[:, 2])[0][:2]
    depth = (around[:, 2] - around[:, :2] @ slope).min() - 1.0
    flat = grid(np.linspace(left, right, 15), np.linspace(top, bottom, 15))
    corners = np.dstack([flat, depth + flat @ slope])
    slides = {"yaw": (1, 0, slope[0]), "pitch": (0, 1, slope[1])}
    gaze = {f"{way}_{side}_eyeball": np.multiply(to, _GAZE_RADIUS[way] * ANGLE_UNIT_RAD) for way, to in slides.items()}
    if iris is None:
        share = ramp(np.linalg.norm((flat - flat[7, 7]) / (np.ptp(rim, axis=0)[:2] / 2 + 1), axis=-1), 1.1, 0.3)[
            ..., None
        ]
        return [layer(f"iris_{side}", corners, colours, {name: 0.7 * share * move for name, move in gaze.items()})]

    radius, to_centre = np.linalg.norm(iris[1:] - iris[0], axis=1).mean(), np.linalg.norm(places - iris[0, :2], axis=-1)
    white = _filled(colours, (to_lids < -_LASH_MARGIN) & (to_centre > 1.2 * radius), 5)
    white = tint(white, colours, ramp(to_centre, 1.05 * radius, 1.35 * radius) * ramp(to_lids, -1.5, -0.3))
    is_seen = to_lids < -0.3
    rings = (to_centre / 0.6).astype(int)
    counts = np.bincount(rings[is_seen], minlength=rings.max() + 1)
    sums = np.column_stack([np.bincount(rings[is_seen], band, len(counts)) for band in colours[is_seen].T])
    # What the lids hide of the iris takes the mean colour of its ring.
    means = _filled((sums / np.maximum(counts, 1)[:, None])[None], counts[None] > 0, 0)[0, rings]
    disc = with_alpha(tint(means, colours, ramp(to_lids, 1.2, 0.4)), ramp(to_centre, 1.25 * radius, 1.02 * radius))
    return [
        layer(f"eye_{side}", corners[::7, ::7], white, {}),
        layer(f"iris_{side}", corners[::7, ::7] + (0, 0, 0.4), disc, gaze),
    ]


def _filled(colours: Array, is_known: NDArray[np.bool_], blur: float) -> Array:
    """Each texel takes the colour of the nearest that is known."""
    if not is_known.any():
        return colours
    nearest = ndimage.distance_transform_edt(~is_known, return_distances=False, return_indices=True)
    return np.asarray(ndimage.gaussian_filter(colours[tuple(nearest)], (blur, blur, 0)))
