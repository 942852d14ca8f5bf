"""Follows lines in the picture itself, where landmarks are too rough or there are none."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ttavs.datatypes.arrays import Array, Indices
from ttavs.head.zones import LIP_POINTS
from ttavs.rigging.face.features import LID_POINTS
from ttavs.rigging.face.placing import EYE_SPAN
from ttavs.rigging.geometry.cutting import Opening
from ttavs.rigging.photo.canvas import LUMA, TEXEL, Canvas, grid, steps
from ttavs.rigging.photo.outline import PUPILS, Outline, with_room_for_lips

Mask = NDArray[np.bool_]
Edges = tuple[Array, Array, Array]
"""The x, the top and the bottom of each column of a patch."""

SHUT_LIPS = 1.6  # millimetres; landmarks that are nearer than this lie on lips that touch
_SEAM_REACH, _UPPER_LIP_REACH, _LOWER_LIP_REACH = 2.0, 2.6, 4.0  # how far from them the true lines may be
_INKS = (
    0.1,
    0.16,
    0.25,
    0.4,
)  # a colour this far from the skin's is drawn on it; the later ones see past shading and blush
_THINNEST_EYES, _LEAST_EYE, _NARROWEST_LENS = (2.4, 5.0, 8.0), 3.0, 38.0
_WIDEST_MISS = 4.0  # between a given point and its ink
_ROUNDNESS = 0.6  # an eye fills this share of the box round it, but not with a brow or hair joined on
_THICKEST_LINE = 4.5  # a drawn mouth that is thicker is open
_EYE_REACH = 26.0
# Shading covered under 0.05 of flat drawings, 0.27 of an anime face, and from 0.25 to 0.76 of photographs.
_FLAT_SHARE, _SMOOTH_SHARE, _TALLEST_EYE = 0.12, 0.31, 16.0
_NOTCH = round(6 / TEXEL)
_BROWS = {"l": ("4.1", "4.3", "4.5"), "r": ("4.2", "4.4", "4.6")}


def best_path(scores: Array, stiffness: float) -> Indices:
    """The row, in each column, of the line that gathers the most score. Each step up or down costs `stiffness`."""
    rows = np.arange(len(scores))
    costs, total, origins = stiffness * np.subtract.outer(rows, rows) ** 2, scores[:, 0], []
    for column in scores.T[1:]:
        origins.append((total - costs).argmax(axis=1))
        total = column + (total - costs).max(axis=1)
    path = [total.argmax()]
    for origin in reversed(origins):
        path.append(origin[path[-1]])
    return np.array(path[::-1])


def with_traced_lips(canvas: Canvas, outline: Outline) -> Outline:
    """Lips that touch do so on the darkest line between them. Parted ones end where red gives way to teeth."""
    x = steps(outline.lips.upper[0, 0], outline.lips.upper[-1, 0], 0.5)
    top, bottom = outline.lips.edges(x)
    if (top - bottom).max() < SHUT_LIPS:
        offsets = steps(-_SEAM_REACH, _SEAM_REACH)
        light = canvas.colours(grid(x, (top + bottom) / 2 + offsets[:, None])) @ LUMA
        path = best_path(-light / (light.std() + 0.01) - 0.15 * offsets[:, None] ** 2, 0.15)
        top = bottom = (top + bottom) / 2 + ndimage.gaussian_filter1d(offsets[path], 6)
    else:
        openness = np.clip((top - bottom) / 5, 0, 1)
        top = top - openness * _distance_down(canvas, x, top, _UPPER_LIP_REACH, (-0.5, 1, 0))
        bottom = bottom - openness * _distance_down(canvas, x, bottom, _LOWER_LIP_REACH, (1, -1, 0))
    lips = _opening(outline.lips, x, top, bottom)
    return outline._replace(lips=lips, points=outline.points | _points_on(lips, LIP_POINTS))


def _distance_down(canvas: Canvas, x: Array, y: Array, reach: float, primaries: tuple[float, ...]) -> Array:
    """To just above the line on which this sum of red, green and blue rises most. With no clear line it is 0."""
    offsets = steps(0, reach)
    tone = canvas.colours(grid(x, y - offsets[:, None])) @ primaries / (canvas.skin[0] + 0.02)
    path = best_path(ndimage.gaussian_filter(tone, 2, order=(1, 0)) / TEXEL - 0.022 * offsets[:, None], 0.01)
    return np.asarray(np.maximum(ndimage.gaussian_filter1d(offsets[path], 6) - 0.4, 0))


def looks_drawn(canvas: Canvas) -> bool:
    """A cartoon has plain colours. A shaded one has less shading than most photographs, and taller eyes than any."""
    if not _FLAT_SHARE < canvas.shaded_share < _SMOOTH_SHARE:
        return canvas.shaded_share <= _FLAT_SHARE
    eyes = (_drawn_eye(replace(canvas, is_drawn=True), np.array([x, 0, 0])) for x in (-EYE_SPAN / 2, EYE_SPAN / 2))
    return all(eye and (eye[1] - eye[2]).max() > _TALLEST_EYE for eye in eyes)


def with_drawn_features(canvas: Canvas, outline: Outline) -> tuple[Outline, list[str]]:
    """The eyes and the mouth are the patches of ink at their points. Those that are not found stay, and are listed."""
    missed = []
    for side, pupil in PUPILS.items():
        if edges := _drawn_eye(canvas, outline.points[pupil]):
            lids = _opening(outline.lids[side], *edges)
            higher = (lids.upper.max(axis=0) - outline.lids[side].upper.max(axis=0)) * (0, 1, 0)
            brow = {name: outline.points[name] + higher for name in _BROWS[side]}
            points = outline.points | _points_on(lids, LID_POINTS[side]) | brow
            outline = outline._replace(points=points, lids=outline.lids | {side: lids})
        else:
            missed.append(side)
    if edges := _drawn_mouth(canvas, outline.lips.upper[[0, -1]]):
        return with_room_for_lips(_with_lips(outline, *edges)), missed
    return with_room_for_lips(outline), [*missed, "mouth"]


def _drawn_eye(canvas: Canvas, pupil: Array) -> Edges | None:
    across, down = (
        steps(middle - reach, middle + reach) for middle, reach in ((pupil[0], _EYE_REACH), (pupil[1], -_EYE_REACH))
    )
    # What an outline encloses is eye, unless it is as wide as the lens of glasses.
    for ink, is_filled, thinnest in product(_INKS, (True, False), _THINNEST_EYES):
        is_ink = _ink(canvas, across, down, ink)
        is_ink = _without_lines(ndimage.binary_fill_holes(is_ink) if is_filled else is_ink, thinnest)
        if edges := _patch(is_ink, across, down, pupil[None]):
            x, top, bottom = edges
            is_round = np.mean(top - bottom) > _ROUNDNESS * (top.max() - bottom.min())
            if is_round and _LEAST_EYE < np.ptp(x) < (_NARROWEST_LENS if is_filled else np.inf):
                return edges
    return None


def _drawn_mouth(canvas: Canvas, corners: Array) -> Edges | None:
    """The middle of its line, or of the outline round it if it is open."""
    (left, y, _), (right, _, _) = corners
    across, down = steps(left - 8, right + 8), steps(y + 14, y - 32)
    for ink in _INKS:
        if edges := _patch(ndimage.binary_fill_holes(_ink(canvas, across, down, ink)), across, down, corners):
            x, top, bottom = edges
            if np.ptp(x) < 0.7 * (right - left):
                continue
            if np.quantile(top - bottom, 0.8) < _THICKEST_LINE:
                line = ndimage.gaussian_filter1d((top + bottom) / 2, 2, mode="nearest")
                return x, line, line
            # Teeth that are as pale as the skin leave notches.
            top, bottom = ndimage.grey_closing(top, _NOTCH), ndimage.grey_opening(bottom, _NOTCH)
            inset = np.minimum((top - bottom) / 2, 0.4)
            return x, top - inset, bottom + inset
    return None


def _ink(canvas: Canvas, x: Array, y: Array, contrast: float) -> Mask:
    return np.asarray(np.abs(canvas.colours(grid(x, y)) - canvas.skin).max(axis=-1) > contrast)


def _without_lines(is_ink: Mask, thinnest: float) -> Mask:
    """Lashes, brows and hair that touch an eye are parted from it."""
    core = ndimage.distance_transform_edt(is_ink) * TEXEL > thinnest / 2
    return np.asarray(is_ink & core.any() & (ndimage.distance_transform_edt(~core) * TEXEL <= thinnest / 2 + TEXEL))


def _patch(is_ink: Mask, x: Array, y: Array, seeds: Array) -> Edges | None:
    """The ink that is nearest to the seeds, if skin lies all round it."""
    places = grid(x, y)
    distance = np.linalg.norm(places[:, :, None] - seeds[:, :2], axis=-1).min(axis=-1)
    distance[~is_ink] = np.inf
    if distance.min() > _WIDEST_MISS:
        return None
    patches = ndimage.label(is_ink)[0]
    is_own = patches == patches.flat[distance.argmin()]
    if is_own[[0, -1]].any() or is_own[:, [0, -1]].any():
        return None
    columns = is_own.any(axis=0)
    return x[columns], y[is_own.argmax(axis=0)[columns]], y[::-1][is_own[::-1].argmax(axis=0)[columns]]


def _opening(like: Opening, x: Array, top: Array, bottom: Array) -> Opening:
    """With these edges, at the depth of another."""
    at = x[0] + np.ptp(x) * (1 - np.cos(np.linspace(0, np.pi, 21))) / 2
    z = np.interp(at, like.upper[:, 0], like.upper[:, 2])
    upper, lower = (np.column_stack([at, np.interp(at, x, y), z]) for y in (top, bottom))
    upper[[0, -1]] = lower[[0, -1]] = (upper + lower)[[0, -1]] / 2
    return Opening(upper, lower)


def _points_on(opening: Opening, names: tuple[tuple[str, ...], ...]) -> dict[str, Array]:
    return {
        name: np.array([np.interp(x, edge[:, 0], axis) for axis in edge.T])
        for edge, own in zip(opening[:2], names, strict=True)
        for name, x in zip(own, np.linspace(edge[0, 0], edge[-1, 0], len(own)), strict=True)
    }


def _with_lips(outline: Outline, x: Array, top: Array, bottom: Array) -> Outline:
    """The lips' outer points and the chin go along with their edges."""
    lips = _opening(outline.lips, x, top, bottom)
    inner = _points_on(lips, LIP_POINTS)
    leaders: Mapping[str, str] = {"8.1": "2.2", "8.5": "2.6", "8.6": "2.7", "8.2": "2.3", "8.7": "2.8", "8.8": "2.9"}
    outer = {
        name: outline.points[name] + inner[leader] - outline.points[leader]
        for name, leader in {**leaders, "2.1": "2.3", "2.10": "2.3"}.items()
    }
    return outline._replace(lips=lips, points=outline.points | inner | outer)
