"""The openings of a mesh's eyes, which its shape gives more surely than landmarks do."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components

from ttavs.datatypes.arrays import Array, Indices
from ttavs.rigging.geometry.cutting import Opening, depths, edges_of

_HALF_WIDTH, _HALF_HEIGHT, _STEP = 19.0, 9.0, 0.5
_SUNK, _DEEP = 2.2, 3.5  # how far below both lids a place is within the opening, and its middle must be
_STEEP = 4.0
_LARGEST_HOLE, _NARROWEST_HOLE = (28, 16, 25), 10.0  # the first is from the pupil
_BLUNT = 0.5  # vertices this near to a hole's end make its corner together


def socket_at(places: Array, skin: Indices, pupil: Array) -> Opening | None:
    """None if the skin goes on over the eye."""
    rim = _rim_of_hole(places, skin, pupil)
    return _hollow_at(places, skin, pupil) if rim is None else _opening_of(places[rim])


def pointed(places: Array, skin: Indices, pupil: Array) -> Array:
    """The places, with a hole's blunt ends drawn together into corners, since lids could not close there."""
    places = places.copy()
    if (rim := _rim_of_hole(places, skin, pupil)) is not None:
        for end in (rim[is_at_end] for is_at_end in _ends(places[rim])):
            places[end] += 0.9 * (places[end].mean(axis=0) - places[end])
    return places


def _hollow_at(places: Array, skin: Indices, pupil: Array) -> Opening | None:
    x, y = (at + np.arange(-half, half, _STEP) for at, half in zip(pupil[:2], (_HALF_WIDTH, _HALF_HEIGHT), strict=True))
    grid = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)
    z = np.maximum(depths(places, skin, grid.reshape(-1, 2))[0], pupil[2] - 60).reshape(grid.shape[:2])
    brim = np.minimum(np.maximum.accumulate(z, axis=1), np.maximum.accumulate(z[:, ::-1], axis=1)[:, ::-1])
    has_wall = np.abs(np.diff(z, axis=1)).max(axis=1, keepdims=True) > _STEEP * _STEP  # unlike the hollow by the nose
    hollows, _ = ndimage.label((brim - z > _SUNK) & has_wall)
    middle = len(x) // 2
    deepest = (brim - z)[middle].argmax()
    if (brim - z)[middle, deepest] < _DEEP or not has_wall[middle]:
        return None
    is_open = hollows == hollows[middle, deepest]
    columns = np.flatnonzero(is_open.any(axis=1))
    if len(columns) < 12:
        return None
    columns = columns[np.linspace(0, len(columns) - 1, 9).astype(int)]
    top, bottom = len(y) - is_open[columns, ::-1].argmax(axis=1), is_open[columns].argmax(axis=1) - 1
    upper, lower = (np.column_stack([x[columns], y[rows], z[columns, rows]]) for rows in (top, bottom))
    corners = (upper + lower)[[0, -1]] / 2 + np.outer((-1.2, 1.2), (1, 0, 0))
    return Opening(np.vstack([corners[0], upper, corners[1]]), np.vstack([corners[0], lower, corners[1]]))


def _rim_of_hole(places: Array, skin: Indices, pupil: Array) -> Indices | None:
    """The vertices, in order of x, of a hole in the skin round the pupil, if its edge can be seen."""
    edges, uses = edges_of(skin)
    border = edges[uses == 1]
    loop_of = connected_components(sparse.coo_array((np.ones(len(border)), border.T), (len(places),) * 2))[1]
    on_border = np.unique(border)
    nearest = on_border[np.linalg.norm(places[on_border] - pupil, axis=1).argsort()[:1]]
    rim = places[vertices := np.flatnonzero(np.isin(loop_of, loop_of[nearest]))]
    if len(rim) < 4 or (np.abs(rim - pupil) > _LARGEST_HOLE).any() or np.ptp(rim[:, 0]) < _NARROWEST_HOLE:
        return None
    if (depths(places, skin, rim + 0.03 * (rim.mean(axis=0) - rim))[0] > rim[:, 2] + 1).mean() > 0.2:
        return None  # the lids turn inwards, and hide it
    return vertices[rim[:, 0].argsort()]


def _ends(rim: Array) -> NDArray[np.bool_]:
    """`(2, vertices)`: which are at each end."""
    return np.asarray(np.abs(rim[:, :1] - rim[[0, -1], 0]).T < _BLUNT)


def _opening_of(rim: Array) -> Opening | None:
    left, right = (rim[is_at_end].mean(axis=0) for is_at_end in _ends(rim))
    between = rim[~_ends(rim).any(axis=0)]
    is_upper = between[:, 1] > np.interp(between[:, 0], *np.array([left, right]).T[:2])
    if is_upper.all() or not is_upper.any():
        return None
    return Opening(np.vstack([left, between[is_upper], right]), np.vstack([left, between[~is_upper], right]))
