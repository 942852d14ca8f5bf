"""Soft shadows, traced once and painted into the skin."""

from collections.abc import Iterable

import numpy as np
from trimesh import Trimesh
from trimesh.ray.ray_pyembree import RayMeshIntersector
from trimesh.util import concatenate

from ttavs.datatypes.arrays import Array
from ttavs.head.model import Part, vertex_normals
from ttavs.head.zones import Skin
from ttavs.rigging.geometry.meshes import METRE, unit

_RAYS_A_LIGHT = 90
# Where light comes from, and how widely it spreads: the room, and a soft lamp in front and above.
_LIGHTS = ((0.0, 0.35, 0.95), 0.65), ((-0.3, 0.55, 0.85), 0.27)


def openness(skin: Skin, others: Iterable[Part]) -> Array:
    """The share of the light facing each vertex that reaches it."""
    meshes = [Trimesh(part.positions * METRE, part.triangles, process=False) for part in others]
    scene = RayMeshIntersector(concatenate([Trimesh(skin.positions, skin.triangles, process=False), *meshes]))
    normals = vertex_normals(skin.positions, skin.triangles)
    reached, offered = np.zeros(len(normals)), np.zeros(len(normals))
    rng = np.random.default_rng(17)
    for direction in unit(np.concatenate([rng.normal(*light, (_RAYS_A_LIGHT, 3)) for light in _LIGHTS])):
        facing = np.maximum(normals @ direction, 0) + 0.02
        reached += facing * ~scene.intersects_any(skin.positions + 0.4 * normals, np.tile(direction, (len(normals), 1)))
        offered += facing
    return skin.smoothed(reached / offered, 4)
