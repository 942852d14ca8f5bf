"""Measures a head's body, so that gestures can be fitted to it."""

from functools import lru_cache

import numpy as np

from ttavs.body.bones import HEAD_BONE
from ttavs.body.bulk import arm_balls, trunk_of
from ttavs.body.figure import Figure, View
from ttavs.body.skeleton import Skeleton
from ttavs.datatypes.arrays import Array, Indices
from ttavs.head.model import Head, Part
from ttavs.mpeg4 import FAP_COUNT
from ttavs.mpeg4.baps import BAP_COUNT

# Heights below the shoulders, in lengths of the arm.
_ON_TRUNK = {"chest": 0.26, "waist": 0.58, "belly": 0.72}
# Each place's feature point, and for a head without it the height above the eyes in eye spans.
_ON_FACE = {"forehead": ("", 0.65), "nose": ("9.3", -0.65), "mouth": ("2.2", -1.15), "chin": ("2.1", -1.8)}
_SURE_HEIGHT = 0.94  # of the frame; hands that are held low and forward look lower still
_SAMPLES_PER_SQUARE_ARM = 6000  # about one for every 5 mm each way, so that large triangles count


@lru_cache(maxsize=16)
def figure_of(head: Head) -> Figure:
    """Its body, as gestures are solved for it."""
    head = head.framed("body")
    assert head.body is not None
    skeleton, framing = head.body.skeleton, head.framing
    shoulder = skeleton.place("l_shoulder")
    arm = float(np.linalg.norm(skeleton.place("l_wrist") - shoulder))
    surfaces = [_surface(head, part, arm) for part in head.parts.values() if part.shader not in ("mouth", "lashes")]
    points, bones = (np.concatenate(each) for each in zip(*surfaces, strict=True))
    trunk = trunk_of(points, bones, skeleton, arm)
    heights = {name: shoulder[1] - drop * arm for name, drop in _ON_TRUNK.items()} | _face_heights(head)
    places = {name: np.array([_middle(skeleton), height, trunk.front(height)]) for name, height in heights.items()}
    view = View(np.array(framing.centre), framing.half_width, _SURE_HEIGHT * framing.half_height, framing.distance)
    balls = {side: arm_balls(points, bones, skeleton, side) for side in "lr"}
    return Figure(skeleton, arm, places, trunk, balls, view, head.pivot.astype(float))


def _middle(skeleton: Skeleton) -> float:
    return float(skeleton.place("l_shoulder")[0] + skeleton.place("r_shoulder")[0]) / 2


def _face_heights(head: Head) -> dict[str, float]:
    left, right = head.eye_centres["l"], head.eye_centres["r"]
    span = np.linalg.norm(left - right)
    return {
        name: float(head.rest_points[point][1] if point in head.points else left[1] + rise * span)
        for name, (point, rise) in _ON_FACE.items()
    }


def _surface(head: Head, part: Part, arm: float) -> tuple[Array, Indices]:
    """Points all over a part when every BAP is zero, and the bone that each follows most."""
    vertices = head.posed(part, np.zeros(FAP_COUNT), np.zeros(BAP_COUNT)).astype(float)
    bones = np.full(len(vertices), HEAD_BONE)
    if part.binding:
        bones = part.binding.bones[np.arange(len(vertices)), part.binding.weights.argmax(axis=1)]
    corners = vertices[part.triangles]
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1) / 2
    chosen = np.repeat(np.arange(len(corners)), np.minimum(areas / arm**2 * _SAMPLES_PER_SQUARE_ARM, 500).astype(int))
    shares = np.random.default_rng(0).dirichlet(np.ones(3), len(chosen))
    nearest = part.triangles[chosen, shares.argmax(axis=1)]
    return np.vstack([vertices, np.einsum("pc,pci->pi", shares, corners[chosen])]), np.append(bones, bones[nearest])
