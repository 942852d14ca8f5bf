"""The hands: MakeHuman's, smoothed, with nails, the tones of knuckles and palms, and shade between the fingers."""

import numpy as np
from trimesh import Trimesh
from trimesh.ray.ray_pyembree import RayMeshIntersector

from tools.head.anatomy import Anatomy
from tools.head.complexion import SHADOW_DEPTH
from tools.head.people import Person
from tools.head.pieces import Piece, only
from tools.head.quads import QUARTERS, at_nine, subdivide, triangles_of
from tools.head.source import Source
from ttavs.body.bones import BONE, DIGITS, THUMB_AXES
from ttavs.body.vectors import X, Y
from ttavs.datatypes.arrays import Array, Indices
from ttavs.head.model import vertex_normals
from ttavs.rigging.geometry.meshes import bell, ramp, tint, unit

_FOREARM_KEPT = 34.0  # above the wrist; the sleeve hides the rest
_THUMB_PADDING = 1.0  # MakeHuman's thumb is no thicker than a finger
_RAYS = 240


def left_hand(source: Source, anatomy: Anatomy, person: Person) -> Piece:
    wrist = anatomy.skeleton.place("l_wrist")
    from_wrist = (anatomy.hanging(anatomy.places, anatomy.weights) - wrist)[source.quads]
    is_hand = (anatomy.weights[source.quads, BONE["l_elbow"]] < 1 - 1e-3).any(axis=1)
    is_near = (np.linalg.norm(from_wrist, axis=2) < 70).all(axis=1)
    kept = (is_hand | is_near) & (from_wrist[..., 1].min(axis=1) < _FOREARM_KEPT)
    refine, nine = subdivide(source.quads[kept], len(anatomy.places))
    places, weights, triangles = refine @ anatomy.places, refine @ anatomy.weights, triangles_of(nine[:, QUARTERS])
    thumb = weights[:, [BONE["l_thumb2"], BONE["l_thumb3"]]].sum(axis=1, keepdims=True)
    places += _THUMB_PADDING * thumb * vertex_normals(places, triangles)
    nails = np.zeros(len(places))
    nails[nine] = source.fingernails(at_nine(source.quad_uvs[kept]))
    colours = _painted(anatomy, person, anatomy.hanging(places, weights), triangles, weights, nails)
    hand = Piece(triangles, places, vertex_normals(places, triangles).astype(float), colours, weights)
    # The shade is traced last, so that which vertices stay does not depend on how a processor rounds a ray.
    hand = only(hand, triangles).thinned(person["hand_tolerance_mm"])
    flat = anatomy.hanging(hand.places, hand.weights)
    light = _openness(flat, hand.triangles) * (1 - 0.55 * ramp(flat[:, 1] - wrist[1], 0, 24))  # the cuff's shadow
    return hand._replace(colours=hand.colours * light[:, None] ** SHADOW_DEPTH)


def _painted(anatomy: Anatomy, person: Person, flat: Array, triangles: Indices, weights: Array, nails: Array) -> Array:
    """`flat` is where the vertices are when every BAP is zero."""
    colours, skeleton = person["colours"], anatomy.skeleton
    normals = vertex_normals(flat, triangles).astype(float)
    palm = ramp(-normals[:, 0], -0.1, 0.6) * ramp(flat[:, 1] - skeleton.place("l_wrist")[1], 5, -15)
    flush, creases, free_edge = 0.06 + 0.07 * palm, _palm_lines(anatomy, flat) * palm, np.zeros(len(flat))
    for digit in DIGITS:
        axes = THUMB_AXES if digit == "thumb" else np.eye(3)
        own = weights[:, [BONE[f"l_{digit}{bone}"] for bone in "123"]].sum(axis=1)
        back, along = ramp(normals @ axes @ X, -0.2, 0.6), flat @ axes @ -Y
        knuckle, middle, last = (skeleton.place(f"l_{digit}{bone}") for bone in "123")
        if digit != "thumb":
            flush += 0.2 * back * bell(np.linalg.norm((flat - knuckle)[:, 1:], axis=1), 0, 7)
        for joint in (middle, last):
            past = along - joint @ axes @ -Y
            flush += 0.2 * own * back * bell(past, 0, 5)
            creases += own * bell(past, 0, 1.7) * (0.35 * back + ramp(normals @ axes @ X, 0, -0.6))
        end = along[own > 0.9].max()
        flush += 0.22 * own * ramp(along, end - 20, end - 4)
        free_edge += own * ramp(along, end - 3.2, end - 1.2)
    colour = tint(np.tile(colours["skin"], (len(flat), 1)), colours["blush"], flush)
    colour *= (1 - 0.2 * np.minimum(creases, 1) - 0.3 * bell(nails, 0.35, 0.25))[:, None] ** SHADOW_DEPTH
    nail = tint(np.tile(colours["nails"], (len(flat), 1)), (0.99, 0.93, 0.89), 0.8 * free_edge)
    return tint(colour, nail, ramp(nails, 0.35, 0.75))


def _palm_lines(anatomy: Anatomy, flat: Array) -> Array:
    """1 on the line under the fingers, and on the one round the ball of the thumb."""
    wrist, index, pinky = (anatomy.skeleton.place(f"l_{name}") for name in ("wrist", "index1", "pinky1"))
    length = wrist[1] - index[1]
    down, across = (wrist[1] - flat[:, 1]) / length, (flat[:, 2] - pinky[2]) / (index[2] - pinky[2])
    heart = bell(down, 0.8 + 0.17 * np.maximum(across, 0) ** 2, 0.025) * ramp(across, 0.95, 0.6)
    life = bell(np.hypot((across - 1.3) * 0.55, down - 0.4), 0.42, 0.025) * ramp(across, 1.2, 1.0)
    return 0.8 * (heart + life)


def _openness(places: Array, triangles: Indices) -> Array:
    """The share of light from all round that reaches each vertex, which is low between the fingers."""
    scene = RayMeshIntersector(Trimesh(places, triangles, process=False))
    normals = vertex_normals(places, triangles)
    reached, offered = np.zeros((2, len(places)))
    turns = np.arange(_RAYS) * np.pi * (3 - 5**0.5)  # a golden spiral covers a sphere evenly
    heights = np.linspace(-1, 1, _RAYS + 2)[1:-1]
    for way in unit(np.column_stack([np.cos(turns), heights / np.sqrt(1 - heights**2), np.sin(turns)])):
        facing = np.maximum(normals @ way, 0)
        lit = np.flatnonzero(facing)
        is_open = ~scene.intersects_any(places[lit] + 0.15 * normals[lit], np.tile(way, (len(lit), 1)))
        reached[lit] += facing[lit] * is_open
        offered += facing
    # Fingers part, so their sides keep much of their light.
    return np.asarray(0.42 + 0.6 * reached / offered)
