"""Eyes for empty sockets, which stay behind the lids however those move."""

from dataclasses import replace

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.head.model import Part
from ttavs.rigging.face.calibration import Calibration
from ttavs.rigging.face.eyeball import eyeball
from ttavs.rigging.face.placing import nearest_vertex
from ttavs.rigging.geometry.cutting import depths
from ttavs.rigging.geometry.meshes import METRE
from ttavs.rigging.geometry.textures import painted
from ttavs.rigging.mesh.lids import overlap, sliding

_IRIS, _CORNER = (0.30, 0.19, 0.12), (0.62, 0.45, 0.42)


def with_eye(parts: list[Part], rig: Calibration, side: str) -> tuple[list[Part], Part, Array]:
    """The parts, whose lids now slide over the ball, with a lining for the socket; the ball; and its centre."""
    skin, (upper, lower) = rig.skin, rig.skin.lids[side]
    loop = np.concatenate([upper, lower[-2:0:-1]])
    rim = skin.positions[loop]
    middle, radius = (rim.min(axis=0) + rim.max(axis=0)) / 2, max(0.56 * np.ptp(rim[:, 0]), 12.5)
    near = skin.positions[np.linalg.norm(skin.positions - middle, axis=1) < 1.5 * radius]
    outside = near[near[:, 2] > depths(skin.positions, skin.triangles, near)[0] - 0.3]
    outside = outside[outside[:, 2] > np.interp(outside[:, 0], *skin.positions[lower].T[::2]) - 5]  # not the socket
    centre = np.append(middle[:2], 0)
    centre[2] = -overlap(np.vstack([outside, rim]), centre, radius).max()
    parts = [sliding(part, side, centre, radius) for part in parts]
    return (
        [*parts, _lining(parts, rim, centre - (0, 0, 2 * radius), side)],
        eyeball(centre, radius, _IRIS, side, rig.fapu),
        centre,
    )


def _lining(parts: list[Part], rim: Array, back: Array, side: str) -> Part:
    """From the lids' edge to a point behind the ball, so that nothing is seen past the ball in the eye's corners."""
    on_rim = [nearest_vertex(parts, place) for place in rim]
    by_name = {part.name: part for part in parts}
    morphs: dict[str, Array] = {}
    for at, (name, vertex) in enumerate(on_rim):
        for fap, morph in by_name[name].morphs.items():
            if morph[vertex].any():
                morphs.setdefault(fap, np.zeros((len(rim) + 1, 3), np.float32))[at] = morph[vertex]
    around = np.arange(len(rim))
    fan = np.column_stack([around, np.full(len(rim), len(rim)), np.roll(around, -1)])
    places = np.vstack([rim - (0, 0, 0.2), back]) / METRE
    return replace(
        painted(f"socket_{side}", places, fan, None, color=_CORNER, shading=0), morphs=morphs, is_two_sided=True
    )
