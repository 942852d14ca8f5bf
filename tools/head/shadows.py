"""Soft shadows, traced once and painted into the skin."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree
from trimesh import Trimesh
from trimesh.ray.ray_pyembree import RayMeshIntersector
from trimesh.util import concatenate

from tools.head.face import below_collar
from ttavs.datatypes.arrays import Array
from ttavs.head.model import Part, vertex_normals
from ttavs.head.zones import Skin
from ttavs.rigging.geometry.meshes import METRE, bell, ramp, unit

_RAYS_A_LIGHT = 90
# Where light comes from, and how widely it spreads: the room, and a soft lamp in front and above.
_LIGHTS = ((0.0, 0.35, 0.95), 0.65), ((-0.3, 0.55, 0.85), 0.27)


def light_on_skin(skin: Skin, solid: Sequence[Part], loose_hair: Part) -> Array:
    """For each vertex, from 0 in full shadow to 1 in the open."""
    light = (_openness(skin, solid) + _openness(skin, [*solid, loose_hair])) / 2
    # Lids and lips unfold, so they must not keep the shadows that they have at rest.
    for lines, least, reach in (([*skin.lids["l"], *skin.lids["r"]], 0.92, 18), (skin.lips, 0.9, 17)):
        light = np.maximum(light, least * bell(skin.distance_from(np.concatenate(lines))[0], 0, reach))
    places = skin.positions
    light += ramp(below_collar(places), -30, -15) * (skin.smoothed(light, 25) - light)  # the collar's is blotchy
    # The neck's two sides share their texels, so they must have the same light.
    mirrored = light[KDTree(places).query(places * (-1, 1, 1))[1]]
    return light + 0.5 * ramp(places[:, 1], -30, -60) * ramp(places[:, 2], -12, -35) * (mirrored - light)


def _openness(skin: Skin, others: Sequence[Part]) -> Array:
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
