"""Mesh arithmetic that the parts share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from io import BytesIO
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from ttavs.datatypes.arrays import Array, Indices, smoothstep
from ttavs.head.model import Framing, Head, Part, vertex_normals

METRE = 1000.0


def ramp(x: Array, zero_at: float | Array, one_at: float | Array) -> Array:
    return smoothstep((x - zero_at) / (one_at - zero_at))


def bell(x: Array, centre: float | Array, width: float | Array) -> Array:
    return np.exp(-(((x - centre) / width) ** 2))


def unit(vectors: Array) -> Array:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12)


def tint(colour: Array, towards: ArrayLike, amount: Array) -> Array:
    return colour + (np.asarray(towards) - colour) * np.clip(amount, 0, 1)[..., None]


def grid_triangles(rows: int, columns: int) -> Indices:
    corner = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    return (corner + np.array([0, columns, columns + 1, 0, columns + 1, 1])).reshape(-1, 3)


def join_grids(grids: Sequence[Array]) -> tuple[Array, Indices]:
    """Several `(rows, columns, values)` grids as one list of vertices, with its triangles."""
    starts = np.cumsum([0, *(grid.shape[0] * grid.shape[1] for grid in grids[:-1])])
    triangles = [grid_triangles(*grid.shape[:2]) + start for grid, start in zip(grids, starts, strict=True)]
    return np.concatenate([grid.reshape(-1, grid.shape[2]) for grid in grids]), np.concatenate(triangles)


def encode_image(values: Array, kind: str = "PNG") -> bytes:
    return encoded(Image.fromarray(np.rint(np.clip(values, 0, 1) * 255).astype(np.uint8)), kind)


def encoded(picture: Image.Image, kind: str | None = None) -> bytes:
    """With no `kind`, it is a PNG if it has alpha, and else a JPEG."""
    picture.save(buffer := BytesIO(), kind or ("PNG" if picture.mode == "RGBA" else "JPEG"), quality=94, subsampling=0)
    return buffer.getvalue()


def make_part(
    name: str,
    shader: str,
    positions: Array,
    triangles: Indices,
    *,
    attributes: Mapping[str, Array],
    normals: Any = None,
    turn: Array | float = 1.0,
    morphs: Mapping[str, Array] | None = None,
    **options: Any,
) -> Part:
    """A part in metres, from arrays in millimetres."""
    normals = np.asarray(vertex_normals(positions, triangles) if normals is None else normals, dtype=float)
    normals[np.linalg.norm(normals, axis=1) < 0.5] = (0, 0, 1)  # at a pole, where no triangle has an area
    return Part(
        name,
        shader,
        (positions / METRE).astype(np.float32),
        triangles,
        unit(normals).astype(np.float32),
        np.broadcast_to(turn, len(positions)).astype(np.float32),
        {fap: (morph / METRE).astype(np.float32) for fap, morph in (morphs or {}).items() if morph.any()},
        {key: values.astype(np.float32) for key, values in attributes.items()},
        **options,
    )


def places_of(part: Part) -> Array:
    return part.positions.astype(float) * METRE


def joined_triangles(parts: Sequence[Part]) -> Indices:
    """Numbered for the parts' vertices one after another."""
    starts = np.cumsum([0, *(len(part.positions) for part in parts[:-1])])
    return np.concatenate([part.triangles + start for part, start in zip(parts, starts, strict=True)])


def joined(parts: Sequence[Part]) -> Part:
    """Pieces of one part, which has no morphs, as one again."""
    return replace(
        parts[0],
        positions=np.concatenate([part.positions for part in parts]),
        triangles=joined_triangles(parts),
        normals=np.concatenate([part.normals for part in parts]),
        turn=np.concatenate([part.turn for part in parts]),
        attributes={name: np.concatenate([part.attributes[name] for part in parts]) for name in parts[0].attributes},
    )


def remeshed(part: Part, triangles: Indices, values_for: Callable[[Any], Any]) -> Part:
    """With other triangles, and each array of vertex values replaced by `values_for` it."""

    def new(values: Any) -> Any:
        return np.asarray(values_for(values), np.float32)

    return replace(
        part,
        positions=new(part.positions),
        triangles=triangles,
        normals=new(part.normals),
        turn=new(part.turn),
        morphs={name: kept for name, morph in part.morphs.items() if (kept := new(morph)).any()},
        attributes={name: new(values) for name, values in part.attributes.items()},
    )


def with_triangles(part: Part, triangles: Indices) -> Part:
    """With only the vertices that these use, in their old order."""
    used, renumbered = np.unique(triangles, return_inverse=True)
    return remeshed(part, renumbered.reshape(-1, 3), lambda values: values[used])


def moved(part: Part, matrix: Array, offset: ArrayLike = 0.0) -> Part:
    """Each position becomes `matrix @ position + offset`, in metres."""
    normals = unit(part.normals @ np.linalg.inv(matrix))
    normals[~normals.any(axis=1)] = (0, 0, 1)
    attributes = dict(part.attributes)
    if "outline_width" in attributes:
        attributes["outline_width"] = attributes["outline_width"] * np.float32(np.cbrt(np.linalg.det(matrix)))
    return replace(
        part,
        attributes=attributes,
        positions=(part.positions @ matrix.T + np.asarray(offset)).astype(np.float32),
        normals=normals.astype(np.float32),
        morphs={name: (morph @ matrix.T).astype(np.float32) for name, morph in part.morphs.items()},
    )


def moved_head(head: Head, matrix: Array) -> Head:
    """Turned or scaled about the origin, with its framing."""
    scale, centre = float(np.cbrt(np.linalg.det(matrix))), (matrix @ head.framing.centre).tolist()
    return replace(
        head,
        parts={name: moved(part, matrix) for name, part in head.parts.items()},
        pivot=(matrix @ head.pivot).astype(np.float32),
        eye_centres={side: (matrix @ place).astype(np.float32) for side, place in head.eye_centres.items()},
        framing=Framing(tuple(centre), *(scale * length for length in head.framing[1:])),
    )


def welded(places: Array) -> tuple[Indices, Indices]:
    """A seam's vertices stand in one place. This gives one vertex for each place, and each vertex's place."""
    grid = np.rint((places - places.min(axis=0)) / (np.ptp(places, axis=0).max() + 1e-30) * 2**20).astype(np.int64)
    _, first, place_of = np.unique(grid @ [1 << 42, 1 << 21, 1], return_index=True, return_inverse=True)
    return first, place_of


def smooth_normals(places: Array, triangles: Indices) -> Array:
    first, place_of = welded(places)
    return vertex_normals(places[first], place_of[triangles])[place_of].astype(float)
