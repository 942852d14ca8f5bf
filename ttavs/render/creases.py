"""FAPs have no wrinkles, so each of the skin's crease maps follows the FAPs that cause it."""

import numpy as np

from ttavs.datatypes.arrays import smoothstep
from ttavs.head.model import Floats
from ttavs.mpeg4 import fap_vector


def _upper(side: str) -> list[dict[str, float]]:
    """The frown, the nose wrinkle, the smile's folds and the forehead."""
    return [
        {f"squeeze_{side}_eyebrow": 1 / 70},
        {"raise_nose": 1 / 46},
        {f"lift_{side}_cheek": 1 / 240, f"raise_{side}_cornerlip": 1 / 800, f"stretch_{side}_cornerlip": 1 / 1000},
        {f"raise_{side}_i_eyebrow": 1 / 330, f"raise_{side}_m_eyebrow": 1 / 400},
    ]


def _lower(side: str) -> list[dict[str, float]]:
    """The line under a corner that is drawn down farther than the jaw takes it, and the raised chin."""
    return [{f"raise_{side}_cornerlip": -1 / 300, "open_jaw": -0.45 / 300}, {"depress_chin": 1 / 130}]


# By a shader's uniform: (4, 68), from FAPs to the depth of four creases, or of the shade that pushed lips cast inwards.
CAUSES = {
    name: np.array([fap_vector(cause) for cause in causes], np.float32)
    for name, causes in {
        "left_creases": _upper("l"),
        "right_creases": _upper("r"),
        "chin_creases": _lower("l") + _lower("r"),
        "lip_shade": [{"push_t_lip": 1 / 470}, {}, {}, {}],
    }.items()
}


def maps_shown(depths: dict[str, Floats]) -> int:
    """One bit for each of the four crease maps that shows anywhere. The chin's causes drive the first and the last."""
    maps = {"left_creases": (0, 1, 2, 3), "right_creases": (0, 1, 2, 3), "chin_creases": (0, 3, 0, 3)}
    return sum({1 << bit for name in maps for bit, depth in zip(maps[name], depths[name], strict=True) if depth})


def crease_depths(faps: Floats) -> dict[str, Floats]:
    """From 0 to 1. A slight movement leaves the skin smooth."""
    return {name: smoothstep(causes @ faps.astype(float)) for name, causes in CAUSES.items()}
