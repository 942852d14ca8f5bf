"""What is sewn onto the jacket's cloth: the collar, cuffs, piping, buttons and pockets."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from trimesh import Trimesh
from trimesh.ray.ray_pyembree import RayMeshIntersector

from tools.head.face import Face
from tools.head.jacket import BEARINGS, COLLAR_HEIGHT, bead, collar, neck_ring
from tools.head.people import Person
from tools.head.pieces import Piece, chained, grid_piece
from tools.head.tailoring import CUFF_LENGTH, Pattern
from ttavs.body.vectors import X, Y, Z
from ttavs.datatypes.arrays import Array
from ttavs.rigging.geometry.meshes import bell, unit

_THROAT_Y = -163.0  # just under the collar
_BUTTONS = 6
_CORD = np.array([(-2.1, 0, -0.6), (-1, 0, 1.7), (1, 0, 1.7), (2.1, 0, -0.6)])  # across a line of piping that runs down


def standing_collar(face: Face, person: Person) -> list[Piece]:
    """The bust's, with a foot that reaches down into the cloth."""
    (rim, band), colours, chest = collar(face), person["colours"], chained(["vt6"], [])
    rings = np.array([rim[-1], *band, neck_ring(face, BEARINGS, COLLAR_HEIGHT + 9, 3)])
    shade = np.outer([1, 0.97, 0.82, 0.7], 1 - 0.3 * (np.cos(BEARINGS) == 1) - 0.18 * bell(BEARINGS, 0.45, 0.6))
    return [
        grid_piece(np.array(rim[:-1]), colours["piping"], chest),
        grid_piece(rings, shade[..., None] * colours["jacket"], chest),
    ]


def left_cuff(pattern: Pattern, person: Person, columns: int) -> list[Piece]:
    """A band with a pale edge, which turns in and closes round the wrist."""
    colours, around = person["colours"], np.linspace(2 * np.pi, 0, columns + 1)

    def lathed(colour: ArrayLike, *profile: tuple[float, float, float]) -> Piece:
        """Each ring is how far up the sleeve it is, how far it stands out from it, and its shade."""
        up, out, shade = np.array(profile).T[..., None]
        down = pattern.sleeve_length - up
        places = pattern.on_sleeve(down, around, pattern.sleeve_radii[-1] + out)
        return grid_piece(places, shade[..., None] * colour, pattern.sleeve_weights(down))

    edge = 4 if person["tailoring"]["style"] == "piped" else 9
    return [
        lathed(
            colours["jacket"],
            (CUFF_LENGTH + 1, -3, 0.5),
            (CUFF_LENGTH, 1.6, 0.92),
            (CUFF_LENGTH - 4, 2, 1.12),
            (edge, 1.2, 1.09),
            (edge, -1, 0.6),
        ),
        lathed(
            colours["piping"],
            (edge + 1, 0, 0.9),
            (1, 0.4, 1),
            (0, -1, 0.95),
            (2, -2.2, 0.6),
            (15, -3, 0.3),
            (17, -16, 0.15),
        ),
    ]


def front_trimmings(pattern: Pattern, cloth: Piece, person: Person, step: float) -> list[Piece]:
    """`cloth` is both sides of the jacket with its collar, and `step` the length of a seam's segments."""
    colours, scene = person["colours"], RayMeshIntersector(Trimesh(cloth.places, cloth.triangles, process=False))
    width, hem = pattern.rings[5, 0], pattern.rings[-1, 3]

    def on_front(x: ArrayLike, y: ArrayLike) -> Array:
        origins = np.stack(np.broadcast_arrays(x, y, 200.0), axis=-1)
        rays = origins.reshape(-1, 3) + 0.01 * X  # a ray may slip through the very midline
        places, order, _ = scene.intersects_location(rays, np.tile(-Z, (len(rays), 1)), multiple_hits=False)
        return np.asarray(places[np.argsort(order)].reshape(origins.shape))

    def sewn(places: Array, colour: ArrayLike) -> Piece:
        return grid_piece(places, colour, pattern.trunk_weights(places))

    def patch(xs: ArrayLike, ys: ArrayLike, lift: ArrayLike, shade: ArrayLike, colour: ArrayLike) -> Piece:
        """Cloth that lies on the front, and takes on its shade. `lift` and `shade` are by row and column."""
        places = on_front(xs, np.asarray(ys)[:, None])
        under = cloth.colours[KDTree(cloth.places).query(places, 4)[1]].mean(axis=-2) / colours["jacket"]
        return sewn(places + np.multiply.outer(lift, Z), np.asarray(shade)[..., None] * under * colour)

    def button(x: float, y: float, lift: float, half_sizes: list[float]) -> Piece:
        grid = bead(on_front(x, y) + lift * Z, half_sizes, colours["buttons"])
        grid = grid[:, ::2] if half_sizes[1] < step / 5 else grid  # a small one needs fewer sides
        return sewn(grid[..., :3], grid[..., 3:])

    seam = np.linspace(_THROAT_Y + 3, hem, round((_THROAT_Y - hem) / step))
    heights = np.linspace(_THROAT_Y - 6, pattern.rings[9, 3] - 10, _BUTTONS)
    if person["tailoring"]["style"] == "piped":
        cord = on_front(0, np.append(_THROAT_Y + np.array([9, 6]), seam))[:, None] + _CORD
        pieces = [sewn(cord, np.outer([0.75, 0.95, 0.95, 0.75], colours["piping"]))]
        for y in heights:
            pieces += [button(x, y, 1, [12, 2, 2.5]) for x in (-13, 13)] + [button(0, y, 2, [4.2, 4.2, 4.2])]
        return [*pieces, _hem_piping(pattern, scene, colours["piping"], step)]
    lifts, shades = [0.7, 1.2, 2.6, 2.6, 1.2, 0.7], [1, 0.5, 1.06, 1.04, 0.72, 1]
    pieces = [patch([-18, -13.5, -13, 13, 13.5, 16], seam, lifts, shades, colours["jacket"])]
    pieces += [button(0, y - 4, 3.2, [5.5, 5.5, 2.4]) for y in heights]
    lifts, shades = np.array([[0.8, 2.6, 3.6, 1.6, 1], [0.75, 1.1, 1.04, 0.5, 1]])[..., None]
    for x, y, half in ((0.52, pattern.rings[4, 3], 40), (0.58, hem + 115, 44), (-0.58, hem + 115, 44)):
        xs, ys = x * width + np.linspace(-half, half, round(200 / step)), y - np.array([0, 1.5, 20, 21, 26])
        pieces.append(patch(xs, ys, lifts, shades, colours["jacket"]))
    return pieces


def _hem_piping(pattern: Pattern, scene: RayMeshIntersector, colour: ArrayLike, step: float) -> Piece:
    ring = pattern.ring(pattern.rings[-1], np.linspace(0, 2 * np.pi, round(1000 / step)))
    axis = ring * (0, 1, 0) + ring[:, 2].mean() * Z + (0.01, 3, 0)
    outward = unit((ring - axis) * (1, 0, 1))
    places, order, _ = scene.intersects_location(axis + 200 * outward, -outward, multiple_hits=False)
    cord = np.array([places[np.argsort(order)] + out * outward - down * Y for down, _, out in _CORD])
    return grid_piece(cord, np.multiply.outer([[0.85], [0.95], [0.95], [0.7]], colour), pattern.trunk_weights(cord))
