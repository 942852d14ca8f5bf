"""Paints hair lock over lock, each with its own strands and its shadow on those beneath.

A picture's rows go along the hair. While it is painted it has two values a texel: brightness, and cover.
"""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from tools.head.hairdo import Hairdo
from ttavs.datatypes.arrays import Array
from ttavs.rigging.geometry.meshes import bell, ramp, tint

ROWS = 384
SHEET_COLUMNS, INSIDE_COLUMNS, LOCK_COLUMNS = 1600, 224, 48
LOCK_KINDS = {"full": 0.8, "thin": 0.55, "wisps": 0.28}  # the share that is hair
_ALONG = (np.arange(ROWS) + 0.5) / ROWS
_TEXELS_A_STRAND = 2.4  # finer ones sparkle as she moves
_WARMING = np.array([1.04, 1.0, 0.95])  # lit hair is redder than hair in shade


def paint_hair(hairdo: Hairdo, colour: Sequence[float], skin: Sequence[float]) -> Array:
    """RGBA. From left to right: the sheet, the hair behind the jaw, and one lock of each of `LOCK_KINDS`."""
    rng = np.random.default_rng(13)
    sheet = _short_sheet(hairdo, rng) if hairdo.is_short else _long_sheet(rng)
    picture = np.hstack([sheet, _inside(rng), *(_lock(density, rng) for density in LOCK_KINDS.values())])
    from_back = np.abs(2 * np.arange(picture.shape[1]) / SHEET_COLUMNS - 1)
    parting = bell(_ALONG[:, None], 0, 0.005) * ramp(from_back, 0.35, 0.8) * (from_back < 1)
    parting *= 0.15 + 0.025 * _noise(rng, parting.shape, 4, 5)
    return np.dstack([tint(np.array(colour) * picture[..., :1] ** _WARMING, skin, parting), picture[..., 1]])


def _noise(rng: np.random.Generator, shape: tuple[int, ...], *blur: float) -> Array:
    noise = ndimage.gaussian_filter(rng.normal(size=shape), blur)
    return noise / noise.std()


def _lay_lock(
    picture: Array, rng: np.random.Generator, middle: float, width: float, span: tuple[float, float], tone: float
) -> None:
    """`middle` and `width` are in columns, and `span` is where it begins and ends along the hair."""
    rows = np.flatnonzero((span[0] < _ALONG) & (span[1] > _ALONG))
    grown = ((_ALONG[rows] - span[0]) / (span[1] - span[0]))[:, None]
    spine = middle + width * (rng.normal(0, 0.55) * (grown - 0.5) + 0.3 * np.sin(rng.uniform(2, 6) * grown + middle))
    columns = np.arange(int(middle - 2.5 * width), int(middle + 2.5 * width))
    columns = columns[(columns >= 0) & (columns < picture.shape[1])]
    across = (columns - spine) / (0.5 * width * (1 - 0.55 * grown**3))
    strands = np.linspace(-1.2, 1.2, max(int(1.2 * width / _TEXELS_A_STRAND), 4))
    shade, shortness = (np.interp(across, strands, rng.normal(size=len(strands))) for _ in range(2))
    left = (1 - grown) * (span[1] - span[0]) - 0.01 - 0.006 * across**2 - 0.009 * (shortness + 1)
    rooted = ramp(grown, 0, 0.3) if span[0] > 0 else 1.0
    cover = ramp(np.abs(across) + 0.12 * shortness, 1.1, 0.65) * ramp(left, 0, 0.05) * rooted
    light = tone * (1 + 0.075 * shade - 0.1 * np.minimum(across**2, 1)) * (0.92 + 0.16 * np.sin(np.pi * grown))
    window = np.ix_(rows, columns)
    beneath, covered = np.moveaxis(picture[window], -1, 0)
    beneath = beneath * (1 - 0.13 * bell(across, 0, 1.5) * rooted * ramp(grown, 1, 0.8))
    picture[window] = np.dstack([beneath + (light - beneath) * cover, covered + (1 - covered) * cover])


def _underlayer(rng: np.random.Generator, columns: int, length: float) -> Array:
    strands = _noise(rng, (ROWS, columns), 30, 0.8)
    return np.dstack(
        [
            0.8 + 0.08 * strands,
            ramp(
                _ALONG[:, None] + 0.012 * strands * ramp(_ALONG[:, None], length, length + 0.03),
                length + 0.075,
                length + 0.015,
            ),
        ]
    )


def _long_hair(rng: np.random.Generator, columns: int) -> Array:
    picture = _underlayer(rng, columns, 0.925)
    for width, spacing, tone in ((46, 17, 0.95), (26, 30, 1.04), (8, 26, 1.13)):
        for middle in rng.permutation(np.arange(0, columns, spacing)):
            span = rng.uniform(-0.5, 0.45), rng.uniform(1.0, 1.02)
            _lay_lock(picture, rng, middle, width * rng.uniform(0.6, 1.4), span, tone * rng.normal(1, 0.06))
    # The sun has had longer to lighten the ends, and each lock catches light where it swells beside the jaw.
    swell = bell(_ALONG[:, None], 0.76 + 0.03 * _noise(rng, (columns,), 5), 0.07) * ramp(picture[..., 0], 0.7, 1.15)
    picture[..., 0] *= 1 + 0.1 * ramp(_ALONG, 0.45, 0.9)[:, None] + 0.4 * swell
    picture[..., 1] *= ramp(_ALONG, 1.003, 0.965)[:, None]
    return picture


def _parted(sheet: Array, rng: np.random.Generator) -> Array:
    """With darker roots, and single strands along the face."""
    columns = np.arange(SHEET_COLUMNS)
    from_face = np.minimum(columns, columns[::-1])
    gaps = _noise(rng, sheet.shape[:2], 45, 0.9)
    edge = ramp(from_face + 4.5 * gaps * ramp(from_face, 34, 18), 3, 24) * ramp(from_face, 0, 5)
    roots = 1 - 0.3 * bell(_ALONG[:, None], 0, 0.035)
    return sheet * np.dstack([roots * (0.8 + 0.2 * ramp(from_face, 10, 70)), edge])


def _long_sheet(rng: np.random.Generator) -> Array:
    return _parted(_long_hair(rng, SHEET_COLUMNS), rng)


def _short_sheet(hairdo: Hairdo, rng: np.random.Generator) -> Array:
    """Tufts on top, which give way to clipped hair that thins out towards the hairline."""
    picture = _underlayer(rng, SHEET_COLUMNS, 1.0)
    for width, count, tone in ((44, 260, 0.98), (20, 220, 1.08)):
        for start in np.sort(rng.uniform(-0.2, 0.7, count))[::-1]:
            span = start, start + rng.uniform(0.24, 0.4)
            _lay_lock(picture, rng, rng.uniform(0, SHEET_COLUMNS), width, span, tone * rng.normal(1, 0.07))
    places = hairdo.course((np.arange(SHEET_COLUMNS) + 0.5) / SHEET_COLUMNS, _ALONG[:, None])
    stubble, above = _noise(rng, picture.shape[:2], 4, 1.1), hairdo.above_hairline(places)
    picture[..., 0] += (0.9 + 0.13 * stubble - picture[..., 0]) * ramp(places[..., 1], 55, 15)
    picture[..., 1] = 1 - (1 - ramp(above + 1.3 * stubble * ramp(above, 11, 6), -2.5, 9)) ** 1.5
    return _parted(picture, rng)


def _inside(rng: np.random.Generator) -> Array:
    """From the neck outwards. It is in shade under the ear, and light comes in towards the ends."""
    picture = _long_hair(rng, INSIDE_COLUMNS)
    picture[..., 0] *= 0.6 + 0.15 * ramp(_ALONG, 0.55, 0.95)[:, None] + 0.2 * np.linspace(0, 1, INSIDE_COLUMNS)
    return picture


def _lock(density: float, rng: np.random.Generator) -> Array:
    """Single strands that wander a little, of which the middle ones are the longest."""
    columns, along = np.arange(0.5, LOCK_COLUMNS, dtype=float), _ALONG[:, None]
    light, cover = np.full((ROWS, LOCK_COLUMNS), 0.95), np.zeros((ROWS, LOCK_COLUMNS))
    for root in rng.triangular(-1, 0, 1, int(12 + 90 * density**2)):
        wander = (0.22 - 0.17 * density) * np.sin(rng.uniform(3, 9) * along + rng.uniform(0, 7))
        spine = LOCK_COLUMNS / 2 * (1 + root + wander)
        end = 1 - 0.35 * rng.uniform() ** 2 - 0.2 * abs(root)
        strand = (
            bell(columns, spine, 1.2 + 0.8 * density * along**2) * ramp(along, end, end - 0.2) * (0.4 + 0.5 * density)
        )
        light += (rng.normal(1.05, 0.11) - 0.3 * abs(root) - light) * strand
        cover += (1 - cover) * strand
    return np.dstack([light, cover * ramp(along, 0, 0.14) * ramp(np.minimum(columns, columns[::-1]), 1, 4)])
