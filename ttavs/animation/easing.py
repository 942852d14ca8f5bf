"""Takes a live face from what it was showing to what it is to show next, with no jump."""

import numpy as np

from ttavs.datatypes.arrays import Array, smoothstep
from ttavs.mpeg4 import FAP_COUNT, FAPS

_EASE_S = 0.35
# What forms sounds must be ready within the silence that speech starts with. A smile's corners can take their time.
_ARTICULATION_EASE_S = 0.09
_ARTICULATES = [
    any(part in fap.name for part in ("jaw", "chin", "lip", "tongue"))
    and not (fap.name.startswith("raise") and "cornerlip" in fap.name)
    for fap in FAPS
]
_INTO_SPEECH_S = np.where(_ARTICULATES, _ARTICULATION_EASE_S, _EASE_S)


class Easing:
    def __init__(self) -> None:
        self._source: object = None
        self._shown = self._left = np.zeros(FAP_COUNT)
        self._shown_at = self._left_at = -np.inf

    def face(self, wanted: Array, time: float, source: object, *, is_speech: bool) -> Array:
        """The FAPs to show at `time`. `source` is whatever `wanted` comes from: a change of it starts an ease."""
        if source is not self._source:
            self._source, self._left = source, self._shown
            self._left_at = max(self._shown_at, time - _ARTICULATION_EASE_S / 2)  # even if no frame came for a while
        share = smoothstep((time - self._left_at) / (_INTO_SPEECH_S if is_speech else _EASE_S))
        self._shown, self._shown_at = self._left + share * (wanted - self._left), time
        return self._shown
