"""The inside of a photograph's mouth: layers behind the lips, painted in the photograph's own light."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from ttavs.datatypes.arrays import Array, Indices
from ttavs.head.model import Part
from ttavs.head.zones import Skin
from ttavs.rigging.face.mouth import LOWER_WIDTHS, UPPER_WIDTHS, jaw_morphs
from ttavs.rigging.geometry.cutting import Opening
from ttavs.rigging.geometry.meshes import bell, ramp, tint
from ttavs.rigging.photo.canvas import LUMA, TEXEL, Canvas, grid, steps
from ttavs.rigging.photo.expression import AT_REST, PARTED, SMILE, TONGUE_OUT, OwnExpression
from ttavs.rigging.photo.layers import layer, upward, with_alpha
from ttavs.rigging.photo.outline import Outline
from ttavs.rigging.photo.tracing import SHUT_LIPS, best_path

_BEHIND_SKIN = 3.0  # millimetres, of the nearest layer
_LEAST_TEETH, _TALLEST_TEETH = 2.5, 11.5  # of the photograph's own, as far as they show
_TOOTH_LIGHT = 0.62  # of the skin's green, which lips and tongues lack
_EDGE_BELOW_SEAM, _OVERBITE = 2.2, 2.4  # of painted teeth
_POUT_FAPU = 290  # of push_t_lip in u, by which the teeth and the tongue have drawn back out of sight


class _Palette(NamedTuple):
    enamel: Array
    flesh: Array
    dark: Array


class _OwnTeeth(NamedTuple):
    bite: Array  # the y of their lower edge, at each x
    colour: Array


def mouth_layers(
    canvas: Canvas, outline: Outline, lips: Opening, skin: Skin, own: OwnExpression, fapu: Mapping[str, float]
) -> list[Part]:
    """From the back to the front. `lips` is the opening as photographed, and `skin` the neutral face."""
    seam = skin.positions[skin.lips[0]]
    x = steps(lips.upper[0, 0] - 12, lips.upper[-1, 0] + 12)
    middle, half_width = outline.points["2.2"][0], np.ptp(lips.upper[:, 0]) / 2
    level = float(np.interp(middle, *seam.T[:2]))
    y = steps(level + 18, level - 28 - own.jaw_drop)
    teeth = None if canvas.is_drawn else _own_teeth(canvas, outline.lips, x)
    palette = _palette(canvas, outline, teeth)
    aside = np.abs(x - middle) / half_width
    size = np.clip(np.ptp(seam[:, 0]) / 46, 0.6, 1.15)  # of the teeth and the tongue, against the usual
    bite = level - _EDGE_BELOW_SEAM + 2.2 * ((x - middle) / 20) ** 2
    lower_edge = bite + _OVERBITE - 1.2 * ((x - middle) / 20) ** 2
    longer = float(np.median((bite - teeth.bite)[aside < 0.35])) if teeth else 0  # than painted teeth
    lower_edge -= max(longer - 2, 0)

    backdrop = _backdrop(skin.positions, grid(np.linspace(x[0], x[-1], 17), np.linspace(y[0], y[-1], 24)), level)

    def sheet(name: str, order: int, paint: Array, morphs: Mapping[str, Array]) -> Part:
        return layer(name, backdrop - (0, 0, 0.3 * order), paint, morphs)

    def lit(colour: Array, light: Array, alpha: Array) -> Array:
        return canvas.as_photographed(
            with_alpha(tint(palette.dark, colour, light * _side_light(canvas, x - middle, middle, level)), alpha)
        )

    below, across = level - y[:, None], (x - middle) / size
    cavity = lit(
        palette.flesh, 0.38 * (1 - bell(across, 0, 13) * bell(below, 2, 7)) * ramp(aside, 1.2, 0.3), 1 + 0 * (below + x)
    )
    tongue = lit(palette.flesh, *_tongue(across, below / size))
    upper = lit(palette.enamel, *_row_of_teeth(across, y[:, None] - bite, UPPER_WIDTHS, canvas.is_drawn))
    light, alpha = _row_of_teeth(across, lower_edge - y[:, None], LOWER_WIDTHS, canvas.is_drawn)
    lower = lit(palette.enamel, 0.85 * light, alpha)
    if teeth:
        upper = _extended(canvas, outline.lips, teeth.bite, grid(x, y), palette)
    jaw = {name: morph[0] for name, morph in jaw_morphs(1, fapu).items() if name != "thrust_jaw"}
    front = sheet("upper_teeth", 1, upper, {"push_t_lip": upward(max(_EDGE_BELOW_SEAM + longer, 0) / _POUT_FAPU)})
    # Just behind the lips, or it would slide aside as the head turns.
    at_rest = skin.positions + own.shapes[SMILE] + own.shapes[PARTED]
    depths = [np.interp(x, *at_rest[line].T[::2]) - 1.2 for line in skin.lips]
    photographed = _as_photographed(canvas, lips, x, teeth, depths)
    return [
        sheet("mouth_lining", 6, cavity[..., :3], {}),
        sheet("tongue", 3, tongue, jaw | _tongue_morphs(backdrop[..., 0] - middle, fapu)),
        sheet("lower_teeth", 2, lower, jaw | {"push_t_lip": upward(-_OVERBITE / _POUT_FAPU)}),
        *((photographed, front) if teeth else (front, photographed)),
    ]


def _backdrop(skin: Array, flat: Array, level: float) -> Array:
    """These places, behind the skin. Near the lips their depth does not change with y, so that layers can slide."""
    tree = KDTree(skin[:, :2])

    def behind(places: Array) -> Array:
        return np.reshape(
            [skin[near, 2].min(initial=skin[:, 2].max()) for near in tree.query_ball_point(places.reshape(-1, 2), 9)],
            places.shape[:2],
        )

    at_lips = behind(grid(flat[0, :, 0], level + steps(-8, 10, 3))).min(axis=0)
    return np.dstack([flat, np.minimum.accumulate(np.minimum(behind(flat), at_lips)) - _BEHIND_SKIN])


def lip_edges(canvas: Canvas, lips: Opening, skin: Skin, morphs: Mapping[str, Array]) -> list[Part]:
    """The upper lip's shadow on the teeth, and strips that round each lip off. At rest they have no width."""
    x = steps(*lips.upper[[0, -1], 0])
    ends = ramp(np.minimum(x - x[0], x[-1] - x), -0.5, 1.5)
    reach = np.array([2.0 + canvas.softness, 0, -0.3 - 1.2 * canvas.softness])  # from on the lip to inside the mouth
    outwards = steps(reach[0], reach[-1], 0.1)[:, None]
    alpha = ramp(outwards, reach[0], 0.4) * ramp(outwards, reach[-1], 0) * ends

    columns = np.linspace(x[0], x[-1], 48)
    photographed = skin.positions[:, 0] + morphs[SMILE][:, 0]
    upper, lower = (line[np.abs(photographed[line] - columns[:, None]).argmin(axis=1)] for line in skin.lips)

    def strip(name: str, lines: list[Indices], heights: Array, lift: float, paint: Array, down: Array) -> Part:
        rows = upward(heights)[:, None]
        moves = {name: morph[lines] for name, morph in morphs.items()} | {AT_REST: -rows}
        return layer(name, skin.positions[lines] + rows + (0, 0, lift), paint, moves, down)

    def edge(y: Array, sign: int) -> Array:
        if canvas.is_drawn:
            ink = np.quantile(canvas.colours(grid(x, y + steps(-1, 1)[:, None])), 0.06, axis=(0, 1))
            return with_alpha(
                ink, ramp(outwards, 1.05, 0.8) * ramp(outwards, reach[-1] + 0.05, reach[-1] + 0.25) * ends
            )[::sign]
        if (lips.upper - lips.lower)[:, 1].max() < SHUT_LIPS:  # the picture has the seam's own look
            return with_alpha(canvas.colours(grid(x, y + sign * np.maximum(1.25 * outwards, 0))), alpha)[::sign]
        lip = ndimage.gaussian_filter1d(canvas.colours(grid(x, (y + 2.4 * sign)[None]))[0], 8, axis=0)
        seam = tint(canvas.black, _deepened(canvas, lip), 0.58 * ramp(np.minimum(x - x[0], x[-1] - x), -2, 14))
        return with_alpha(tint(seam, lip, ramp(outwards + 0 * x, -0.5, reach[0] - 0.4)), alpha)[::sign]

    top, bottom = lips.edges(x)
    shade = with_alpha(canvas.black, (0.15 if canvas.is_drawn else 0.4) * np.linspace(1, 0, 16)[:, None] ** 2 * ends)
    # Both lips' strips are one mesh, which is clear between them.
    down = 0.5 * (reach[0] - reach) / np.ptp(reach)
    edges = np.vstack([edge(top, 1), edge(bottom, -1)])
    return [
        strip("lip_shadow", [upper] * 2, np.array([0.5, -4.0]), -2.5, shade, np.array([0, 1])),
        strip(
            "parting", [upper] * 3 + [lower] * 3, np.r_[reach, -reach[::-1]], 1.0, edges, np.r_[down, 1 - down[::-1]]
        ),
    ]


def _own_teeth(canvas: Canvas, lips: Opening, x: Array) -> _OwnTeeth | None:
    """The upper row, if it shows. It ends on the line where the light falls most, going down."""
    top, bottom = lips.edges(x)
    is_middle = np.abs(x - x.mean()) < 0.2 * np.ptp(lips.upper[:, 0])
    if np.median((top - bottom)[is_middle]) < _LEAST_TEETH:
        return None
    y = steps(top.max(), bottom.min() - 2)
    colours, below = canvas.colours(grid(x, y)), top - y[:, None]
    green = colours[..., 1] / (canvas.skin[1] + 0.02)
    fall = -ndimage.gaussian_filter(green, (2, 3), order=(1, 0)) / TEXEL
    is_possible = (
        (below >= np.minimum(1.5, top - bottom - 0.3)) & (below < _TALLEST_TEETH) & (y[:, None] > bottom - 0.5)
    )
    bite = ndimage.gaussian_filter1d(y[best_path(np.where(is_possible, fall, -1), 0.05)], 2)
    is_tooth = (below > 0.4 * (top - bite)) & (y[:, None] > bite + 0.4) & is_middle
    if np.median((top - bite)[is_middle]) < _LEAST_TEETH or np.median(green[is_tooth]) < _TOOTH_LIGHT:
        return None
    return _OwnTeeth(bite, np.quantile(colours[is_tooth], 0.65, axis=0))


def _palette(canvas: Canvas, outline: Outline, teeth: _OwnTeeth | None) -> _Palette:
    points, skin = outline.points, canvas.skin
    lip = np.median(canvas.colours(np.linspace(points["2.3"], points["8.2"], 9)[3:-1]), axis=0)
    flesh = (lip + skin) / 2 * (1 - canvas.colourfulness * np.array([0.08, 0.36, 0.3]))
    if canvas.is_drawn:
        flesh = tint(flesh, (0.9, 0.42, 0.45), np.array(min(np.ptp(skin) / 0.1, 1)))
        return _Palette(np.ones(3), flesh, tint(canvas.black, flesh, np.array(0.2)))
    # Teeth are about as bright as the whites of the eyes, and take some of the light's colour from the skin.
    eyes = np.concatenate([canvas.colours((lids.upper + 2 * lids.lower) / 3) for lids in outline.lids.values()])
    light = np.clip(max(1.08 * np.quantile(eyes @ LUMA, 0.9), 1.12 * skin @ LUMA), 0, 0.98)
    hue = ((skin + 0.02) / (skin @ LUMA + 0.02)) ** (1 - 0.47 * canvas.colourfulness)
    enamel = teeth.colour if teeth else light * hue / max(light * hue.max(), 1)
    return _Palette(enamel, flesh, tint(0.7 * canvas.black, _deepened(canvas, flesh), np.array(0.17)))


def _deepened(canvas: Canvas, colours: Array) -> Array:
    """Flesh in shadow is redder, in a picture that has colours."""
    return np.asarray(
        colours * (colours / (colours.max(axis=-1, keepdims=True) + 0.01)) ** (0.9 * canvas.colourfulness)
    )


def _side_light(canvas: Canvas, across: Array, middle: float, level: float) -> Array:
    """Less than 1 on the side of the face that is in shadow."""
    right, left = (
        np.median(canvas.colours(grid(middle + side * steps(8, 24), level + steps(8, 16))) @ LUMA) for side in (-1, 1)
    )
    return np.asarray(np.minimum(1 + (left - right) / (left + right + 0.02) * np.clip(across / 16, -1.5, 1.5), 1))


def _row_of_teeth(across: Array, height: Array, widths: Sequence[float], is_flat: bool) -> tuple[Array, Array]:
    """Their light and their alpha. `height` is from their edge towards the gum."""
    if is_flat:
        return np.ones_like(height), ramp(height, -0.15, 0.15) * ramp(np.abs(across), 20.5, 20)
    along = 29 * np.arcsin(np.minimum(np.abs(across) / 29, 1))  # round the arch
    tooth = np.interp(along, np.cumsum([0, *widths]), np.arange(len(widths) + 1))
    fullness = np.abs(np.sin(np.pi * tooth)) ** 0.4
    edge = 1.1 * (1 - fullness) + 0.5 * bell(tooth, 1.5, 0.45)  # the second incisors are shorter
    light = (0.72 + 0.28 * fullness) * (0.9 + 0.1 * ramp(height, 0, 2.5)) * ramp(height, 15, 6)
    return light * (0.12 + 0.88 * ramp(np.abs(across), 29, 5)), ramp(height - edge, -0.15, 0.15) * ramp(
        np.abs(across), 28, 23
    )


def _tongue(across: Array, below: Array) -> tuple[Array, Array]:
    """Its light and its alpha. It fades into the dark towards its root."""
    inside = 1 - np.hypot(across / 17, (below - 4) / 8.5)
    light = (0.3 + 0.5 * ramp(below, -5, 1)) * (0.55 + 0.45 * ramp(inside, 0, 0.35)) * (1 - 0.12 * bell(across, 0, 2))
    return light, ramp(inside, 0, 0.14)


def _tongue_morphs(across: Array, fapu: Mapping[str, float]) -> dict[str, Array]:
    return {
        "raise_tongue_tip": upward(fapu["MNS"] * bell(across, 0, 14)),
        "raise_tongue": upward(0.4 * fapu["MNS"]),
        "push_t_lip": upward(-5.5 / _POUT_FAPU),
    }


def tongue_out(canvas: Canvas, outline: Outline, skin: Skin, morphs: Mapping[str, Array]) -> Part:
    """It unrolls over the lower lip, and has no height until it is put out."""
    lip, half_width = skin.points["2.3"], 0.25 * np.ptp(skin.positions[skin.lips[1], 0])
    across, down = np.meshgrid(np.linspace(-1, 1, 80), np.linspace(0, 1, 60))
    inside, palette = 1 - np.hypot(across, np.maximum(down - 0.3, 0) / 0.7), _palette(canvas, outline, None)
    light = (0.7 + 0.3 * ramp(inside, 0, 0.5)) * (1 - 0.15 * bell(across, 0, 0.1) * ramp(down, 0.9, 0.5))
    paint = with_alpha(tint(palette.dark, palette.flesh, light), ramp(inside, 0.08, 0.16) * ramp(down, 0, 0.2))
    row = skin.positions[lip] + [(-half_width, 0, 5), (half_width, 0, 5)]
    moves = {name: morph[lip] for name, morph in morphs.items()}
    moves |= {TONGUE_OUT: upward([[4.5], [-10.0]]), "shift_tongue_tip": np.array([-half_width / 600, 0, 0])}
    return layer("tongue_out", np.array([row, row]), canvas.as_photographed(paint), moves)


def _extended(canvas: Canvas, lips: Opening, bite: Array, places: Array, palette: _Palette) -> Array:
    """The photograph's own upper teeth. What its lip hid is like their top, and fades into shadow."""
    x, y = np.moveaxis(places, -1, 0)
    top = lips.edges(x)[0] + 0.6
    colours = canvas.colours(np.stack([x, np.minimum(y, top)], axis=-1))
    colours = tint(colours, ndimage.gaussian_filter1d(colours, 6, axis=1), ramp(y - top, 0, 1))
    inside = np.minimum(x - lips.upper[0, 0], lips.upper[-1, 0] - x)
    return with_alpha(
        tint(colours, palette.dark, 0.6 * ramp(y - top, 0, 4)), ramp(y - bite, -0.6, 0.2) * ramp(inside, 1, 6)
    )


def _as_photographed(canvas: Canvas, lips: Opening, x: Array, teeth: _OwnTeeth | None, depths: list[Array]) -> Part:
    """All else that the photograph shows between the lips. It rolls up and is gone once the mouth moves."""
    top, bottom = lips.edges(x)
    inside = np.minimum(x - lips.upper[0, 0], lips.upper[-1, 0] - x)
    top = tint((top + 1.2)[:, None], teeth.bite[:, None] + 0.6, ramp(inside, 6, 9))[:, 0] if teeth else top + 1.2
    bottom = np.minimum(bottom - 1.2, top)
    paint = canvas.colours(grid(x, np.linspace(top, bottom, len(steps(0, (top - bottom).max())))))
    at = np.linspace(0, len(x) - 1, 90).round().astype(int)
    places, lowest = (np.column_stack([x, y, z])[at] for y, z in zip((top, bottom), depths, strict=True))
    unrolled = np.array([0 * places, lowest - places])
    return layer(
        "as_photographed", np.array([places, places]), with_alpha(paint, np.ones(paint.shape[:2])), {AT_REST: unrolled}
    )
