"""The shapes from which some FAPs start, before their zones carry the rest."""

from collections.abc import Callable

from ttavs.datatypes.arrays import Array
from ttavs.head.zones import Skin
from ttavs.rigging.face.shapes import lifted_cheek
from ttavs.rigging.geometry.meshes import ramp


def sculpted_shapes(skin: Skin, unit: Callable[[str], Array]) -> dict[str, Array]:
    # MPEG-4 moves the chin straight down, so the jaw's swing is kept without its backward part.
    shapes = {
        "open_jaw": unit("jawOpen") * (1, 1, 0),
        "thrust_jaw": unit("jawForward") * (0, 0, 1),
        "shift_jaw": unit("jawRight") * (1, 0, 0),
    }
    for side, word, sign, corner in (("l", "left", 1, "8.3"), ("r", "right", -1, "8.4")):
        closing = unit(f"expression/units/asian/eye-{word}-closure")
        shapes[f"close_t_{side}_eyelid"] = closing * ramp(closing[:, 1], 0.3, -0.3)[:, None]
        shapes[f"lift_{side}_cheek"] = lifted_cheek(skin.positions, sign, skin.positions[skin.points[corner]])
    return shapes
