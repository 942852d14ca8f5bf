"""Paints the skin. Each texel knows where on the face it is, so all of it is drawn in millimetres."""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.spatial import KDTree

from tools.head.brows import brow_cover
from tools.head.face import Face
from tools.head.people import Person
from ttavs.datatypes.arrays import Array, Indices
from ttavs.rigging.geometry.meshes import bell, ramp, tint

SIZE = 1024
_STUBBLE = (0.2, 0.21, 0.24)  # black hair under skin is bluish
SHADOW_DEPTH = np.array([0.3, 0.425, 0.46])  # light that enters skin comes out red, so its shadows are warm


def spread_over_texture(uv: Array, triangles: Indices, values: Array) -> Array:
    """Vertex values at each texel, as `(SIZE, SIZE, n)`. `uv` is `(triangles, 3, 2)`."""
    canvas = Image.new("I", (SIZE, SIZE), -1)
    pen = ImageDraw.Draw(canvas)
    for index, corners in enumerate(uv * SIZE):
        pen.polygon(np.floor(corners).ravel().tolist(), fill=index)
    drawn = np.array(canvas)
    owner = drawn[tuple(ndimage.distance_transform_edt(drawn < 0, return_distances=False, return_indices=True))]
    to_weights = np.linalg.pinv(np.concatenate([uv * SIZE, np.ones((len(uv), 3, 1))], axis=2))
    row, column = np.mgrid[:SIZE, :SIZE] + 0.5
    weights = np.clip(
        np.einsum("yxi,yxij->yxj", np.stack([column, row, np.ones_like(row)], axis=-1), to_weights[owner]),
        -0.5,
        1.5,
    )
    return np.einsum("yxj,yxjn->yxn", weights / weights.sum(axis=-1, keepdims=True), values[triangles[owner]])


def lipstick(face: Face, places: Array) -> Array:
    """1 on the red of the lips, with a smooth outline and a Cupid's bow."""
    x, y, z = np.abs(places[..., 0]), places[..., 1], places[..., 2]
    corner, top, bottom = face.point("2.4"), face.point("8.1")[1], face.point("8.2")[1]
    middle, width = face.point("2.2")[1], corner[0] + 0.8
    upper = PchipInterpolator(
        np.array([0, 0.2, 0.5, 0.8, 1, 2]) * width,
        [
            top - 0.7,
            top + 0.25,
            top - 0.28 * (top - corner[1]),
            top - 0.72 * (top - corner[1]),
            corner[1],
            corner[1] - 12,
        ],
    )
    along = np.minimum(x / width, 1.5)
    lower = corner[1] + (bottom + 0.025 * (middle - bottom) - corner[1]) * (1 - along**2.5)
    return ramp(upper(x) - y, -0.7, 0.9) * ramp(y - lower, -1.0, 1.9) * (z > -20)


def paint_skin(face: Face, person: Person, places: Array, light: Array, scalp: Array) -> Array:
    """The sRGB albedo, with `light` (1 in the open, 0 in full shadow) baked in."""
    folded = np.concatenate([np.abs(places[..., :1]), places[..., 1:]], axis=-1)  # both sides as the left
    x, y, z = np.moveaxis(folded, -1, 0)
    colours, looks, lips = person["colours"], person["looks"], lipstick(face, places)
    colour = _bare_skin(face, person, places)
    colour = _paint_eyes(face, colour, folded, looks["make_up"])
    brows = brow_cover(x, y, looks["brow_width"], looks["brow_heights"]) * ramp(z, -45, -15)
    colour = tint(colour, colours["brows"], brows)
    beard = _shaved(face, x, y, z) * (1 - lips) * (1 + 0.27 * _noise(places, 0.35))
    colour = tint(colour, _STUBBLE, looks["stubble"] * beard)
    colour = _paint_lips(face, colour, places, lips, person)
    colour = tint(colour, np.array(colours["hair"]) * 1.1, scalp)
    return colour * np.clip(light, 0.02, 1)[..., None] ** SHADOW_DEPTH


def _noise(places: Array, size: float | tuple[float, ...]) -> Array:
    """Blotches about `size` millimetres across, with a spread of about 1."""
    lattice = np.random.default_rng(9).normal(0, 1.8, (61, 67, 71))
    return ndimage.map_coordinates(lattice, np.moveaxis(places / size, -1, 0), order=1, mode="grid-wrap")


def _bare_skin(face: Face, person: Person, places: Array) -> Array:
    """Sallow on the forehead, red where blood is near, and dusky round the eyes; all of it a little uneven."""
    x, y, z = np.abs(places[..., 0]), places[..., 1], places[..., 2]
    colours, grain = person["colours"], person["looks"]["grain"]
    front, nose, mouth = ramp(z, -45, -15), face.point("9.3"), face.point("2.4")
    colour = np.broadcast_to(np.array(colours["skin"]), places.shape)
    cheeks, wings = bell(x, 40, 21) * bell(y, -27, 18), bell(x, 13, 6) * bell(y, nose[1] - 3, 7)
    flush = (
        0.33 * cheeks
        + 0.13 * bell(x, 0, 10) * bell(y, nose[1], 11)
        + 0.16 * wings
        + 0.17 * bell(x, 0, 15) * bell(y, -88, 9)
    )
    blotches = 0.6 * _noise(places, 7) + 0.6 * _noise(places, 2.6)
    flush = (0.07 + flush * front + 0.3 * ramp(x, 64, 74)) * (1 + 0.05 * grain * blotches) + 0.02 * grain * blotches
    colour = tint(colour, colours["blush"], flush)
    shades = (
        ((1.0, 0.995, 0.975), bell(y, 48, 24)),
        (
            (0.975, 0.95, 0.96),
            bell(x, 17, 8) * bell(y, -5, 7) + 0.5 * bell(x, 30, 13) * bell(y, -9, 3.5),
        ),  # under the eyes
        ((0.975, 0.95, 0.945), bell(x, 11, 5) * bell(y, 5, 11) + 0.7 * bell(x, 32, 17) * bell(y, 11, 6)),  # and brows
        ((0.985, 0.97, 0.965), bell(x, 10.5, 3.5) * bell(y, -18, 13)),  # the sides of the nose
        ((0.99, 0.98, 0.975), bell(x, mouth[0] + 3, 8) * bell(y, mouth[1] - 3, 10)),
        ((0.96, 0.94, 0.93), bell(x, 0, 2.6) * bell(y, face.point("8.1")[1] + 4, 4)),  # the groove over the lip
    )
    for shade, where in shades:
        colour = tint(colour, colour * shade, where * front)
    sheen = front * (
        0.8 * bell(x, 0, 3) * bell(y, -14, 14)
        + 0.9 * bell(places[..., 0], -1, 3) * bell(y, nose[1] + 2.5, 2.8)
        + 0.75 * bell(x, 33, 12) * bell(y, -17, 5.5)
        + 0.65 * bell(places[..., 0], -6, 25) * bell(y, 37, 12)
        + 0.5 * bell(x, 0, 8) * bell(y, -86, 5)
    )
    pores = _noise(places, 0.55)
    colour = tint(colour, (1.0, 0.92, 0.87), 0.3 * sheen * (1 + 0.3 * pores))
    freckles = ramp(_noise(places, 1.3), 1.9, 3.4) * (0.3 + cheeks)
    marks = grain * (0.0075 * pores + 0.005 * _noise(places, 1.2) + 0.03 * freckles) * (0.4 + 0.6 * front)
    return colour * (1 - marks[..., None] * (0.8, 1.1, 1.25))


def _paint_lips(face: Face, colour: Array, places: Array, lips: Array, person: Person) -> Array:
    x, y = np.abs(places[..., 0]), places[..., 1]
    corner, middle, make_up = face.point("2.4"), face.point("2.2")[1], person["looks"]["make_up"]
    to_seam = np.minimum(KDTree(face.skin.positions[face.skin.lips[0]]).query(places, distance_upper_bound=30)[0], 30)
    furrows = _noise(places * (1, 1, 0), (0.55, 4.5, 1))
    is_upper = ramp(y - middle, -1, 1)
    red = np.array(person["colours"]["lips"]) * (1 + 0.012 * furrows - 0.06 * is_upper)[..., None]
    colour = tint(colour, red, lips * (0.72 + 0.22 * ramp(to_seam, 9, 3)))
    colour = tint(colour, (0.62, 0.25, 0.27), (0.4 + 0.15 * make_up) * lips * ramp(to_seam, 4.5, 0.5))
    moist = bell(places[..., 0], -1.5, 8) * bell(y, 0.52 * middle + 0.48 * face.point("8.2")[1], 1.5)
    colour = tint(colour, (1.0, 0.86, 0.84), (0.1 + 0.13 * make_up) * lips * moist * (1 + 0.3 * furrows))
    to_corner = np.linalg.norm(np.stack([x, y, places[..., 2]], axis=-1) - corner, axis=-1)
    return tint(colour, (0.6, 0.32, 0.29), 0.45 * bell(to_corner, 0, 2.8))


def _shaved(face: Face, x: Array, y: Array, z: Array) -> Array:
    """Where a beard would grow: on the upper lip, and from the corners of the mouth down over the jaw."""
    nose_y, mouth_y, chin_y = (face.point(name)[1] for name in ("9.15", "2.2", "2.1"))
    top = np.interp(x, [0, 16, 30, 50, 66], [nose_y - 3, nose_y - 4, mouth_y - 2, mouth_y - 2, nose_y + 8])
    return ramp(top - y, -5, 7) * ramp(y, chin_y - 16, chin_y - 2) * ramp(z, -70, -45)


def _paint_eyes(face: Face, colour: Array, places: Array, make_up: float) -> Array:
    def from_lid(line: Indices) -> tuple[Array, Array]:
        """The distance to a lid's edge, and how far along it is from the inner corner."""
        along = np.linspace(0, 1, 240)
        distance, nearest = KDTree(CubicSpline(np.linspace(0, 1, len(line)), face.skin.positions[line])(along)).query(
            places, distance_upper_bound=25
        )
        return np.minimum(distance, 25), nearest / len(along)

    (to_upper, along_upper), (to_lower, along_lower) = (from_lid(line) for line in face.skin.lids["l"])
    is_upper = ramp(to_lower - to_upper, -0.5, 0.5)
    colour = tint(colour, (0.8, 0.53, 0.47), bell(to_upper, 0, 5.5) * (0.16 + 0.36 * make_up * along_upper) * is_upper)
    fold = bell(to_upper, 2.6 + 1.5 * along_upper, 0.55) * ramp(along_upper, 0.05, 0.35) * is_upper
    colour = tint(colour, (0.62, 0.38, 0.33), (0.25 + 0.1 * make_up) * fold)
    colour = tint(colour, (0.42, 0.28, 0.25), bell(to_lower, 0.7, 1.3) * (0.1 + 0.45 * along_lower))
    colour = tint(
        colour, colour * (0.98, 0.96, 0.955), bell(to_lower, 5.2, 1.3) * np.sin(np.pi * along_lower) * (1 - is_upper)
    )
    wet = ramp(np.linalg.norm(places - face.eye_centre, axis=-1) - face.eye_radius, 0.9, 0.1)
    colour = tint(colour, (0.88, 0.56, 0.54), 0.7 * wet)
    liner = 0.95 + 0.75 * make_up * along_upper
    return tint(
        colour,
        (0.11, 0.07, 0.065),
        0.95
        * ramp(to_upper, liner + 0.45, liner - 0.35)
        * ramp(along_upper, 0.03, 0.25)
        * ramp(to_lower - to_upper, -0.9, 0),
    )
