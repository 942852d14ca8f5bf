"""Takes a live presenter from what she was showing to what she is to show next, with no jump."""

import numpy as np

from ttavs.datatypes.arrays import Array, smoothstep
from ttavs.mpeg4 import FAP_COUNT, FAPS
from ttavs.mpeg4.baps import BAPS
from ttavs.mpeg4.points import ANGLE_UNIT_RAD

_EASE_S = 0.35
# What forms sounds must be ready within the silence that speech starts with. A smile's corners can take their time.
_ARTICULATION_EASE_S = 0.09
_ARTICULATES = [
    any(part in fap.name for part in ("jaw", "chin", "lip", "tongue"))
    and not (fap.name.startswith("raise") and "cornerlip" in fap.name)
    for fap in FAPS
]
_INTO_SPEECH_S = np.where(_ARTICULATES, _ARTICULATION_EASE_S, _EASE_S)
BODY_EASE_S = 0.7  # in which a person lowers a raised hand
# When both arms have this far to go, they turn this far outward on the way, so that one hand clears the other.
FAR_RAD, PARTING_RAD = 0.5, 0.3
ARMS = np.array([[name.startswith(side) for name in BAPS] for side in ("l_", "r_")])
OUTWARD = np.array([{"l_shoulder_twisting": 1, "r_shoulder_twisting": -1}.get(name, 0) for name in BAPS])


class Easing:
    def __init__(self) -> None:
        self._face, self._body = _FaceEasing(), _BodyEasing()

    def frame(self, wanted: Array, waiting: Array, time: float, source: object, *, is_speech: bool) -> Array:
        """The parameters to show at `time`. `source` is whatever `wanted` comes from: a change of it starts an ease.

        `waiting` is what she would show if she were idle. It says whether she has a body, and moves that body if
        `wanted` has no BAPs.
        """
        faps = self._face.faps(wanted[:FAP_COUNT], time, source, is_speech)
        if len(waiting) == FAP_COUNT:
            return faps
        moving, mover = (wanted, source) if is_speech and len(wanted) > FAP_COUNT else (waiting, None)
        return np.append(faps, self._body.baps(moving[FAP_COUNT:], time, mover))


class _FaceEasing:
    def __init__(self) -> None:
        self._source: object = None
        self._shown = self._left = np.zeros(FAP_COUNT)
        self._shown_at = self._left_at = -np.inf

    def faps(self, wanted: Array, time: float, source: object, is_speech: bool) -> Array:
        if source is not self._source:
            self._source, self._left = source, self._shown
            self._left_at = max(self._shown_at, time - _ARTICULATION_EASE_S / 2)  # even if no frame came for a while
        share = smoothstep((time - self._left_at) / (_INTO_SPEECH_S if is_speech else _EASE_S))
        self._shown, self._shown_at = self._left + share * (wanted - self._left), time
        return self._shown


class _BodyEasing:
    """The gap at each change fades away on top of the new movement.

    So a gesture still lands on its word, and an arm that is on its way down goes on at its pace.
    """

    def __init__(self) -> None:
        self._source: object = None
        self._last: Array | None = None  # what was wanted
        self._gaps: list[tuple[float, Array]] = []  # each with the time at which it opened
        self._lowest = self._highest = np.zeros(0)  # of the poses that those were left from

    def baps(self, wanted: Array, time: float, source: object) -> Array:
        self._gaps = [(at, gap) for at, gap in self._gaps if time - at < BODY_EASE_S]
        if source is not self._source and (left := self._last) is not None:
            bounds = [left, self._lowest, self._highest] if self._gaps else [left]
            self._lowest, self._highest = np.min(bounds, axis=0), np.max(bounds, axis=0)
            self._gaps.append((time, left - wanted))
        self._source, self._last = source, wanted
        if not self._gaps:
            return wanted
        fading = [(gap, (time - at) / BODY_EASE_S) for at, gap in self._gaps]
        eased = wanted + sum((1 - smoothstep(progress)) * gap for gap, progress in fading)
        # A hand that is raised again while it is still up must not go twice as high.
        eased = np.clip(eased, np.minimum(self._lowest, wanted), np.maximum(self._highest, wanted))
        outward = max(np.sin(np.pi * progress) * _parting(gap) for gap, progress in fading)  # they part, then slide
        return np.asarray(eased + outward * OUTWARD)


def _parting(gap: Array) -> float:
    least = np.abs(ARMS * gap).max(axis=1).min()
    return float(min(least, FAR_RAD / ANGLE_UNIT_RAD) * PARTING_RAD / FAR_RAD)
