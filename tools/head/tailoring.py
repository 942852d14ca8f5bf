"""The jacket's cloth: a trunk and set-in sleeves as one smooth surface, with its folds and their shade."""

from dataclasses import dataclass

import numpy as np

from tools.head.anatomy import ABDUCTION, ELBOW_FLEXION, Anatomy
from tools.head.face import Face, below_collar
from tools.head.jacket import COLLAR_HEIGHT, neck_ring
from tools.head.people import Person
from tools.head.pieces import Piece, chained, only
from tools.head.quads import QUARTERS, subdivide, triangles_of
from ttavs.body.bones import MIRROR
from ttavs.body.skeleton import Skeleton
from ttavs.body.vectors import X, Z, about, turned
from ttavs.datatypes.arrays import Array, Indices
from ttavs.head.model import vertex_normals
from ttavs.rigging.geometry.meshes import bell, ramp, welded

CUFF_ABOVE_WRIST, CUFF_LENGTH = 13.0, 38.0
_BEARINGS = np.linspace(0, np.pi, 9)  # of the trunk's columns, from the front to the back
# Rows and columns of the trunk, from the top of the shoulder down the front. The first row is inside the collar.
_ARMHOLE = ((3, 4), (3, 3), (4, 3), (5, 3), (6, 3), (6, 4), (6, 5), (5, 5), (4, 5), (3, 5))
# The sleeve's first rings slant. Each has its distance down the outside and the inside, in upper arms, and how fully it
# follows the arm there.
_SLEEVE_HEAD = ((0.04, 0.34, 0.72, 0.55), (0.22, 0.42, 0.98, 0.92), (0.44, 0.54, 1, 1))
_ELBOW_REACH = 42.0  # how far each way the sleeve curves round the elbow
_SHRINKAGE = 0.936  # of a ring of ten, as it is subdivided


@dataclass(frozen=True, eq=False)
class Pattern:
    """One person's measures, with the places and weights that follow from them."""

    skeleton: Skeleton
    rings: Array
    sleeve_radii: Array

    @property
    def upper_arm(self) -> float:
        return float(self.skeleton.place("l_shoulder")[1] - self.skeleton.place("l_elbow")[1])

    @property
    def sleeve_length(self) -> float:
        return float(self.skeleton.place("l_shoulder")[1] - self.skeleton.place("l_wrist")[1]) - CUFF_ABOVE_WRIST

    def ring(self, measures: Array, bearings: Array) -> Array:
        """Places round the trunk, from a row like those of `rings`."""
        width, front, back, front_y, side_y, back_y, squareness = measures
        sin, cos = np.sin(bearings).round(12), np.cos(bearings).round(12)
        across, ahead = (np.sign(each) * np.abs(each) ** (2 / squareness) for each in (sin, cos))
        middle = np.interp(side_y, self.rings[[8, 5], 4], [(front + back) / 2, self.skeleton.place("l_shoulder")[2]])
        y = side_y + cos**2 * (np.where(cos > 0, front_y, back_y) - side_y)
        return np.column_stack([width * across, y, middle + ahead * np.where(cos > 0, front - middle, middle - back)])

    def on_sleeve(self, down: Array, around: Array, radius: Array | float) -> Array:
        """Places that far `down` the left arm from the shoulder, and `around` it from the outside to the front."""
        oval = 0.1 * ramp(down, self.upper_arm, self.sleeve_length)  # a wrist is wider than it is thick
        x, z = radius * (1 - oval) * np.cos(around), radius * (1 + oval) * np.sin(around)
        from_elbow = np.stack(np.broadcast_arrays(x, self.upper_arm - down, z), axis=-1)
        bent = turned(about(X, ELBOW_FLEXION * self._past_elbow(down)), from_elbow) - (0, self.upper_arm, 0)
        return np.asarray(self.skeleton.place("l_shoulder") + bent @ about(Z, ABDUCTION).T)

    def sleeve_radius(self, down: Array) -> Array:
        elbow, cuff = self.upper_arm, self.sleeve_length - CUFF_LENGTH
        return np.interp(down, [0, elbow / 2, elbow, (elbow + cuff) / 2, cuff], self.sleeve_radii)

    def sleeve_weights(self, down: Array) -> Array:
        elbow, cuff = self.upper_arm, self.sleeve_length - CUFF_LENGTH
        middle = (elbow + cuff) / 2
        return chained(
            [f"l_{name}" for name in ("upper_arm_top", "shoulder", "forearm_top", "forearm_middle", "elbow")],
            [
                ramp(down, 0.15 * elbow, 0.75 * elbow),
                self._past_elbow(down),
                ramp(down, elbow + 10, middle + 20),
                ramp(down, middle, cuff),
            ],
        )

    def trunk_weights(self, places: Array) -> Array:
        """Whatever lies on the trunk has these, so that no layer comes through another."""
        x, y = places[..., 0], places[..., 1]
        hips, waist, shoulder = (self.skeleton.place(name) for name in ("vl5", "vl3", "l_shoulder"))
        girdle = ramp(np.abs(x), 66, 0.95 * shoulder[0]) * ramp(y, shoulder[1] - 190, shoulder[1] - 40)
        return chained(
            ["root", "vl5", "vl3", "vt6", "l_sternoclavicular", "r_sternoclavicular"],
            [
                ramp(y, hips[1] - 90, hips[1] + 90),
                ramp(y, waist[1] - 70, waist[1] + 80),
                ramp(y, waist[1] + 60, shoulder[1] - 40),
                girdle * (x > 0),
                girdle * (x < 0),
            ],
        )

    def _past_elbow(self, down: Array) -> Array:
        return ramp(down, self.upper_arm - _ELBOW_REACH, self.upper_arm + _ELBOW_REACH)


def pattern_of(anatomy: Anatomy, person: Person) -> Pattern:
    return Pattern(anatomy.skeleton, *(np.array(person["tailoring"][name], float) for name in ("rings", "sleeve")))


def left_cloth(pattern: Pattern, face: Face, person: Person) -> Piece:
    values, quads = _cage(pattern, face)
    for _ in range(2):
        refine, nine = subdivide(quads, len(values))
        values, quads = refine @ values, nine[:, QUARTERS].reshape(-1, 4)
    places, (on_arm, past_seam, down, outward, forward) = values[:, :3], values[:, 3:].T
    triangles, is_sleeve = triangles_of(quads), ramp(past_seam, 0, 0.6)
    normals = vertex_normals(places, triangles).astype(float)

    trunk_relief, trunk_shade = _trunk_drape(pattern, places, normals)
    sleeve_relief, sleeve_shade = _sleeve_drape(pattern, down, np.arctan2(forward, outward))
    seam = bell(past_seam, 0, 0.16)
    relief = trunk_relief + is_sleeve * (sleeve_relief - trunk_relief) - 1.2 * seam
    shade = trunk_shade + is_sleeve * (sleeve_shade - trunk_shade) - 0.13 * seam + 0.035 * relief
    places = places + relief[:, None] * normals

    weights = pattern.trunk_weights(places)
    weights += on_arm[:, None] * (pattern.sleeve_weights(down) - weights)
    colours = np.outer(shade, person["colours"]["jacket"])
    whole = Piece(triangles, places, vertex_normals(places, triangles).astype(float), colours, weights)
    return only(whole, triangles[places[triangles, 0].mean(axis=1) > 0])


def _cage(pattern: Pattern, face: Face) -> tuple[Array, Indices]:
    """The coarse quads of both sides.

    After its place, a vertex has how fully it follows the arm, how many rings it is past the armhole (from -1 to 1),
    how far down the sleeve it is, and the cosine and sine of how far round.
    """
    hem = pattern.rings[-1]
    turned_under = [hem - (0, 0, 0, 5, 5, 5, 0), hem - (14, 14, -14, 3, 3, 3, 0), hem - (30, 30, -30, -9, -9, -9, 0)]
    rings = [pattern.ring(measures, _BEARINGS) for measures in (*pattern.rings, *turned_under)]
    trunk = np.pad([neck_ring(face, _BEARINGS, COLLAR_HEIGHT - 4, 0), *rings], ((0, 0), (0, 0), (0, 5)))
    trunk[..., 4] = -1

    around, elbow = np.linspace(0, 2 * np.pi, len(_ARMHOLE), endpoint=False), pattern.upper_arm
    inner = (1 - np.cos(around)) / 2
    rows = [(elbow * (a + inner * (b - a)), c + inner * (d - c)) for a, b, c, d in _SLEEVE_HEAD]
    forearm = np.linspace(elbow + 70, pattern.sleeve_length - CUFF_LENGTH + 12, 4)
    rows += [
        (down + 0 * around, 1 + 0 * around) for down in (*(elbow + np.array([-85, -55, -34, -16, 0, 16, 38])), *forearm)
    ]
    sleeve = []
    for down, on_arm in rows:
        tucked_in = 4 * (down >= forearm[-1])
        places = pattern.on_sleeve(down, around, pattern.sleeve_radius(down) / _SHRINKAGE - tucked_in)
        sleeve.append(np.column_stack([places, on_arm, 1 + 0 * down, down, np.cos(around), np.sin(around)]))
    armhole = tuple(np.transpose(_ARMHOLE))
    trunk[(*armhole, slice(3, None))] = sleeve[0][:, 3:] * (0.15, 0, 0.7, 1, 1)

    left = np.concatenate([trunk.reshape(-1, 8), *sleeve])
    numbers = np.arange(trunk[..., 0].size).reshape(trunk.shape[:2])
    tube = np.vstack([numbers[armhole], np.arange(numbers.size, len(left)).reshape(len(sleeve), -1)])
    is_cloth = np.ones(np.subtract(numbers.shape, 1), bool)
    is_cloth[3:6, 3:5] = False
    quads = np.vstack([_quads(numbers)[is_cloth], *_quads(np.hstack([tube, tube[:, :1]])[:, ::-1])])
    values = np.vstack([left, np.hstack([left[:, :3] * MIRROR, left[:, 3:]])])
    first, place_of = welded(values[:, :3].round(3) + 0.0)
    return values[first], place_of[np.vstack([quads, quads[:, ::-1] + len(left)])]


def _quads(numbers: Indices) -> Indices:
    return np.stack([numbers[:-1, :-1], numbers[1:, :-1], numbers[1:, 1:], numbers[:-1, 1:]], axis=-1)


def _trunk_drape(pattern: Pattern, places: Array, normals: Array) -> tuple[Array, Array]:
    """How far the cloth stands out from the smooth surface, and its shade."""
    x, y, z = np.abs(places[:, 0]), places[:, 1], places[:, 2]
    (width, *_, armpit), waist, hem = pattern.rings[5, :5], pattern.rings[8, 4], pattern.rings[-1, 4]
    flank, front = ramp(np.abs(normals[:, 0]), 0.35, 1), ramp(normals[:, 2], 0, 0.6)
    # Cloth is pulled from the sides of the waist, and from the armpits toward the chest.
    at_waist = np.sin((y + 0.45 * x) / 9.5) * bell(y, waist + 12, 50) * ramp(x, 0.3 * width, 0.8 * width)
    at_armpit = np.sin((y - 0.9 * x) / 11) * bell(y, armpit - 5, 45) * ramp(x, 0.55 * width, 0.95 * width)
    shade = (
        1.02
        + 0.13 * normals[:, 1] * ramp(y, waist - 60, waist + 20)
        - 0.24 * flank * ramp(y, armpit + 90, armpit) * (0.5 + 0.5 * ramp(y, hem, waist))
        - 0.07 * ramp(y, armpit, waist)
        - 0.2 * bell(below_collar(places), COLLAR_HEIGHT, 9) * ramp(x, 90, 60)
        - 0.13 * bell(x, 12, 45) * bell(y, -170, 32) * front * (z > -84)  # the chin's shadow
        - 0.5 * ramp(-normals[:, 1], 0.5, 0.9) * (y < waist)  # under the hem
    )
    return 0.9 * at_waist + 0.8 * at_armpit, shade


def _sleeve_drape(pattern: Pattern, down: Array, around: Array) -> tuple[Array, Array]:
    """Likewise. It gathers in the crook of the elbow and above the cuff."""
    elbow, cuff = pattern.upper_arm, pattern.sleeve_length - CUFF_LENGTH
    crook, inside = ramp(np.sin(around), -0.7, 0.8), ramp(-np.cos(around), -0.2, 1)
    fanned = (down - elbow) / (1.5 - 0.5 * np.sin(around))
    at_elbow = -np.cos(fanned / 5.2 + 0.7 * np.cos(around)) * bell(fanned, 0, 52) * crook
    at_cuff = np.sin(down / 7.5 + 2 * np.sin(around + 1)) * bell(down, cuff - 35, 30)
    hanging = np.sin(3 * around + down / 38) * bell(down, 0.5 * elbow, 0.25 * elbow)
    shade = (
        1.03
        - 0.22 * inside * ramp(down, 1.2 * elbow, 0.4 * elbow)
        - 0.12 * crook * bell(down, elbow, 24)
        + 0.09 * ramp(down, elbow, cuff)  # forearms are seen against the trunk
        + 0.05 * (1 - inside) * ramp(down, 0.4 * elbow, 0)
    )
    return 1.7 * at_elbow + 0.7 * at_cuff + 0.9 * hanging, shade
