"""The hair's meshes: one sheet from the parting to the hem, what hangs behind the jaw, and loose locks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from tools.head.hairdo import CENTRE, Hairdo
from tools.head.strands import INSIDE_COLUMNS, LOCK_COLUMNS, LOCK_KINDS, SHEET_COLUMNS, paint_hair
from ttavs.datatypes.arrays import Array
from ttavs.head.model import Part
from ttavs.rigging.geometry.meshes import encode_image, join_grids, make_part, ramp, unit

_AROUND = np.interp(np.arange(61), [0, 1, 6, 24, 36, 54, 59, 60], [0, 0.022, 0.08, 0.34, 0.66, 0.92, 0.978, 1])
_ALONG = np.interp(np.arange(25), [0, 3, 18, 22, 24], [0, 0.06, 0.78, 0.92, 1])
_LOCK_STEP_MM = 12
_BEHIND_JAW_Z = -96  # where the hair that fills the hollow meets the neck
_SEEN_FROM_WITHIN_BELOW = -72  # the hem, when she looks up
_SPOTS = np.array([(a, b, 12 - a - b) for a in range(13) for b in range(13 - a)]) / 12  # across a triangle


def hair(hairdo: Hairdo, colours: Mapping[str, Sequence[float]]) -> list[Part]:
    """Solid hair that can be seen from both sides; the rest of the solid hair; and all that is see-through."""
    picture = paint_hair(hairdo, colours["hair"], colours["skin"])
    locks = [_lock(hairdo, lock) for lock in (*_tufts(hairdo), *hairdo.style["locks"])]
    vertices, triangles = join_grids([*(() if hairdo.is_short else _behind_jaw(hairdo)), _sheet(hairdo), *locks])
    _, _, depth, *_, column, _ = vertices[triangles].mean(axis=1).T
    is_sheet, is_loose = column < SHEET_COLUMNS, column >= SHEET_COLUMNS + INSIDE_COLUMNS
    vertices[:, 9] /= picture.shape[1]
    # What is see-through is drawn from back to front, and then the loose locks.
    order = np.where(is_loose, np.inf, depth).argsort(kind="stable")

    cover = _cover(picture, vertices[triangles.T, 9:])
    is_solid = (cover.min(axis=1) > 0.97) & ~is_loose
    _, y, z = vertices[triangles, :3].T
    is_open = is_sheet & ((y < _SEEN_FROM_WITHIN_BELOW) | (z > CENTRE[2])).any(axis=0)
    chosen = {
        "crown": is_solid & is_open,
        "hair": is_solid & ~is_open,
        "hair_ends": ~is_solid & (cover.max(axis=1) > 0.03),
    }
    images = {"albedo": encode_image(picture)}
    parts = []
    for name, is_chosen in chosen.items():
        used, renumbered = np.unique(triangles[order[is_chosen[order]]], return_inverse=True)
        places, normals, directions, uv = np.split(vertices[used], [3, 6, 9], axis=1)
        parts.append(
            make_part(
                name,
                "hair",
                places,
                renumbered.reshape(-1, 3),
                normals=normals,
                attributes={"uv": uv, "tangent": np.column_stack([directions, np.ones(len(used))])},
                images=images,
                is_translucent=name == "hair_ends",
                is_two_sided=name != "hair",
            )
        )
    return parts


def _cover(picture: Array, uvs: Array) -> Array:
    """The picture's opacity at spots across each triangle, as `(triangles, spots)`. `uvs` is `(3, triangles, 2)`."""
    size = np.array(picture.shape[1::-1])
    column, row = np.minimum(np.tensordot(_SPOTS, uvs, 1) * size, size - 1).astype(int).T
    return picture[row, column, 3]


def _grid(places: Array, normals: Array, columns: Array, along: Array) -> Array:
    """`(across, along, 11)`: place, normal, the strands' direction, and the texture's column and share of its rows."""
    directions = unit(np.gradient(places, axis=1))
    normals = unit(normals - directions * (normals * directions).sum(axis=-1, keepdims=True))
    return np.dstack([places, normals, directions, *np.meshgrid(columns, along, indexing="ij")])


def _sheet(hairdo: Hairdo) -> Array:
    return _grid(*hairdo.surface(_AROUND[:, None], _ALONG), _AROUND * (SHEET_COLUMNS - 1), _ALONG)


def _behind_jaw(hairdo: Hairdo) -> Iterator[Array]:
    """On each side, hair that fills the hollow between the sheet and the neck, and covers the ear."""
    along, outwards = np.array([0.46, 0.6, 0.72, 0.8, 0.87, 0.92, 0.96, 1]), np.linspace(0, 1, 4)
    for sign, around in ((-1, 0.135), (1, 0.865)):
        outer = hairdo.surface(np.array(around), along)[0] - (sign * 1.5, 0, 0)
        low = ramp(outer[:, 1], -40, -95)
        inner = np.column_stack(
            [sign * (54 - 26 * low), outer[:, 1] - 12 * ramp(along, 0.7, 1), -44 + (_BEHIND_JAW_Z + 44) * low]
        )
        # It keeps behind the neck, as the line where two surfaces cross cannot be smoothed.
        places = inner + outwards[:, None, None] ** (1 + np.outer(low, (-0.3, 0, 1.5))) * (outer - inner)
        normals = np.broadcast_to(np.array([sign * 0.35, 0, 1]), places.shape)
        yield _grid(places, normals, SHEET_COLUMNS + 1 + outwards * (INSIDE_COLUMNS - 2), along)[::-sign]


def _tufts(hairdo: Hairdo) -> Iterator[Mapping[str, Any]]:
    """Locks strewn over the hair, as the style's `tufts` describe them."""
    rng = np.random.default_rng(11)
    for tufts in hairdo.style.get("tufts", ()):
        first, last = tufts["around"]
        for around in np.linspace(first, last, tufts["count"]):
            start, sway = rng.uniform(*tufts["start"]), rng.normal(0, tufts["sway"])
            yield {
                **tufts,
                "around": [around - sway, around, around + sway],
                "along": [start, start + tufts["length"] * rng.uniform(0.85, 1.1)],
                "lift": np.array(tufts["lift"]) * rng.uniform(0.6, 1.3),
            }


def _lock(hairdo: Hairdo, lock: Mapping[str, Any]) -> Array:
    """A ribbon. presenter.toml says what describes one."""

    def course(grown: Array) -> tuple[Array, Array]:
        around, lift = (CubicSpline(np.linspace(0, 1, len(lock[key])), lock[key])(grown) for key in ("around", "lift"))
        places, normals = hairdo.surface(around, np.interp(grown, [0, 1], lock["along"]))
        return places + normals * lift[:, None], normals

    length = np.linalg.norm(np.diff(course(np.linspace(0, 1, 9))[0], axis=0), axis=1).sum()
    grown = np.linspace(0, 1, max(round(length / _LOCK_STEP_MM), 3) + 1)
    spine, normals = course(grown)
    roll = np.radians(lock.get("roll", 0))
    sideways = np.cos(roll) * unit(np.cross(np.gradient(spine, axis=0), normals)) + np.sin(roll) * normals
    edges = np.array([-0.5, 0.5])
    first = SHEET_COLUMNS + INSIDE_COLUMNS + LOCK_COLUMNS * list(LOCK_KINDS).index(lock["kind"])
    width = lock["width"] * (1 - 0.75 * LOCK_KINDS[lock["kind"]] * grown[:, None] ** 2)
    places = spine + width * edges[:, None, None] * sideways
    return _grid(places, np.stack([normals, normals]), first + (0.5 + 0.98 * edges) * LOCK_COLUMNS, grown)
