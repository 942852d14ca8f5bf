"""The jacket's standing collar, and the armless bust that is shown when there is no body."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline

from tools.head.face import COLLAR_SLOPE, COLLAR_TOP_Y, NECK_Z, Face, below_collar
from tools.head.people import Person
from ttavs.datatypes.arrays import Array
from ttavs.head.model import Part
from ttavs.rigging.geometry.meshes import bell, join_grids, make_part, ramp, tint

COLLAR_HEIGHT = 22.0
# Rings below the collar: half width, front and back z, and the height at the front, side and back.
_SHOULDERS = np.array(
    [
        (70, -30, -141, -170, -152, -143),
        (112, -18, -149, -191, -171, -166),
        (152, -6, -155, -212, -185, -190),
        (180, 5, -159, -238, -212, -225),
        (193, 16, -161, -280, -270, -275),
        (198, 20, -160, -380, -380, -380),
    ],
    dtype=float,
)
_HALF_ROUND = np.concatenate([[0, 0.028, 0.036, 0.08, 0.14], np.linspace(0.21, 1.9, 17), np.linspace(2.1, np.pi, 6)])
BEARINGS = np.concatenate([_HALF_ROUND, 2 * np.pi - _HALF_ROUND[-2::-1]])  # of the collar's columns, from the front


def neck_ring(face: Face, bearings: Array, depth: Array | float, clearance: float) -> Array:
    """Places round the neck, that far under the collar's rim and clear of the skin."""
    skin = face.skin.positions[np.abs(below_collar(face.skin.positions) - 1) < 6]
    x, z = skin[:, 0], skin[:, 2] - NECK_Z
    harmonics = np.linalg.lstsq(np.cos(np.outer(np.arctan2(x, z), range(4))), np.hypot(x, z))[0]
    radius = np.cos(np.outer(bearings, range(4))) @ harmonics + clearance + 0.16 * depth
    ahead = radius * np.cos(bearings)
    return np.column_stack([radius * np.sin(bearings), COLLAR_TOP_Y - COLLAR_SLOPE * ahead - depth, NECK_Z + ahead])


def collar(face: Face) -> tuple[list[Array], list[Array]]:
    """Its rings from the inside of the top: those of the rim, whose last comes twice, and those of the band."""
    from_front = np.minimum(BEARINGS, 2 * np.pi - BEARINGS)
    # The two ends of the collar curve down to meet at the throat.
    dip = 0.72 * COLLAR_HEIGHT * (1 - np.sqrt(1 - np.clip(1 - from_front / 0.55, 0, 1) ** 2))
    ring = partial(neck_ring, face, BEARINGS)
    rim = [ring(dip + 4, -3), ring(dip, 1.5), ring(dip - 0.5, 3), ring(dip + 1.8, 3.8), ring(dip + 1.8, 3.8)]
    return rim, [ring((dip + COLLAR_HEIGHT) / 2 + 1, 4), ring(COLLAR_HEIGHT - 1, 4)]


def jacket(face: Face, person: Person) -> Part:
    colours, breadth = person["colours"], person["build"]["shoulders"]
    angle, (rim, band) = BEARINGS, collar(face)
    from_front = np.minimum(angle, 2 * np.pi - angle)
    cos, sin = np.cos(angle), np.sin(angle)
    shoulders = [neck_ring(face, angle, COLLAR_HEIGHT, 3.6)]
    for width, front, back, front_y, side_y, back_y in _SHOULDERS:
        height = side_y + cos**2 * (np.where(cos > 0, front_y, back_y) - side_y)
        shoulders.append(
            np.column_stack([breadth * width * sin, height, (front + back) / 2 + (front - back) / 2 * cos])
        )
    body = CubicSpline(np.arange(len(shoulders)), shoulders, bc_type="natural")(
        np.array([0, 0.15, *np.arange(0.5, 6.1, 0.5)])
    )
    places = np.concatenate([rim, band, body])

    row = np.arange(len(places))[:, None] + 0 * angle
    colour = tint(
        np.broadcast_to(np.array(colours["jacket"]), places.shape),
        colours["piping"],
        1.0 * (row < len(rim) - 1),
    )
    shade = (
        1
        - 0.3 * bell(row, len(rim + band), 0.7)
        - 0.3 * (from_front < 0.01) * (row > 3)
        - 0.25 * ramp(cos, 0.6, -0.4) * ramp(row, 12, 7)
    )
    folds = np.sin(9 * from_front + 0.3 * row) * bell(from_front, 0.9, 0.5) * ramp(row, 8, 12)
    shade += 0.05 * folds - 0.2 * bell(angle, 0.45, 0.6) * ramp(row, 12, 7) * (row > 3)  # the chin's shadow
    throat = places[len(rim + band) + 2, 0] + (0, 0, 1)
    fastening = [bead(throat + offset, sizes, colours["piping"]) for *offset, sizes in person["looks"]["fastening"]]
    # Two pieces, so that the piping's edge is an outline, which the renderers smooth.
    pieces = np.split(np.dstack([places, colour * shade[..., None]]), [len(rim) - 1])
    vertices, triangles = join_grids([*pieces, *fastening])
    return make_part(
        "jacket",
        "cloth",
        vertices[:, :3],
        triangles,
        attributes={"color": vertices[:, 3:] ** 2.2},
        turn=0.0,
    )


def bead(centre: Array, half_sizes: Sequence[float], colour: Sequence[float]) -> Array:
    """Half an ellipsoid that faces forwards, as a grid of places and colours."""
    polar, around = np.meshgrid(np.linspace(0, 1.9, 4), np.linspace(0, 2 * np.pi, 13), indexing="ij")
    ways = np.stack([np.sin(polar) * np.cos(around), np.sin(polar) * np.sin(around), np.cos(polar)], axis=-1)
    return np.dstack([centre + ways * half_sizes, (0.8 + 0.2 * ways[..., 2:]) * colour])
