"""Simple solids that stand for a body's meshes: balls for the arms and hands, and convex slices for the trunk.

They are measured from `points` on the surface when every BAP is zero, each with the one of `bones` that it follows.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ttavs.body.bones import BONE, BONES, DIGITS, FINGERS, HEAD_BONE
from ttavs.body.skeleton import Skeleton
from ttavs.body.vectors import Z, limb_rotation
from ttavs.datatypes.arrays import Array, Indices

_WAYS = np.array([(np.sin(turn), 0, np.cos(turn)) for turn in np.linspace(0, 2 * np.pi, 32, endpoint=False)])
_SLICES_PER_ARM = 50
_TRUNK = ("root", "vl5", "vl3", "vt6", "l_sternoclavicular", "r_sternoclavicular")
_PALM_ROWS, _PALM_COLUMNS = (0.08, 0.27, 0.46, 0.65, 0.84), 5
_SKIN_STANDS_OUT, _MOST_GROWTH = 0.15, 0.3  # in radii of a finger
_PALM_REACH = 3.5, 0.7, 7  # from the middle of a row, likewise; what lies farther is a wide cuff, which would give way
_Ball = tuple[str, Array, float]  # its bone, centre and radius


class Balls(NamedTuple):
    bones: Indices
    offsets: Array  # (balls, 3), from their bones' starts
    radii: Array

    def on(self, *bones: str) -> NDArray[np.bool_]:
        """Which of them are on those bones, of either side."""
        return np.isin(self.bones, [BONE[f"{side}_{bone}"] for bone in bones for side in "lr"])

    def of_digit(self, digit: str) -> NDArray[np.bool_]:
        """Which of them are on it. The last one is at its tip."""
        return self.on(*(f"{digit}{number}" for number in "123"))

    @property
    def of_hand(self) -> NDArray[np.bool_]:
        return ~self.on("shoulder", "elbow")


class Trunk(NamedTuple):
    """The trunk with the head, as level slices."""

    bottom: float
    step: float
    reaches: Array  # (slices, ways): how far each slice extends along each of `_WAYS`
    surface: Array  # (points, 3), for a hand that is to touch it

    def front(self, height: float) -> float:
        return float(self._reaches_at(np.array(height))[0])

    def gaps(self, centres: Array, radii: Array) -> tuple[Array, Array]:
        """How far outside it each ball is, and the level direction in which it would get out soonest."""
        outside = centres @ _WAYS.T - self._reaches_at(centres[..., 1])
        return outside.max(axis=-1) - radii, _WAYS[outside.argmax(axis=-1)]

    def _reaches_at(self, heights: Array) -> Array:
        rows = np.clip((heights - self.bottom) / self.step, 0, len(self.reaches) - 1.001)
        below, share = rows.astype(int), (rows % 1)[..., None]
        return np.asarray((1 - share) * self.reaches[below] + share * self.reaches[below + 1])


def trunk_of(points: Array, bones: Indices, skeleton: Skeleton, arm: float) -> Trunk:
    step, bottom = arm / _SLICES_PER_ARM, skeleton.place("l_shoulder")[1] - 1.6 * arm
    own = points[np.isin(bones, [HEAD_BONE, *(BONE[name] for name in _TRUNK)]) & (points[:, 1] > bottom)]
    rows = np.rint((own[:, 1] - bottom) / step).astype(int)
    spine = _WAYS @ skeleton.place("vt6")
    reaches = np.tile(spine, (rows.max() + 4, 1))  # where there is nothing, a slice is a point
    order = np.argsort(rows)
    filled, firsts = np.unique(rows[order], return_index=True)
    reaches[filled] = np.maximum.reduceat(own[order] @ _WAYS.T, firsts)
    # A ball is tested against the slice of its centre alone, so each slice takes in its neighbours.
    padded = np.pad(reaches, ((1, 1), (0, 0)), "edge")
    return Trunk(float(bottom), step, np.max([padded[:-2], reaches, padded[2:]], axis=0), own)


def arm_balls(points: Array, bones: Indices, skeleton: Skeleton, side: str) -> Balls:
    def of(*names: str) -> Array:
        return np.asarray(points[np.isin(bones, [BONE[f"{side}_{name}"] for name in names])])

    def place(name: str) -> Array:
        return skeleton.place(f"{side}_{name}")

    wrist = place("wrist")
    finger = float(np.linalg.norm(skeleton.tips[f"{side}_middle"] - wrist)) / 20  # a usual radius
    upper, fore = of("shoulder", "upper_arm_top"), of("elbow", "forearm_top", "forearm_middle")
    balls = [
        *_along("shoulder", upper, place("shoulder"), place("elbow"), (0.3, 0.5, 0.7, 0.9), 4.5 * finger),
        *_along("elbow", fore, place("elbow"), wrist, (0.1, 0.26, 0.42, 0.57, 0.7, 0.81, 0.9), 3.4 * finger),
        *_palm(of("wrist", *(f"{name}0" for name in FINGERS)), wrist, place("middle1"), finger),
    ]
    for digit in DIGITS:
        names = [f"{digit}{number}" for number in "123"]
        joints, own = [*map(place, names), skeleton.tips[f"{side}_{digit}"]], of(*names)
        usual = (1.7 if digit == "thumb" else 1.15) * finger
        balls += _along(names[0], own, joints[0], joints[1], (0.1, 0.4, 0.7), usual)
        balls += _along(names[1], own, joints[1], joints[2], (0, 0.5), finger)
        last = _last_share(own, joints[2], joints[3], finger)
        balls += _along(names[2], own, joints[2], joints[3], (0, last / 2, last), finger)
    owners = np.array([BONE[f"{side}_{bone}"] for bone, _, _ in balls])
    centres, radii = np.array([centre for _, centre, _ in balls]), np.array([radius for *_, radius in balls])
    skin = of(
        "wrist", *(bone.name[2:] for bone in BONES if bone.name[-1].isdigit() and bone.name.startswith(f"{side}_"))
    )
    is_hand = Balls(owners, centres, radii).of_hand
    radii[is_hand] = _grown(centres, radii, skin, finger)[is_hand]
    return Balls(owners, centres - skeleton.places[owners], radii)


def _grown(centres: Array, radii: Array, skin: Array, finger: float) -> Array:
    """The radii, such that no skin stands far out of the ball that is nearest to it."""
    gaps = np.linalg.norm(skin[:, None] - centres, axis=-1) - radii
    lack = np.zeros(len(radii))
    np.maximum.at(lack, gaps.argmin(axis=1), gaps.min(axis=1) - _SKIN_STANDS_OUT * finger)
    return radii + np.minimum(lack, _MOST_GROWTH * finger)


def _last_share(points: Array, start: Array, tip: Array, radius: float) -> float:
    """Where along a digit's last bone its last ball is: the mesh may end before the bone does, or after."""
    length = float(np.linalg.norm(tip - start))
    end = ((points - start) @ (tip - start)).max() / length if len(points) else length
    return float(np.clip((end - 0.8 * radius) / length, 0.3, 1.5))


def _along(
    bone: str, points: Array, start: Array, end: Array, shares: tuple[float, ...], usual: float
) -> Iterator[_Ball]:
    """Balls that fill a limb at those shares of its length. None is much over its `usual` radius: wide sleeves give."""
    axes, length = limb_rotation(end - start, Z), float(np.linalg.norm(end - start))
    local = (points - start) @ axes
    local = local[np.hypot(local[:, 0], local[:, 2]) < 2.2 * usual]
    for share in shares:
        ring = local[np.abs(local[:, 1] + share * length) < 0.45 * usual][:, ::2]
        low, high = (ring.min(axis=0), ring.max(axis=0)) if len(ring) > 5 else (np.full(2, -usual), np.full(2, usual))
        (x, z), radius = (
            (low + high) / 2,
            float(np.clip((high - low).mean() / 2, 0.5 * usual, (1.15 if bone == "elbow" else 1.5) * usual)),
        )
        yield bone, start + axes @ (x, -share * length, z), radius


def _palm(points: Array, wrist: Array, knuckle: Array, finger: float) -> Iterator[_Ball]:
    """Rows of balls across it, each as thick as the palm is there."""
    for share in _PALM_ROWS:
        middle = wrist + share * (knuckle - wrist)
        row = points[(np.abs(points - middle) < finger * np.array(_PALM_REACH)).all(axis=1)]
        if len(row) <= 5:
            row = middle + finger * np.array([[-1.5, 0, -4], [1.5, 0, 4]])
        edge = np.ptp(row[:, 0]) / 3
        for z in np.linspace(row[:, 2].min() + edge, row[:, 2].max() - edge, _PALM_COLUMNS):
            near = row[np.abs(row[:, 2] - z) < finger]
            xs = (near if len(near) > 3 else row)[:, 0]
            yield "wrist", np.array([(xs.min() + xs.max()) / 2, middle[1], z]), max(float(np.ptp(xs)) / 2, finger)
