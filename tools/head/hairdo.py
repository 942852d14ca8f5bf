"""The shape of parted hair, as a surface that strands run over from the parting to their tips."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator, RBFInterpolator, RegularGridInterpolator
from scipy.spatial import KDTree

from tools.head.face import Face
from ttavs.datatypes.arrays import Array
from ttavs.rigging.geometry.meshes import bell, ramp, unit

_GUIDE_TIMES = (0, 0.13, 0.3, 0.5, 0.74, 1)
# Long hair lies on a rounded box, and hangs straight on below its widest place.
CENTRE, _HALF_SIZES, _SQUARENESS = np.array([0.0, 18.0, -64.0]), np.array([68.5, 81.0, 85.0]), 2.35
_STEP = 0.004  # of `around` and `along`, for slopes


class Hairdo:
    """`style` is a person's [hair].

    `around` goes from 0 at the right of the face, round the back, to 1 at its left; beyond those lies the forehead.
    `along` goes from 0 at the parting to 1 at the tips. Any two arrays of them that broadcast together will do.
    """

    def __init__(self, face: Face, style: Mapping[str, Any]) -> None:
        self.is_short, self.style = style["is_short"], style
        self._face = face

    @cached_property
    def _reach(self) -> RegularGridInterpolator:
        """How far the skull is from the centre, by bearing and elevation."""
        skin = self._face.skin
        x, y, z = (places := skin.positions[np.unique(skin.triangles[self._face.is_lining == 0])]).T
        is_ear = (np.abs(x) > 0.16 * y + 65) & (np.abs(y + 10) < 34) & (np.abs(z + 72) < 28)
        skull = places[~is_ear & ((y > 25) | (z < -35)) & (y > -95)][::5] - CENTRE
        fitted = RBFInterpolator(unit(skull), np.linalg.norm(skull, axis=1), smoothing=0.01)
        axes = np.linspace(-np.pi, np.pi, 121), np.linspace(-np.pi / 2, np.pi / 2, 61)
        bearing, up = np.meshgrid(*axes, indexing="ij")
        ways = np.stack([np.sin(bearing) * np.cos(up), np.sin(up), np.cos(bearing) * np.cos(up)], axis=-1)
        return RegularGridInterpolator(axes, fitted(ways.reshape(-1, 3)).reshape(up.shape))

    def _radius(self, offsets: Array) -> Array:
        """1 on the surface that the hair lies on."""
        if self.is_short:
            x, y, z = np.moveaxis(offsets, -1, 0)
            reach = self._reach((np.arctan2(x, z), np.arctan2(y, np.hypot(x, z))))
            return (np.linalg.norm(offsets, axis=-1) / reach)[..., None]
        scaled = np.abs(np.where([False, True, False], np.maximum(offsets, 0), offsets)) / _HALF_SIZES
        return (scaled**_SQUARENESS).sum(axis=-1, keepdims=True) ** (1 / _SQUARENESS)

    def course(self, around: Array, along: Array) -> Array:
        """Places on that surface, as `(..., 3)`."""
        guides = np.array(self.style["guides"], float)
        by_guide, by_time = (
            CubicSpline(knots, np.eye(len(knots)), bc_type="natural")(at)
            for knots, at in ((np.linspace(0, 1, len(guides)), around), (_GUIDE_TIMES, along))
        )
        offsets = np.einsum("...tx,...t->...x", np.tensordot(by_guide, guides, 1), by_time) - CENTRE
        hanging = np.minimum(offsets * (0, not self.is_short, 0), 0)
        return CENTRE + hanging + (offsets - hanging) / self._radius(offsets)

    def _lifted(self, around: Array, along: Array) -> tuple[Array, Array]:
        """Places on the hair, and the way out from the head. It rises from the parting and thins at its edges."""
        from_face = np.minimum(around, 1 - around)
        wave = np.sin(10 * along + 17 * around) * ramp(along, 0.1, 0.4) * ramp(from_face, 0.02, 0.1)
        places = self.course(around + self.style["wave"] * wave, along)
        offsets, height = places - CENTRE, places[..., 1]
        slopes = [self._radius(offsets + step) - self._radius(offsets - step) for step in 3 * np.eye(3)]
        out = unit(np.concatenate(slopes, axis=-1))
        swell = np.sin(47 * around + 2 * np.sin(19 * around) + 5 * along) + 0.8 * np.sin(29 * around - 11 * along)
        parted = 1 - 0.42 * np.exp(-np.maximum(along, 0) / 0.045) * ramp(from_face, 0.5, 0.25)
        volume = self.style["volume"] * parted + 0.9 * swell * ramp(along, 0.03, 0.3)
        if self.is_short:  # clipped close at the sides and the nape
            edge = ramp(from_face, -0.04 * ramp(along, 0.5, 0.2), 0.07)
            volume = 0.6 + edge * volume * (0.1 * ramp(height, -20, 20) + 0.9 * ramp(height, 5, 85))
        else:  # full beside the cheeks, and turned under at the hem
            volume = (volume + 6 * bell(height, -42, 45)) * (0.16 + 0.84 * ramp(from_face, -0.025, 0.12))
            volume -= 1.2 * bell(height, -25, 40) * ramp(from_face, 0.06, 0)  # it leans in over the cheekbone
            tuck = 11 + 19 * ramp(from_face, 0, 0.15) - 11 * ramp(from_face, 0.25, 0.45)
            volume -= tuck * np.clip((-height - 48) / 72, 0, None) ** 3.2
        return places + out * volume[..., None], out

    def surface(self, around: Array, along: Array) -> tuple[Array, Array]:
        """Places on the hair and its normals there, each as `(..., 3)`."""
        places, out = self._lifted(around, along)
        across, down = self._lifted(around + _STEP, along)[0], self._lifted(around, along + _STEP)[0]
        normals = unit(np.cross(across - places, down - places))
        return places, unit(out + normals * (normals * out).sum(axis=-1, keepdims=True))

    def above_hairline(self, places: Array) -> Array:
        """How far above the line where short hair stops, round the ears and the nape, in millimetres."""
        line = PchipInterpolator(*np.array(self.style["hairline"], float).T)
        bearing = np.degrees(np.arctan2(np.abs(places[..., 0]), places[..., 2] - CENTRE[2]))
        return (places[..., 1] - line(bearing)) / np.hypot(1, line(bearing, 1) / 1.2)  # a degree is about 1.2 mm

    def scalp(self, places: Array) -> Array:
        """1 where the skin is under hair, fading out a little short of its edge."""
        inset, length = (0.012, 1.0) if self.is_short else (0.02, 0.8)
        covered = self.course(np.linspace(inset, 1 - inset, 400)[:, None], np.linspace(0, length, 160))
        under = ramp(KDTree(covered.reshape(-1, 3)).query(places)[0], 7, 2.5)
        if self.is_short:
            return (
                under
                * ramp(self.above_hairline(places), -3, 14)
                * ramp(self._radius(places - CENTRE)[:, 0], 1.06, 1.03)
            )
        return under * ramp(places[:, 1] - 0.8 * np.minimum(places[:, 2] + 40, 0), 10, 30)
