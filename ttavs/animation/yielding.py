"""How an expression makes room for speech.

Speech and an expression use the same muscles, so their movements do not simply add up. Speech decides how the lips open
and round. The expression keeps the curve of the mouth, and all of the brows, lids, cheeks and head.
"""

import numpy as np

from ttavs.animation.lips import narrow_gap
from ttavs.animation.natural import Mouth
from ttavs.datatypes.arrays import Array
from ttavs.mpeg4 import FAP_COUNT, columns, fap_vector

_WIDTH, _CORNER_HEIGHTS = columns("stretch_?_cornerlip*"), columns("raise_?_cornerlip*")
_UPPER_LIP = columns("lower_t_midlip")
_UPPER_LIP_LOWERED = fap_vector(
    {
        f"lower_t_{point}{edge}": share
        for point, share in (("midlip", 1), ("lip_lm", 0.85), ("lip_rm", 0.85))
        for edge in ("", "_o")
    }
)

# All the shares were set by eye, on strips of sentences.
# How much of an expression's mouth gives way to full rounding, and to speech of any kind.
_YIELD_TO_ROUNDING = np.zeros(FAP_COUNT)
_YIELD_TO_ROUNDING[_WIDTH] = 0.85
_YIELD_TO_ROUNDING[columns("push_?_lip")] = 0.9
_YIELD_TO_ROUNDING[[*columns("open_jaw", "lower_t_*", "raise_b_*"), *_CORNER_HEIGHTS]] = 0.45
_YIELD_TO_SPEECH = np.zeros(FAP_COUNT)
_YIELD_TO_SPEECH[columns("*tongue*")] = 1.0
# An expression that parts the lips keeps this much of its gap during speech, which adds its own.
_GAP_KEPT_IN_SPEECH = 0.55
# Where both spread the lips, or both lift the upper lip, this much of the smaller movement is taken off.
_OVERLAP = 0.7
# Raised corners resist this much of the jaw's pull, so that an open vowel does not wipe a smile away.
_CORNERS_HELD = 0.3
# Lips that are puckered farther than this fold at the corners, and cannot close for b, p and m.
_NARROWEST_MW = -135


def make_room(face: Array, mouth: Mouth) -> Array:
    """An expression with less of whatever would get in the way of speech."""
    face = narrow_gap(face, (1 - _GAP_KEPT_IN_SPEECH) * mouth.speaking)
    face = face * (1 - mouth.rounded * _YIELD_TO_ROUNDING) * (1 - mouth.speaking * _YIELD_TO_SPEECH)
    room = np.minimum(_NARROWEST_MW - mouth.faps[:, _WIDTH], 0)
    face[:, _WIDTH] += mouth.speaking * np.maximum(room - face[:, _WIDTH], 0)
    face[:, _WIDTH] -= _OVERLAP * _in_common(face[:, _WIDTH], mouth.faps[:, _WIDTH])
    face[:, _CORNER_HEIGHTS] += _CORNERS_HELD * _in_common(face[:, _CORNER_HEIGHTS], -mouth.faps[:, _CORNER_HEIGHTS])
    return _cover_teeth(face, mouth)


def _cover_teeth(face: Array, mouth: Mouth) -> Array:
    """A lifted upper lip comes down as far as speech lifts it anyway, and all the way for a rounded sound."""
    lift = np.maximum(-face[:, _UPPER_LIP], 0)
    shared = _OVERLAP * _in_common(lift, -mouth.faps[:, _UPPER_LIP])
    return face + (shared + mouth.rounded * (lift - shared)) * _UPPER_LIP_LOWERED


def _in_common(first: Array, second: Array) -> Array:
    """The smaller of two movements, if both are positive."""
    return np.asarray(np.maximum(np.minimum(first, second), 0))
