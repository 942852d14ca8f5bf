"""The skin mesh of one person, with its feature points and the sculpted shapes that FAPs start from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.interpolate import PchipInterpolator

from tools.head.movements import sculpted_shapes
from tools.head.people import Person
from tools.head.quads import QUARTERS, at_nine, edge_loop, halves, subdivide
from tools.head.source import Source
from ttavs.datatypes.arrays import Array, Indices
from ttavs.head.zones import Lines, Skin
from ttavs.rigging.geometry.meshes import ramp

# Vertices on the midline of the MakeHuman mesh, which are the same for every person.
_UPPER_LIP_EDGE, _UPPER_LIP_BORDER, _NOSE_BASE = 520, 455, 343
NECK_Z, COLLAR_TOP_Y, COLLAR_SLOPE = -84.0, -121.0, 0.3


@dataclass(frozen=True, eq=False)
class Face:
    skin: Skin  # the outside and the lining of the mouth, as one surface
    uv: Array  # (triangles, 3, 2)
    is_lining: Array  # (triangles,)
    eye_centre: Array  # the left one
    eye_radius: float
    sculpted: Mapping[str, Array]
    from_source: sparse.csr_array  # takes a target of the source to this mesh

    def point(self, name: str) -> Array:
        return self.skin.positions[self.skin.points[name]]


def sculpt_face(source: Source, person: Person) -> Face:
    """Every face is brought to about one size, which the painter and the feature points count on."""
    neck_radius = person["build"]["neck_radius"]
    base = source.shaped(person["shape"], person["build"]["scale"])
    eye = base[source.left_eye]
    base = base - eye.mean(axis=0) * (0, 1, 1)
    eye_centre, eye_radius = (
        eye.mean(axis=0) * (1, 0, 0),
        float(np.linalg.norm(eye - eye.mean(axis=0), axis=1).mean()),
    )

    # The texture layout tells the pieces apart: the head, the trunk with the neck, and the lining of the mouth.
    u, v = source.quad_uvs.mean(axis=1).T
    is_high = base[source.quads, 1].mean(axis=1) > -190
    is_lining = is_high & (u > 0.7) & (v < 0.145)
    is_neck = is_high & (u < 0.63) & (v > 0.7) & (below_collar(base[source.quads]).min(axis=1) < 20)
    kept = is_lining | is_neck | (is_high & (u > 0.63) & (v < 0.83))
    quads, is_lining = source.quads[kept], is_lining[kept]
    quad_uvs = np.where(is_neck[kept, None, None], _neck_layout(base[quads]), _head_layout(source.quad_uvs[kept]))
    refine, nine = subdivide(quads, len(base))
    x, y, z = base[quads].mean(axis=1).T
    is_fine = ~is_lining & (y < 62) & (y > -112) & (z > -62) & ~((np.abs(x) > 58) & (z < -48) & (y > -48))
    is_fine |= ~is_lining & (y < 30) & (z > -110) & person["hair"]["is_short"]  # ears and neck show
    quad_of, corners = _triangulate(nine, is_fine)

    used, triangles = np.unique(nine[quad_of[:, None], corners], return_inverse=True)
    refine = sparse.csr_array(refine[used])
    positions = _under_jacket(refine @ base, neck_radius)
    if person["hair"]["is_short"]:
        positions = _with_oval_ears(positions)
    fine_quads = np.searchsorted(used, nine[is_fine][:, QUARTERS].reshape(-1, 4))

    def lines_from(start: int) -> Lines:
        return halves(edge_loop(fine_quads, positions, start), positions)

    lips, border = (lines_from(int(np.searchsorted(used, vertex))) for vertex in (_UPPER_LIP_EDGE, _UPPER_LIP_BORDER))
    lids = {
        side: lines_from(_lid_edge(positions, eye_centre * sign, eye_radius)) for side, sign in (("l", 1), ("r", -1))
    }
    skin = _relaxed(_seal_lips(Skin(positions, triangles.reshape(-1, 3), {}, lips, lids)))
    outside = np.unique(skin.triangles[~is_lining[quad_of]])
    skin = replace(
        skin,
        points=_feature_points(skin, outside, border, eye_centre, int(np.searchsorted(used, _NOSE_BASE))),
    )
    sculpted = sculpted_shapes(skin, lambda name: person["build"]["scale"] * refine @ source.target(name))
    return Face(
        skin,
        at_nine(quad_uvs)[quad_of[:, None], corners],
        is_lining[quad_of],
        eye_centre,
        eye_radius,
        sculpted,
        refine,
    )


def below_collar(places: Array) -> Array:
    """How far each place lies under the collar's rim, which slopes down to the front."""
    return COLLAR_TOP_Y - COLLAR_SLOPE * (places[..., 2] - NECK_Z) - places[..., 1]


def _under_jacket(positions: Array, neck_radius: float) -> Array:
    """Draws in the slope of the shoulders, so that the neck ends as a tube inside the collar."""
    across = (positions - (0, 0, NECK_Z)) * (1, 0, 1)
    radius = np.linalg.norm(across, axis=1)
    return (
        positions
        - across * (ramp(below_collar(positions), -26, 4) * np.maximum(1 - neck_radius / (radius + 1e-9), 0))[:, None]
    )


def _with_oval_ears(positions: Array) -> Array:
    """The source's ears are slabs from the front. These stand out most above their middle, and taper to the lobe."""
    x, y, _ = positions.T
    standing_out = np.maximum(np.abs(x) - 0.16 * y - 66 - 3.5 * ramp(y, -25, 0), 0) * on_ears(positions)
    change = -0.42 * ramp(y, -22, -48) - 0.6 * ramp(y, -12, 12)
    return positions + np.outer(np.sign(x) * standing_out * change, (1, 0, 0))


def _head_layout(uv: Array) -> Array:
    """MakeHuman's layout for the head, filling the texture, with most of the room given to the face."""
    across = PchipInterpolator([0.145, 0.37, 0.43, 0.484, 0.538, 0.598, 0.823], [0, 0.1, 0.25, 0.5, 0.75, 0.9, 1])
    down = PchipInterpolator([0.63, 0.76, 0.81, 0.87, 0.93, 1.0], [0, 0.07, 0.18, 0.5, 0.8, 0.92])
    return np.stack([across(uv[..., 1]), down(uv[..., 0])], axis=-1)


def _neck_layout(places: Array) -> Array:
    """The neck is unrolled along the bottom of the texture; its two sides share one strip."""
    around = np.arctan2(np.abs(places[..., 0]), places[..., 2] - NECK_Z) / np.pi
    return np.stack([0.01 + 0.98 * around, np.interp(below_collar(places), [-75, 35], [0.93, 0.995])], axis=-1)


def _triangulate(nine: Indices, is_fine: Array) -> tuple[Indices, Indices]:
    """Each triangle's quad, and its corners among that quad's nine. Only the face itself is drawn finely."""
    fine_edges = set(nine[is_fine, 4:8].ravel().tolist())
    quad_of, corners = [], []
    for index, vertices in enumerate(nine.tolist()):
        rim = [at for side in range(4) for at in (side, side + 4) if at < 4 or vertices[at] in fine_edges]
        fan = [[0, 1, 2], [0, 2, 3]] if len(rim) == 4 else [[a, b, 8] for a, b in zip(rim, [*rim[1:], 0], strict=True)]
        quad_of += [index] * len(fan)
        corners += fan
    return np.array(quad_of), np.array(corners)


def _lid_edge(positions: Array, centre: Array, radius: float) -> int:
    """The lowest vertex of the upper lid above the pupil, on the lid's outer rim."""
    offset = positions - centre
    above = (
        (np.abs(offset[:, 0]) < 1.2)
        & (offset[:, 1] > 0)
        & (offset[:, 2] > 0)
        & (np.linalg.norm(offset, axis=1) > radius + 0.7)
    )
    return int(np.where(above, offset[:, 1], np.inf).argmin())


def _seal_lips(skin: Skin) -> Skin:
    """Brings both lips to one smooth line, as MPEG-4's neutral face has them."""
    both = np.concatenate(skin.lips)
    x, y = skin.positions[both, :2].T
    shift = np.zeros_like(skin.positions)
    # The two lips' feature points must face each other, or equal FAP values would leave a gap.
    top, bottom = (skin.positions[line, 0] for line in skin.lips)
    knots = [[row[np.abs(row - share * top[-1]).argmin()] for share in (-1, -0.5, 0, 0.5, 1)] for row in (bottom, top)]
    shift[skin.lips[1], 0] = np.interp(bottom, knots[0], knots[1]) - bottom
    shift[both, 1] = np.polyval(np.polyfit(x**2, y, 2), (x + shift[both, 0]) ** 2) - y
    distance, nearest = skin.distance_from(both)
    return replace(skin, positions=skin.positions + shift[nearest] * ramp(distance, 6, 0)[:, None])


def on_ears(places: Array) -> Array:
    x, y, z = places.T
    return ramp(np.abs(x) - 0.16 * y, 64, 68) * ramp(np.abs(y + 12), 40, 34) * ramp(np.abs(z + 74), 32, 26)


def on_jawline(places: Array) -> Array:
    """1 where the face's outline runs from under the ears to the chin."""
    x, y, z = places.T
    return ramp(y, -30, -50) * ramp(y, -128, -116) * ramp(z, -80, -65) * ramp(np.hypot(x, y + 55), 36, 46)


def _relaxed(skin: Skin) -> Skin:
    """Smooths out the corners that the source's coarse quads leave in the ears, jaw and neck, and over the eyes."""
    places = skin.positions
    x, y, z = places.T
    to_lids = skin.distance_from(np.concatenate([line for lines in skin.lids.values() for line in lines]))[0]
    over_eyes = ramp(to_lids, 3, 6) * ramp(y, 4, 8) * ramp(y, 19, 14) * ramp(np.abs(x), 50, 44) * ramp(z, -20, -10)
    over_eyes *= ramp(np.abs(x), 8, 14)
    on_neck = ramp(below_collar(places), -35, -20) * ramp(below_collar(places), 16, 6) * ramp(z, -25, -35)
    for where, rounds in ((on_ears(places), 7), (on_jawline(places), 24), (over_eyes, 26), (on_neck, 8)):
        smooth = skin.smoothed(places, rounds)
        smooth += 0.7 * skin.smoothed(places - smooth, rounds)  # which gives back most of what it shrank by
        places = places + where[:, None] * (smooth - places)
    return replace(skin, positions=places)


def _feature_points(skin: Skin, outside: Indices, border: Lines, eye: Array, nose_base: int) -> dict[str, int]:
    positions = skin.positions
    x, y, z = positions[outside].T

    def best(where: Array, score: Array) -> int:
        return int(outside[np.where(where, score, -np.inf).argmax()])

    def front(at_x: float, at_y: float) -> int:
        return best((z > -45) & ((np.abs(x) < 0.01) | (at_x != 0)), 0.15 * z - np.hypot(x - at_x, y - at_y))

    def on(line: Indices, at_x: float) -> int:
        return int(line[np.abs(positions[line, 0] - at_x).argmin()])

    (upper, lower), (top_lid, bottom_lid) = skin.lips, skin.lids["l"]
    half, mouth_y, nose_y = positions[upper[-1], 0] / 2, positions[on(upper, 0), 1], positions[nose_base, 1]
    midline, ear = np.abs(x) < 0.01, (x > 60) & (z < -50) & (np.abs(y + 12) < 32) & (x > 0.25 * y + 70)
    chin = best(midline & (y < mouth_y - 20) & (z > -20), 0.45 * z - y)
    middle = {
        "2.1": chin,
        "2.2": on(upper, 0),
        "2.3": on(lower, 0),
        "2.10": front(0, positions[chin, 1] + 12),
        "8.1": on(border[0], 0),
        "8.2": on(border[1], 0),
        "9.3": best(midline, z),
        "9.12": front(0, nose_y / 2),
        "9.15": nose_base,
        "11.1": front(0, 64),
        "11.4": best(midline, y),
        "11.6": best(midline & (y > -40), -z),
    }
    left_and_right = {
        ("2.4", "2.5"): int(upper[-1]),
        ("2.6", "2.7"): on(upper, half),
        ("2.8", "2.9"): on(lower, half),
        ("2.11", "2.12"): front(17, positions[chin, 1] + 5),
        ("2.13", "2.14"): best(x > 0, -np.linalg.norm(positions[outside] - (50, -68, -52), axis=1)),
        ("3.1", "3.2"): on(top_lid, eye[0]),
        ("3.3", "3.4"): on(bottom_lid, eye[0]),
        ("3.7", "3.12"): int(top_lid[-1]),
        ("3.11", "3.8"): int(top_lid[0]),
        ("3.9", "3.10"): front(eye[0], -11),
        ("3.13", "3.14"): front(eye[0], 10),
        ("4.1", "4.2"): front(13, 19),
        ("4.3", "4.4"): front(34, 22),
        ("4.5", "4.6"): front(49, 18),
        ("5.1", "5.2"): front(44, mouth_y + 8),
        ("5.3", "5.4"): front(39, -24),
        ("8.3", "8.4"): int(border[0][-1]),
        ("8.5", "8.6"): on(border[0], half),
        ("8.7", "8.8"): on(border[1], half),
        ("8.10", "8.9"): on(border[0], 5),
        ("9.1", "9.2"): front(14, nose_y + 7),
        ("9.5", "9.4"): front(8, nose_y + 2),
        ("9.7", "9.6"): front(6, 0),
        ("9.13", "9.14"): front(8, nose_y / 2),
        ("10.1", "10.2"): best(ear, y + x),
        ("10.3", "10.4"): best(ear, x - 0.6 * z),
        ("10.5", "10.6"): best(ear, 0.8 * x - y),
        ("10.7", "10.8"): best(x > 0, -np.linalg.norm(positions[outside] - (61, -38, -60), axis=1)),
        ("10.9", "10.10"): best(x > 0, -np.linalg.norm(positions[outside] - (67, 2, -60), axis=1)),
        ("11.3", "11.2"): front(45, 52),
    }
    for (left, right), vertex in left_and_right.items():
        middle[left], middle[right] = (
            vertex,
            int(np.linalg.norm(positions - positions[vertex] * (-1, 1, 1), axis=1).argmin()),
        )
    # The lips touch, so a mirror image could land on either; their own lines are sure.
    return middle | {"2.5": int(upper[0]), "2.7": on(upper, -half), "2.9": on(lower, -half)}
