"""The expression that is already in the picture: how to take it off, and when to put it back.

The mesh is a neutral face with its lips together, which is what FAPs expect. The photograph's smile and its parted lips
are shapes on that face, and have their full weight at rest.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ttavs.datatypes.arrays import Array
from ttavs.head.drive import Cap, Drive, direct, factors_of
from ttavs.head.zones import Skin
from ttavs.mpeg4 import COLUMN, fap_vector
from ttavs.render.stills import pose
from ttavs.rigging.face.calibration import unsmiling
from ttavs.rigging.face.shapes import on_jaw
from ttavs.rigging.geometry.cutting import Opening
from ttavs.rigging.geometry.meshes import ramp
from ttavs.rigging.photo.canvas import steps
from ttavs.rigging.photo.layers import upward

PARTED, SMILE, BARED = "own_parting", "own_smile", "teeth_bared"
AT_REST = "as_photographed"  # moves no skin, but tells the layers that the mouth is just as in the picture
TONGUE_OUT, _JOY_EASED, _FROWN_EASED = "tongue_out", "joy_eased", "frown_eased"
_WIDEST_GRIN = 11.0  # millimetres between the lips; what is more comes of an open jaw
_UPPER_LIP_SHARE = 0.42  # of a grin's gap
_BARED_SHARES = 0.5, 0.2  # of their parting in the photograph, kept by the upper and the lower lip when they are apart
_CALM_AND_GRINNING = 46.0, 54.0  # the mouth's width, with some of its height
_FULL_SMILE = 5.0  # how far it moves a corner of the mouth
# The shares of joy that a calm face and a full smile do without, and of a frown, which would overstretch.
_JOY_SPARED, _FROWN_SPARED = (0.2, 1.0), 0.05

# Measures of a frame, in FAPU.
_JAW = fap_vector({"open_jaw": 1})
_GAP = fap_vector({"lower_t_midlip": -1, "raise_b_midlip": -1})
_PRESS = _GAP + fap_vector({"lower_t_midlip_o": 1, "raise_b_midlip_o": 1})
_WIDENING = fap_vector({"stretch_l_cornerlip": 0.5, "stretch_r_cornerlip": 0.5})
_CORNER_RISE = fap_vector(
    {"raise_l_cornerlip": 0.5, "raise_r_cornerlip": 0.5, "open_jaw": 0.38}
)  # against the jaw's pull


class OwnExpression(NamedTuple):
    shapes: dict[str, Array]  # of the skin
    smile: float  # from 0 to 1
    gap: float  # between the lips
    jaw_drop: float


def measure(skin: Skin, lips: Opening, *, has_jaw: bool) -> OwnExpression:
    """`lips` is the opening that was cut. Without the shapes `PARTED` and `SMILE`, the skin is neutral."""
    places = skin.positions
    x = steps(lips.upper[0, 0] - 30, lips.upper[-1, 0] + 30)
    top, bottom = lips.edges(x)
    gap = float((top - bottom).max())
    jaw_drop = max(gap - _WIDEST_GRIN, 0) if has_jaw else 0
    jaw = upward(jaw_drop * on_jaw(places, (lips.upper + lips.lower) / 2, places[skin.points["2.1"]]))

    # Each edge goes to the seam. The skin beyond follows a smoother curve, and less, so that the lips fill out.
    top, bottom = (np.interp(x, *(places + jaw)[line].T[:2]) for line in skin.lips)
    along, height = (places + jaw).T[:2]
    is_upper = places[:, 1] > np.mean(lips.edges(places[:, 0]), axis=0)
    is_upper[skin.lips[0]], is_upper[skin.lips[1]] = True, False
    beyond = np.abs(height - np.where(is_upper, np.interp(along, x, top), np.interp(along, x, bottom)))
    sharp, smooth = (np.interp(along, x, each) for each in (top - bottom, ndimage.gaussian_filter1d(top - bottom, 20)))
    reach = np.where(is_upper, max(places[skin.points["9.15"], 1] - top[len(x) // 2], 8) + 5, 30)
    follows = (0.42 * ramp(beyond, 7, 0) + 0.58 * ramp(beyond, reach, 0)) * (
        sharp + (smooth - sharp) * ramp(beyond, 0, 7)
    )
    sealing = upward(follows * np.where(is_upper, -_UPPER_LIP_SHARE, 1 - _UPPER_LIP_SHARE))
    upper_z, lower_z = (np.interp(along, *places[line].T[::2]) for line in skin.lips)
    sealing[:, 2] = np.where(is_upper, 0.5, -0.5) * (lower_z - upper_z) * ramp(beyond, 10, 0)

    relaxing = unsmiling(places + jaw + sealing, skin.lips[0], widening=1.5)
    smile = np.linalg.norm(relaxing[skin.lips[0][[0, -1]]], axis=1).mean() / _FULL_SMILE
    # Seen from below, a smile's corners hardly rise, but it is still wide and shows the teeth.
    width = np.ptp(lips.upper[:, 0])
    smile = max(smile, np.interp(width + 0.6 * min(gap, _WIDEST_GRIN), _CALM_AND_GRINNING, (0, 1)))
    shapes = {PARTED: -jaw - sealing, SMILE: -relaxing, BARED: -np.where(is_upper, *_BARED_SHARES)[:, None] * sealing}
    return OwnExpression(shapes, min(smile, 1.0), gap, jaw_drop)


def easing(own: OwnExpression, fields: Mapping[str, Array]) -> dict[str, Array]:
    """Shapes that take away from joy what the photograph has already, and some of a frown. Neither parts the lips."""

    def around_mouth(faps: Array) -> Array:
        names = (name for name in fields if "lip" in name or "cheek" in name)
        return np.sum([faps[COLUMN[name]] * fields[name] for name in names], axis=0)

    return {
        _JOY_EASED: -np.interp(own.smile, (0, 1), _JOY_SPARED) * around_mouth(pose("b", "joy") - pose("b")),
        _FROWN_EASED: -_FROWN_SPARED * around_mouth(pose("sil", "sadness")),
    }


def drive(own: OwnExpression, fapu: Mapping[str, float]) -> Drive:
    joy, sadness = pose("sil", "joy"), pose("sil", "sadness")
    joyful = _CORNER_RISE / (_CORNER_RISE @ joy)
    jaw, press = (each - (each @ joy) * joyful for each in (_JAW, _PRESS))  # beyond those of joy itself
    # Each of these takes a shape away, and has done so when it comes to 1.
    takers: dict[str, tuple[Array, ...]] = {
        PARTED: (
            jaw / 60,  # speech, as every viseme opens the jaw this far
            _GAP * fapu["MNS"] / (0.65 * min(own.gap, _WIDEST_GRIN)),  # FAPs that part the lips themselves
            (_PRESS - 0.3 * _GAP) / 30,  # lips that are pressed together
            (_JAW - 0.5 * _GAP) / 50,  # and lips that stay together as the jaw opens
            -_CORNER_RISE / 80,
            -_WIDENING / 60,
        ),
        SMILE: (-_CORNER_RISE / 150, -_WIDENING / 130, jaw / 900, press / 200),
    }
    takers[AT_REST] = (*takers[PARTED], _GAP / 45, _CORNER_RISE / 45)
    caps = [Cap(shape, factors_of(-taker), 1.0) for shape, each in takers.items() for taker in each]
    caps += [Cap(BARED, factors_of(-taker), 1.0) for taker in (-_CORNER_RISE / 300, -_WIDENING / 170)]
    following = {BARED: _GAP / 260, _JOY_EASED: joyful, _FROWN_EASED: _CORNER_RISE / (_CORNER_RISE @ sadness)}
    both = direct({shape: {} for shape in takers}, plus=1.0) + direct(
        {name: factors_of(row) for name, row in following.items()}
    )
    both += direct({TONGUE_OUT: {"thrust_tongue_tip": 1 / 250}}, plus=-0.5)  # further than any viseme takes it
    among = both.among.copy()
    among[both.shapes.index(BARED), both.shapes.index(PARTED)] = 1  # a lip that is still raised is not raised again
    return replace(both, among=among, caps=tuple(caps))
