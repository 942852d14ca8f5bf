"""Pieces of a body's surface, which are thinned, mirrored and joined to make its parts. Lengths are millimetres."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tools.head.thinning import thinned_part
from ttavs.body.bones import BONE, BONES, MIRROR
from ttavs.datatypes.arrays import Array, Indices
from ttavs.head.model import Binding, Part
from ttavs.rigging.geometry.meshes import grid_triangles, make_part, places_of, smooth_normals

_OTHER_SIDE = [BONE[{"l_": "r_", "r_": "l_"}.get(bone.name[:2], bone.name[:2]) + bone.name[2:]] for bone in BONES]
# What an error of 1 is worth as a piece is thinned, in millimetres.
_COLOUR_WORTH, _WEIGHT_WORTH = 22.0, 7.0
# A few numbers that tell any two bones apart, since thinning slows with the square of the values at a vertex.
_BONE_MARKS = np.random.default_rng(3).normal(0, 0.5, (len(BONES), 4))


class Piece(NamedTuple):
    triangles: Indices
    places: Array
    normals: Array
    colours: Array  # sRGB
    weights: Array  # (vertices, bones)

    def mirrored(self) -> "Piece":
        places, normals = self.places * MIRROR, self.normals * MIRROR
        return Piece(self.triangles[:, ::-1], places, normals, self.colours, self.weights[:, _OTHER_SIDE])

    def thinned(self, tolerance_mm: float) -> "Piece":
        shades = self.colours / self.colours.mean()
        detail = np.hstack([_COLOUR_WORTH * shades, _WEIGHT_WORTH * self.weights @ _BONE_MARKS])
        attributes = {"detail": detail, "colours": self.colours, "weights": self.weights}
        part = make_part("", "", self.places, self.triangles, normals=self.normals, attributes=attributes)
        part, _ = thinned_part(part, np.zeros(0, int), tolerance_mm)
        kept = (part.normals, part.attributes["colours"], part.attributes["weights"])
        return Piece(part.triangles, places_of(part), *(values.astype(float) for values in kept))

    def part(self, name: str) -> Part:
        """Each vertex keeps its four heaviest bones. The cloth's shader is the one that takes colours by vertex."""
        bones = np.argsort(-self.weights.round(6), axis=1, kind="stable")[:, :4]
        weights = np.take_along_axis(self.weights, bones, axis=1).round(4)
        return make_part(
            name,
            "cloth",
            self.places,
            self.triangles,
            normals=self.normals,
            attributes={"color": np.clip(self.colours, 0, 1) ** 2.2},
            turn=0.0,
            binding=Binding(bones, (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)),
        )


def grid_piece(places: Array, colours: ArrayLike, weights: Array) -> Piece:
    """From `(rows, columns, 3)` places, which go down and to the right as seen from outside. The rest is broadcast."""
    rows, columns, _ = places.shape
    triangles = grid_triangles(rows, columns)
    flat, colours, weights = (
        np.broadcast_to(values, (rows, columns, np.shape(values)[-1])).reshape(rows * columns, -1)
        for values in (places, colours, weights)
    )
    return Piece(triangles, flat, smooth_normals(flat, triangles), colours, weights)


def joined(pieces: Sequence[Piece]) -> Piece:
    starts = np.cumsum([0, *(len(piece.places) for piece in pieces[:-1])])
    shifted = [piece._replace(triangles=piece.triangles + start) for piece, start in zip(pieces, starts, strict=True)]
    return Piece._make(np.concatenate(values) for values in zip(*shifted, strict=True))


def with_mirror_image(left: Piece) -> Piece:
    """Both sides. Vertices on the midline are shared."""
    both, count = joined([left, left.mirrored()]), len(left.places)
    same = np.append(np.arange(count), np.arange(count) + count * (np.abs(left.places[:, 0]) > 1e-3))
    return only(both, same[both.triangles])


def only(piece: Piece, triangles: Indices) -> Piece:
    """With these triangles, and the vertices that they use."""
    used, renumbered = np.unique(triangles, return_inverse=True)
    return Piece._make([renumbered.reshape(-1, 3), *(values[used] for values in piece[1:])])


def chained(bones: Sequence[str], handovers: Sequence[Array]) -> Array:
    """Weights as `(..., bones)`. Each bone after the first takes its handover's share from all those before it."""
    each = np.eye(len(BONES))[[BONE[name] for name in bones]]
    weights = each[0]
    for bone, share in zip(each[1:], handovers, strict=True):
        weights = weights + share[..., None] * (bone - weights)
    return np.asarray(weights)
