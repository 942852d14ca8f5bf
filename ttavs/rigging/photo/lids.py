"""A photograph's eyelids. The lashes come down whole, and a lid of the same skin unfolds above them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from ttavs.datatypes.arrays import Array
from ttavs.head.drive import direct
from ttavs.head.model import Part
from ttavs.rigging.geometry.cutting import Opening
from ttavs.rigging.geometry.meshes import bell, places_of, ramp, tint
from ttavs.rigging.photo.canvas import LUMA, TEXEL, Canvas, grid, steps
from ttavs.rigging.photo.layers import in_metres, layer, upward, with_alpha

# A blink is close_t_*_eyelid at 900, and a frame may just miss that.
_SHUT_FAPU, _WIDE_FAPU = 830, 300
_LASHES, _FOLD = 1.3, 3.6  # millimetres above the lid's edge; only the skin between them stretches
_OVERLAP = 0.3  # of the upper lid on the lower
# Shares of the eye's height: how much wider it opens, how much of a blink is the lower lid's, and that lid's FAPU.
_WIDENING, _LOWER_SHARE, _SQUINT = 0.12, 0.16, 0.7 / 1024
_DRAWN_SAG = 0.14  # of the same, by which the line of a drawn eye that is shut hangs below its middle

DRIVE = direct(
    {
        f"{shape}_{side}": {f"close_t_{side}_eyelid": 1 / full}
        for shape, full in (("lid_shut", _SHUT_FAPU), ("lid_wide", -_WIDE_FAPU))
        for side in "lr"
    }
)


class Closing(NamedTuple):
    eye: Opening
    side: str
    is_drawn: bool
    is_behind_glasses: bool

    def meeting(self, x: Array) -> Array:
        """The y at which the lids meet."""
        top, bottom = self.eye.edges(x)
        if not self.is_drawn:
            return bottom + _LOWER_SHARE * (top - bottom)
        tallest = np.ptp(np.vstack(self.eye[:2]), axis=0)
        return (top + bottom) / 2 - _DRAWN_SAG * min(tallest[0] / tallest[1], 1) * (top - bottom)

    def fall(self, x: Array) -> Array:
        """How far the upper lid's edge comes down."""
        gap = self.eye.edges(x)[0] - self.meeting(x)
        return gap + _OVERLAP * ramp(gap, 0, 2)


def lid_morphs(places: Array, closing: Closing) -> dict[str, Array]:
    """How the skin moves. Behind glasses, and among a drawing's lines, it does so only close to the eye."""
    (x, y, _), side = places.T, closing.side
    top, bottom = closing.eye.edges(x)
    gap, is_upper = top - bottom, y > (top + bottom) / 2
    reach = _FOLD if closing.is_drawn or closing.is_behind_glasses else 9.0
    fall, lower = is_upper * ramp(y - top, _FOLD, _LASHES) * closing.fall(x), ~is_upper * ramp(bottom - y, reach, 0)
    forward = np.outer(ramp(fall, 0, 2), (0, 0, _lead(places, closing.eye)))
    return {
        f"lid_shut_{side}": upward(lower * (closing.meeting(x) - bottom) - fall) + forward,
        f"lid_wide_{side}": upward(is_upper * ramp(y - top, reach, 0) * np.minimum(_WIDENING * gap, 0.4 * reach)),
        f"close_b_{side}_eyelid": upward(_SQUINT * lower * gap),
    }


def squeezed(part: Part, closing: Closing) -> Part:
    """A drawn eye is not covered by its lids but flattens between them, and so keeps its outline."""
    x, y, _ = places_of(part).T
    morphs = {
        f"lid_shut_{closing.side}": upward(0.9 * (closing.meeting(x) - y)),
        f"close_b_{closing.side}_eyelid": upward(_SQUINT * (closing.eye.edges(x)[0] - y)),
    }
    return replace(part, morphs={**part.morphs, **in_metres(morphs)})


def _lead(places: Array, eye: Opening) -> float:
    """How far the upper lid must come forward to pass in front of the lower."""
    x = steps(eye.upper[0, 0], eye.upper[-1, 0], 2)
    tree = KDTree(places[:, :2])
    upper, lower = (places[tree.query(np.column_stack([x, y]))[1], 2] for y in eye.edges(x))
    return float(max((lower - upper).max(), 0) + 1)


def closed_lid(canvas: Canvas, closing: Closing, skin: Array, morphs: Mapping[str, Array]) -> list[Part]:
    """Two strips that have no height while the eye is open: the lid, and the line of its lashes."""
    eye, side = closing.eye, closing.side
    shut, (left, right) = f"lid_shut_{side}", eye.upper[[0, -1], 0]
    x, columns = steps(left - 1.5, right + 1.5), np.linspace(left - 1.5, right + 1.5, 41)
    top, fall = eye.edges(columns)[0], closing.fall(columns)
    nearest = KDTree(skin[:, :2]).query(np.column_stack([columns, top + _LASHES]))[1]
    forward = morphs[shut][:, 2].max()
    around = skin[eye.outside(skin) < _FOLD + 2]
    z = [around[np.abs(around[:, 0] - each) < 3, 2].max() + 0.5 for each in columns]

    def strip(name: str, start: float, ends: list[Array], paint: Array) -> Part:
        moves = {name: morph[nearest] for name, morph in morphs.items() if not name.startswith("close_b")}
        moves[shut] = upward(np.array(ends) - top - start) + np.array([0, 0, forward])
        return layer(f"{name}_{side}", np.array([np.column_stack([columns, top + start, z])] * 2), paint, moves)

    inside = np.minimum(x - left, right - x)
    height = fall.max() + _FOLD
    down = steps(0, height)[:, None] / height
    margin = canvas.colours(grid(x, eye.edges(x)[0] + steps(-1.4, 1)[:, None]))
    line = bell(np.linspace(-1, 1, 21)[:, None], 0, 0.52)
    if canvas.is_drawn:
        lid = with_alpha(canvas.skin, ramp(inside, -1.5, -0.5) * ramp(down, 0, 0.08))
        lashes = with_alpha(np.quantile(margin, 0.03, axis=(0, 1)), ramp(line, 0.25, 0.45) * ramp(inside, -1, 0))
    else:
        covering = ramp(down, 0, 1.8 / height) * ramp(down, 1, 1 - 1.2 / height) * ramp(inside, -1.5, 3)
        colours = _lid_colour(canvas, eye, x) * _rounding(down, inside)[..., None]
        lid = with_alpha(canvas.as_photographed(colours), covering)
        lashes = with_alpha(np.quantile(margin, 0.2, axis=(0, 1)), 0.85 * line * ramp(inside, -2.5, 4))
    return [
        strip("lid", 0.3 if canvas.is_drawn else _LASHES + 0.5, [top + _FOLD + 0.4, top - fall + 0.2], lid),
        strip("lashes", 0, [top - fall + 2.0, top - fall - 1.8], lashes),
    ]


def _lid_colour(canvas: Canvas, eye: Opening, x: Array) -> Array:
    """At each x, that of the lighter skin just above the eye, which is neither lash nor brow."""
    above = canvas.colours(grid(x, eye.edges(x)[0] + steps(1.5, 6.5)[:, None]))
    lighter = np.argsort(above @ LUMA, axis=0)[len(above) // 2 : -2]
    colour = np.take_along_axis(above, lighter[..., None], axis=0).mean(axis=0)
    colour = ndimage.gaussian_filter1d(ndimage.median_filter(colour, (31, 1), mode="nearest"), 2.5 / TEXEL, axis=0)
    # A deep socket or a rim hides the lid's skin in the dark, and a closed lid comes out into the light.
    return tint(colour, canvas.skin, 0.4 * ramp(colour @ LUMA / (canvas.skin @ LUMA + 0.01), 0.8, 0.4))


def _rounding(down: Array, inside: Array) -> Array:
    """The light on a lid over the ball of the eye."""
    return 0.85 + 0.11 * bell(down, 0.45, 0.3) * ramp(inside, 0, 10) - 0.1 * ramp(down, 0.65, 1)
