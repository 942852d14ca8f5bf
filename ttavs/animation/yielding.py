"""How an expression makes room for speech."""

import numpy as np

from ttavs.animation.lips import narrow_gap
from ttavs.animation.natural import Mouth
from ttavs.datatypes.arrays import Array
from ttavs.mpeg4 import FAP_COUNT, columns

_OPENING = columns("open_jaw", "lower_t_*", "raise_b_*")
_WIDTH = columns("stretch_?_cornerlip*", "push_?_lip")
_CORNER_HEIGHTS = columns("raise_?_cornerlip*")
_TONGUE = columns("*tongue*")
# How much of an expression's mouth gives way to full rounding, and to speech of any kind.
_YIELD_TO_ROUNDING = np.zeros(FAP_COUNT)
_YIELD_TO_ROUNDING[_WIDTH] = 0.92
_YIELD_TO_ROUNDING[_OPENING] = 0.75
_YIELD_TO_ROUNDING[_CORNER_HEIGHTS] = 0.6
_YIELD_TO_ROUNDING[columns("*_cheek", "stretch_?_nose")] = 0.25
_YIELD_TO_SPEECH = np.zeros(FAP_COUNT)
_YIELD_TO_SPEECH[_WIDTH] = 0.1
_YIELD_TO_SPEECH[_TONGUE] = 1.0
# An expression that parts the lips keeps this much of its gap during speech, which adds its own.
_GAP_KEPT_IN_SPEECH = 0.55


def make_room(face: Array, mouth: Mouth) -> Array:
    """An expression with less of whatever would get in the way of speech. The upper face is untouched."""
    face = narrow_gap(face, (1 - _GAP_KEPT_IN_SPEECH) * mouth.speaking)
    return face * (1 - mouth.rounded * _YIELD_TO_ROUNDING) * (1 - mouth.speaking * _YIELD_TO_SPEECH)
