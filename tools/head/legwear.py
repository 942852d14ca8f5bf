"""A skirt or trousers, from under the jacket's hem to well below any picture."""

import numpy as np

from tools.head.people import Person
from tools.head.pieces import Piece, grid_piece
from tools.head.tailoring import Pattern
from ttavs.datatypes.arrays import Array
from ttavs.rigging.geometry.meshes import bell, ramp

_BELOW_HEM = np.array([-30, -8, 6, 20, 45, 80, 130, 200, 300, 430, 430])  # the rings, of which the last closes it
_INSIDE_HEM = 10.0


def legwear(pattern: Pattern, person: Person, columns: int) -> list[Piece]:
    hem, bearings, below = pattern.rings[-1], np.linspace(0, 2 * np.pi, columns + 1), _BELOW_HEM[:, None]
    hips = pattern.ring(hem - _INSIDE_HEM * np.array([1, 1, -1, 0, 0, 0, 0]), bearings)
    middle = (hem[1] + hem[2]) / 2
    x, z = hips[:, 0], hips[:, 2] - middle

    def tube(centre: Array | float, across: Array, ahead: Array, shade: Array) -> Piece:
        is_open = np.arange(len(below))[:, None] < len(below) - 1
        tucked = is_open * (1 - 0.06 * ramp(below, 0, -30))
        places = np.stack([centre + across * tucked, hips[:, 1] - below, middle + ahead * tucked], axis=-1)
        shade = shade * (0.55 + 0.45 * ramp(below, 2, 40))  # the hem's shadow
        return grid_piece(places, shade[..., None] * person["colours"]["legwear"], pattern.trunk_weights(places))

    if person["tailoring"]["style"] == "piped":
        folds = np.cos(7 * bearings) * ramp(below, 0, 300)
        width = np.interp(below, [0, 80, 430], [1, 1.03, 0.92]) + 0.015 * folds
        return [tube(0, x * width, z * (width - 0.08 * ramp(below, 40, 430)), 1 + 0.08 * folds)]
    # Each leg starts as half of the hips, and overlaps the other as far down as the crotch.
    half, parted = x.max() / 2, ramp(below, -10, 130)
    inner = np.where(x < 0, x * (0.75 - 0.27 * parted), x * 0.5)
    taper = np.interp(below, [40, 430], [1, 0.72])
    depth = z * (0.9 - 0.12 * parted - 0.08 * ramp(x, 0, x.max())) * taper
    crease = 0.12 * bell(np.sin(bearings), 0, 0.15)
    leg = tube(half * 0.96, inner * taper, depth, 1 + crease - 0.3 * ramp(-np.sin(bearings), 0.3, 1) * parted)
    return [leg, leg.mirrored()]
