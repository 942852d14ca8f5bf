"""Subdivision and edge loops of a quad mesh."""

from collections import defaultdict

import numpy as np
from scipy import sparse

from ttavs.datatypes.arrays import Array, Indices
from ttavs.rigging.geometry.meshes import unit


def subdivide(quads: Indices, vertices: int) -> tuple[sparse.csr_array, Indices]:
    """One Catmull-Clark step: the matrix from old vertices to new, and each quad's nine new vertices.

    The nine are its corners, the middles of the edges that leave them, and its centre. Old vertices
    keep their numbers.
    """
    pairs = np.sort(np.stack([quads, np.roll(quads, -1, axis=1)], axis=2).reshape(-1, 2), axis=1)
    edges, edge_of, uses = np.unique(pairs, axis=0, return_inverse=True, return_counts=True)

    def means(rows: Indices, columns: Indices, shape: tuple[int, int]) -> sparse.csr_array:
        counts = np.bincount(rows, minlength=shape[0])
        return sparse.csr_array((1 / counts[rows], (rows, columns)), shape)

    quad_of, ends_of = np.repeat(np.arange(len(quads)), 4), np.repeat(np.arange(len(edges)), 2)
    centres = means(quad_of, quads.ravel(), (len(quads), vertices))
    middles = means(ends_of, edges.ravel(), (len(edges), vertices))
    beside = means(edge_of.ravel(), quad_of, (len(edges), len(quads))) @ centres
    edge_points = middles + sparse.diags_array((uses == 2) / 2) @ (beside - middles)
    valence = np.maximum(np.bincount(edges.ravel(), minlength=vertices), 1)
    around = (
        means(quads.ravel(), quad_of, (vertices, len(quads))) @ centres
        + 2 * means(edges.ravel(), ends_of, (vertices, len(edges))) @ middles
    )
    inner = ~np.isin(np.arange(vertices), edges[uses == 1])
    corners = sparse.diags_array(inner / valence) @ around + sparse.diags_array(1 - 3 * inner / valence)
    nine = np.column_stack([quads, vertices + edge_of.reshape(-1, 4), vertices + len(edges) + np.arange(len(quads))])
    return sparse.csr_array(sparse.vstack([corners, edge_points, centres])), nine


def at_nine(corners: Array) -> Array:
    """Values at each quad's corners, `(quads, 4, n)`, as values at its nine."""
    return np.concatenate(
        [corners, (corners + np.roll(corners, -1, axis=1)) / 2, corners.mean(axis=1)[:, None]], axis=1
    )


QUARTERS = np.array([[0, 4, 8, 7], [1, 5, 8, 4], [2, 6, 8, 5], [3, 7, 8, 6]])


def edge_loop(quads: Indices, positions: Array, start: int) -> Indices:
    """The closed loop of edges that leaves `start` in the direction of +x."""
    around: dict[int, list[list[int]]] = defaultdict(list)
    for quad in quads.tolist():
        for n in range(4):
            around[quad[n]].append([quad[n - 1], quad[(n + 1) % 4]])
    loop = [
        start,
        max(
            (end for pair in around[start] for end in pair),
            key=lambda end: unit(positions[end] - positions[start])[0],
        ),
    ]
    while loop[-1] != start:
        pairs = around[loop[-1]]
        (ahead,) = {end for pair in pairs for end in pair} - {end for pair in pairs if loop[-2] in pair for end in pair}
        loop.append(ahead)
    return np.array(loop[:-1])


def halves(loop: Indices, positions: Array) -> tuple[Indices, Indices]:
    """A loop that starts along its top edge, as its upper and lower line from corner to corner."""
    loop = np.roll(loop, -int(positions[loop, 0].argmin()))
    corner = int(positions[loop, 0].argmax())
    return loop[: corner + 1], np.append(loop[corner:], loop[0])[::-1]


def triangles_of(quads: Indices) -> Indices:
    return quads.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
