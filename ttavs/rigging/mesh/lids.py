"""Keeps a plain mesh's moving lids off its brows and in front of its eyeballs."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from ttavs.datatypes.arrays import Array
from ttavs.head.model import Part
from ttavs.head.zones import Skin
from ttavs.rigging.geometry.meshes import METRE, places_of, ramp

_CLEARANCE = 0.7  # between the ball and the skin's vertices; the flat triangles between those need some
_SHUT, _LIFTED = 1024.0, 300.0  # in FAPU: a closed lid, and a cheek in a broad smile
_MOST_BULGE = 3.0  # of a moving lid
_TOUCHING = 2.5  # skin that lies deeper in the ball is the socket's
_BROWS = {"l": "4.3", "r": "4.4"}
# Above the lid's edge: the lashes' line, which moves whole, and the least height of the lid.
_LASH_LINE, _LOWEST_LID = 1.2, 3.8
_LID_SHARE = 0.42  # of the way up to the brow's point, which is on top of the brow


def below_brows(part: Part, skin: Skin) -> Part:
    """A blink stretches the lid alone. Lashes go with the skin that is nearest."""
    under, morphs = skin.positions[KDTree(skin.positions).query(places_of(part))[1]], dict(part.morphs)
    for side, brow in _BROWS.items():
        if (name := f"close_t_{side}_eyelid") in morphs:
            edge = skin.positions[skin.lids[side][0]]
            height = max(_LID_SHARE * (skin.positions[skin.points[brow], 1] - edge[:, 1].max()), _LOWEST_LID)
            above = under[:, 1] - np.interp(under[:, 0], *edge.T[:2])
            morphs[name] = (morphs[name] * ramp(above, height, _LASH_LINE)[:, None]).astype(np.float32)
    return replace(part, morphs={name: morph for name, morph in morphs.items() if morph.any()})


def overlap(places: Array, centre: Array, radius: float) -> Array:
    """How far each place must come forward to clear the ball; -inf beside it."""
    height = (radius + _CLEARANCE) ** 2 - np.square(places - centre)[:, :2].sum(axis=1)
    return np.asarray(np.where(height > 0, centre[2] + np.sqrt(np.abs(height)) - places[:, 2], -np.inf))


def sliding(part: Part, side: str, centre: Array, radius: float) -> Part:
    """A morph moves a lid along a straight line, so that is aimed to clear the ball all the way."""
    places, morphs = places_of(part), dict(part.morphs)
    at_rest = np.maximum(overlap(places, centre, radius), 0)
    is_outside = (at_rest < _TOUCHING) & (places[:, 2] > centre[2])
    fulls = {f"close_t_{side}_eyelid": _SHUT, f"close_b_{side}_eyelid": _SHUT, f"lift_{side}_cheek": _LIFTED}
    for name in fulls.keys() & morphs.keys():
        move = morphs[name] * (fulls[name] * METRE)
        needed = [(overlap(places + share * move, centre, radius) - at_rest) / share for share in (0.25, 0.5, 0.75, 1)]
        forward = is_outside * np.clip(np.max(needed, axis=0), 0, _MOST_BULGE)
        morphs[name] = (morphs[name] + np.outer(forward, (0, 0, 1)) / (fulls[name] * METRE)).astype(np.float32)
    return replace(part, morphs=morphs)
