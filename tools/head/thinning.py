"""Takes out the vertices that a part can do without, at rest and in motion.

An edge is collapsed onto one of its ends, so each vertex that stays keeps all its values. The error is Garland and
Heckbert's quadric (1998), over places, normals, texture and some poses together. The libraries that can do that need a
compiler.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ttavs.datatypes.arrays import Array, Indices
from ttavs.head.model import Head, Part, triangles_at_vertices
from ttavs.mpeg4 import FAP_COUNT, columns
from ttavs.rigging.geometry.meshes import METRE, unit, with_triangles

# What an error of 1 in each is worth, in millimetres.
_WORTH = {"normal": 3.0, "turn": 10.0, "uv": 150.0, "color": 40.0, "detail": 1.0}
_POSES, _POSE_FAPU = 8, {"*": 80, "*eyebrow": 200, "*eyelid": 250}
_LENGTH_COST = 1e-4  # long slivers are slow to draw
_LEAST_ALIGNMENT = 0.55  # the cosine between a triangle's old and new normal


def thinned(head: Head, tolerances_mm: Mapping[str, Array | float]) -> Head:
    """The head with those parts thinned that have a tolerance, which may differ by vertex."""
    parts, points, (upper, lower) = dict(head.parts), dict(head.points), head.lip_lines
    for name, tolerance in tolerances_mm.items():
        own = {point: vertex for point, (part, vertex) in points.items() if part == name}
        kept = np.array([*own.values(), *((*upper, *lower) if name == "skin" else ())], int)
        parts[name], renumbered = thinned_part(parts[name], kept, tolerance)
        points |= {point: (name, int(renumbered[vertex])) for point, vertex in own.items()}
        if name == "skin":
            upper, lower = renumbered[upper], renumbered[lower]
    return replace(head, parts=parts, points=points, lip_lines=(upper, lower))


def thinned_part(part: Part, kept: Indices, tolerance_mm: Array | float) -> tuple[Part, Indices]:
    """The part, and the new number of each old vertex that stays. Its edges and the `kept` vertices do."""
    values = _values(part)
    triangles, allowed = part.triangles.copy(), np.broadcast_to(tolerance_mm, len(values)) ** 2
    quadrics, areas = _quadrics(values, triangles)
    edges, uses = np.unique(np.sort(_edges(triangles)), axis=0, return_counts=True)
    is_free = ~np.isin(np.arange(len(values)), np.concatenate([kept, edges[uses != 2].ravel()]))
    for share in np.geomspace(0.02, 1, 8).tolist() + [1] * 8:  # the cheapest go first
        gone, stays = _edges(triangles).T
        gone, stays = gone[is_free[gone]], stays[is_free[gone]]
        costs = (values[stays][:, None] @ quadrics[gone] @ values[stays][..., None]).ravel() / areas[gone]
        costs = (costs + _LENGTH_COST * np.square(values[gone] - values[stays])[:, :3].sum(axis=1)) / allowed[gone]
        order = np.argsort(costs.round(6), kind="stable")[: np.count_nonzero(costs < share)]
        triangles, done = _collapse(values[:, :3], triangles, np.column_stack([gone, stays])[order])
        for old, new in done:
            quadrics[new] += quadrics[old]
            areas[new] += areas[old]
    return with_triangles(part, triangles), np.searchsorted(np.unique(triangles), np.arange(len(values)))


def _values(part: Part) -> Array:
    """`(vertices, n)` in millimetres: the place first, and 1 last."""
    given = {"normal": part.normals, "turn": part.turn, **part.attributes}
    spread = np.zeros(FAP_COUNT)
    for names, amount in _POSE_FAPU.items():
        spread[columns(names)] = amount
    poses = np.random.default_rng(1).normal(0, spread, (_POSES if part.morphs else 0, FAP_COUNT))
    return np.column_stack(
        [
            part.positions * METRE,
            *(worth * given[name] for name, worth in _WORTH.items() if name in given),
            *((part.morphed(pose) - part.positions) * METRE / _POSES**0.5 for pose in poses),
            np.ones(len(part.positions)),
        ]
    ).round(3)


def _edges(triangles: Indices) -> Indices:
    return np.column_stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()])


def _quadrics(values: Array, triangles: Indices) -> tuple[Array, Array]:
    """For each vertex, the squared distance to the planes round it as a matrix, weighted by area; and that area."""
    a, b, c = values[triangles.T]
    along = unit(b - a)
    across = unit(c - a - along * (along * (c - a)).sum(axis=1, keepdims=True))
    off_plane = np.eye(a.shape[1]) - along[:, :, None] * along[:, None] - across[:, :, None] * across[:, None]
    off_plane[:, :, -1] -= (off_plane @ a[..., None])[..., 0]
    area = np.linalg.norm(np.cross((b - a)[:, :3], (c - a)[:, :3]), axis=1) + 1e-9
    weighted = off_plane.transpose(0, 2, 1) @ off_plane * area[:, None, None]
    around = triangles_at_vertices(triangles, len(values))
    return (around @ weighted.reshape(len(area), -1)).reshape(-1, *weighted.shape[1:]), around @ area


def _collapse(places: Array, triangles: Indices, edges: Indices) -> tuple[Indices, list[tuple[int, int]]]:
    """Collapses those of the edges that fold nothing over and are not beside one that has gone."""
    at = triangles_at_vertices(triangles, len(places))
    near = ((at @ at.T) > 0).astype(int)
    edges = edges[(near[edges[:, 0]] * near[edges[:, 1]]).sum(axis=1) == 4]  # else the surface would be pinched
    edge_of, beside = at[edges[:, 0]].nonzero()
    fans, gone, stays = triangles[beside], edges[edge_of, :1], edges[edge_of, 1:]
    a, b, c = np.moveaxis(places[np.stack([fans, np.where(fans == gone, stays, fans)])], 2, 0)
    is_folded = (unit(np.cross(b - a, c - a)).prod(axis=0).sum(axis=1) <= _LEAST_ALIGNMENT) & (fans != stays).all(
        axis=1
    )
    is_touched, successor, done = np.zeros(len(places), bool), np.arange(len(places)), []
    for old, new in np.delete(edges, edge_of[is_folded], axis=0).tolist():
        if not (is_touched[old] or is_touched[new]):
            is_touched[near.indices[near.indptr[old] : near.indptr[old + 1]]], successor[old] = True, new
            done.append((old, new))
    merged = successor[triangles]
    return merged[(merged != np.roll(merged, 1, axis=1)).all(axis=1)], done
