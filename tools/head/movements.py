"""The shapes from which some FAPs start, before their zones carry the rest. All of it is in millimetres."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import PchipInterpolator

from ttavs.datatypes.arrays import Array
from ttavs.head.zones import Skin
from ttavs.rigging.face.shapes import lifted_cheek
from ttavs.rigging.geometry.meshes import bell, ramp


def sculpted_shapes(skin: Skin, unit: Callable[[str], Array]) -> dict[str, Array]:
    # MPEG-4 moves the chin straight down, so the jaw's swing is kept without its backward part.
    shapes = {
        "open_jaw": unit("jawOpen") * (1, 1, 0),
        "thrust_jaw": unit("jawForward") * (0, 0, 1),
        "shift_jaw": unit("jawRight") * (1, 0, 0),
    }
    shapes["raise_nose"] = _wrinkled_nose(
        skin, unit("expression/units/asian/nose-left-elevation") + unit("expression/units/asian/nose-right-elevation")
    )
    for side, word, sign, corner in (("l", "left", 1, "8.3"), ("r", "right", -1, "8.4")):
        closing = unit(f"expression/units/asian/eye-{word}-closure")
        shapes[f"close_t_{side}_eyelid"] = closing * ramp(closing[:, 1], 0.3, -0.3)[:, None]
        shapes[f"close_b_{side}_eyelid"] = skin.smoothed(unit(f"eyeSquint{word.title()}"), 8)
        cheek = lifted_cheek(skin.positions, sign, skin.positions[skin.points[corner]])
        shapes[f"lift_{side}_cheek"] = cheek + _apple(skin, sign)
    return shapes


def beyond_fold(skin: Skin, places: Array) -> Array:
    """How far each place lies on the cheek's side of the fold that runs from the nose round the corner of the mouth."""
    wing, corner = (skin.positions[skin.points[name]] for name in ("9.1", "8.3"))
    heights = [corner[1] - 22, corner[1] - 6, corner[1] + 4, wing[1] - 4, wing[1] + 6]
    path = PchipInterpolator(heights, [corner[0] + 1, corner[0] + 6.5, corner[0] + 5, wing[0] + 6, wing[0] - 1])
    y = np.clip(places[..., 1], heights[0], heights[-1])
    return np.asarray((np.abs(places[..., 0]) - path(y)) / np.hypot(1, path(y, 1)))


def _wrinkled_nose(skin: Skin, wings: Array) -> Array:
    """The wings rise farther than the tip."""
    to_tip = np.linalg.norm(skin.positions - skin.positions[skin.points["9.3"]], axis=1)
    return 0.8 * wings / wings[skin.points["9.1"], 1] + np.outer(bell(to_tip, 0, 14), (0, 1, 0))


def _apple(skin: Skin, sign: int) -> Array:
    """The flesh that a lifted cheek gathers above that fold, forward and outward."""
    x, y, z = skin.positions.T
    wing_y = skin.positions[skin.points["9.1"], 1]
    mound = bell(x, sign * 35, 20) * bell(y, wing_y + 1, 17) * ramp(y, -9, -22) * ramp(z, -45, -20) * (sign * x > 0)
    return np.outer(mound * ramp(beyond_fold(skin, skin.positions), -2, 9), (0.1 * sign, 0, 0.33))
