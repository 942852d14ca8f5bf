"""How an expression makes room for speech.

Speech and an expression use the same muscles, so their movements do not simply add up. Speech decides how the lips open
and round. The expression keeps the curve of the mouth, and all of the brows, lids and head.
"""

import numpy as np

from ttavs.animation.lips import narrow_gap
from ttavs.animation.natural import Mouth
from ttavs.datatypes.arrays import Array
from ttavs.mpeg4 import FAP_COUNT, columns

_WIDTH = columns("stretch_?_cornerlip*")
_CORNER_HEIGHTS = columns("raise_?_cornerlip*")
_UPPER, _UPPER_OUTER = columns("lower_t_midlip", "lower_t_lip_?m"), columns("lower_t_*_o")
# How much of an expression's mouth gives way to full rounding, and to speech of any kind.
_YIELD_TO_ROUNDING = np.zeros(FAP_COUNT)
_YIELD_TO_ROUNDING[_WIDTH] = 0.6
_YIELD_TO_ROUNDING[columns("push_?_lip")] = 0.9
_YIELD_TO_ROUNDING[columns("open_jaw", "lower_t_*", "raise_b_*")] = 0.3
_YIELD_TO_ROUNDING[_CORNER_HEIGHTS] = 0.15
_YIELD_TO_SPEECH = np.zeros(FAP_COUNT)
_YIELD_TO_SPEECH[columns("*tongue*")] = 1.0
# An expression that parts the lips keeps this much of its gap during speech, which adds its own.
_GAP_KEPT_IN_SPEECH = 0.55
# Where both spread the lips, or both lift the upper lip, this much of the smaller movement is taken off.
_OVERLAP = 0.7


def make_room(face: Array, mouth: Mouth) -> Array:
    """An expression with less of whatever would get in the way of speech."""
    face = narrow_gap(face, (1 - _GAP_KEPT_IN_SPEECH) * mouth.speaking)
    face = face * (1 - mouth.rounded * _YIELD_TO_ROUNDING) * (1 - mouth.speaking * _YIELD_TO_SPEECH)
    face[:, _WIDTH] -= _shared(face[:, _WIDTH], mouth.faps[:, _WIDTH])
    lift = _shared(-face[:, _UPPER], -mouth.faps[:, _UPPER])
    face[:, _UPPER] += lift
    face[:, _UPPER_OUTER] += lift
    return face


def _shared(expression: Array, speech: Array) -> Array:
    return _OVERLAP * np.maximum(np.minimum(expression, speech), 0)
