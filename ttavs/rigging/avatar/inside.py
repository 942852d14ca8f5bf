"""The inside of an avatar's mouth: its shade, and teeth that its shapes leave behind."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.head.mixing import VRM_VOWELS
from ttavs.head.model import Part
from ttavs.rigging.avatar.lips import Lips
from ttavs.rigging.avatar.mesh import Mesh, shapes_of
from ttavs.rigging.face.calibration import Whole
from ttavs.rigging.geometry.cutting import behind_lips
from ttavs.rigging.geometry.meshes import METRE, places_of

_MOUTH_MM = np.array([(-40, -50, -105), (40, 32, 0)])  # the corners of a box, from the upper lip
_ABOVE_BITE = np.array([0, 1, 0.13])  # the teeth meet in a plane that rises towards the back
_HIGHEST_LOWER_MM = -3.5  # the middle of an upper tooth lies about on that plane, and of a lower one 7 mm under it
_LIP_TO_CHIN_MM, _TEETH_PER_CHIN = np.array([0, -28, -6]), 0.95


def shaded(parts: Sequence[Part], lips: Lips) -> list[Part]:
    """Nothing casts shadows here, so the inside of the mouth is painted darker with its depth."""
    mesh = Mesh(parts)
    places = mesh.positions * METRE
    depths = mesh.by_part(behind_lips(places, mesh.triangles, places[lips.upper]))
    dimmed = []
    for part, depth in zip(parts, depths, strict=True):
        light = np.exp(-np.maximum(depth - 6, 0) / 11)[:, None] ** part.attributes["shading"]
        color = (light * part.attributes["color"]).astype(np.float32)
        dimmed.append(replace(part, attributes={**part.attributes, "color": color}))
    return dimmed


def with_moving_teeth(parts: Sequence[Part], lips: Lips) -> list[Part]:
    """Character Creator moves the lower teeth and the tongue with a bone. Here they follow the chin in every shape."""
    mesh = Mesh(parts)
    places = mesh.positions * METRE
    low, high = places[lips.upper] + _MOUTH_MM
    inner = [part for part in parts if ((low < places_of(part)) & (places_of(part) < high)).all()]
    if not inner or lips.opener in shapes_of(inner):
        return [*parts]
    chin = np.linalg.norm(places - places[lips.lower] - _LIP_TO_CHIN_MM, axis=1).argmin()
    jaw_shapes = [
        name for name in shapes_of(parts) if name.startswith(("jaw", "viseme")) or name in VRM_VOWELS.values()
    ]
    moves = {name: _TEETH_PER_CHIN * mesh.shape(name)[chin] for name in jaw_shapes}

    def following(part: Part) -> Part:
        is_lower = _piece_heights(part, places[lips.upper]) < _HIGHEST_LOWER_MM
        added = {name: np.outer(is_lower, move).astype(np.float32) for name, move in moves.items()}
        return replace(part, morphs=added | {name: morph for name, morph in part.morphs.items() if morph.any()})

    return [following(part) if part in inner else part for part in parts]


def _piece_heights(part: Part, lip: Array) -> Array:
    """For each vertex, how far the connected piece that it belongs to lies above the bite."""
    whole = Whole([part])
    heights = np.bincount(whole.piece, (whole.places - lip) @ _ABOVE_BITE) / np.bincount(whole.piece)
    return np.asarray(heights[whole.piece[whole.vertices[0]]])
