"""The natural blend: the mouth is blended on its own, apart from the expression."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ttavs.animation.articulation import TimedViseme
from ttavs.animation.dominance import PARTS, Target, blend, shares
from ttavs.datatypes.arrays import Array, smoothstep
from ttavs.mpeg4 import FAP_COUNT, columns, fap_vector
from visemes import Viseme

# A viseme is at full strength for this share of its length, so a long vowel is held, not just touched.
_HELD_SHARE = 0.45
_SOFTNESS = 0.012
# What the last phrase left on the mouth fades out over this long, which is within the next one's lead-in.
_HANDOVER = 0.1
_SETTLING = 0.28  # the same when nothing more is said; the rest after an utterance is longer
# The paper's visemes pull on the brows too. Here they have no say there, but the table needs a rate.
FACE_RATE_PER_S = 12.0

_FOLLOWS_EFFORT = np.isin(range(FAP_COUNT), columns("open_jaw", "lower_t_*", "raise_b_*", "raise_?_cornerlip*")).astype(
    float
)


@dataclass(frozen=True, slots=True)
class Mouth:
    """What speech alone does to the face, frame by frame."""

    faps: Array  # (frames, 68)
    rounded: Array  # (frames, 1), 0 to 1
    speaking: Array  # (frames, 1), 0 to 1

    def __getitem__(self, frames: slice) -> "Mouth":
        return Mouth(self.faps[frames], self.rounded[frames], self.speaking[frames])

    def __add__(self, other: "Mouth") -> "Mouth":
        """For two of which one rests whenever the other moves."""
        return Mouth(self.faps + other.faps, self.rounded + other.rounded, self.speaking + other.speaking)


AT_REST = Mouth(np.zeros((1, FAP_COUNT)), np.zeros((1, 1)), np.zeros((1, 1)))


@lru_cache(maxsize=1024)
def viseme_arrays(viseme: Viseme) -> tuple[Array, Array, Array]:
    """A viseme's target `(68,)`, rates `(parts, 2)` and strength `(parts,)`."""
    rates = [viseme.rates_per_s.get(part, (FACE_RATE_PER_S, FACE_RATE_PER_S)) for part in PARTS]
    strength = [viseme.strength.get(part, 1.0) for part in PARTS]
    return fap_vector(viseme.faps), np.array(rates, dtype=float), np.array(strength, dtype=float)


def mouth_targets(visemes: Sequence[TimedViseme], effort: Sequence[float]) -> list[Target]:
    """`visemes` has its pauses. `effort` scales how far each syllable opens the mouth."""
    targets = []
    for timed in visemes:
        faps, rates, strength = viseme_arrays(timed.viseme)
        is_pause = timed.viseme.name == "sil"
        if not (timed.viseme.initials or is_pause):
            faps = faps * (1 + (effort[timed.syllable] - 1) * _FOLLOWS_EFFORT)
        hold = (1 if is_pause else _HELD_SHARE) * (timed.end - timed.start) / 2
        targets.append(Target(timed.viseme.name, (timed.start + timed.end) / 2, faps, rates, strength, hold, _SOFTNESS))
    return targets


def speak(visemes: Sequence[TimedViseme], effort: Sequence[float], times: Array, start: float, before: Mouth) -> Mouth:
    """The mouth of a phrase that begins at `start`, taking over from how `before` left it."""
    fresh = AT_REST
    if visemes:
        targets = mouth_targets(visemes, effort)
        weights, shapes = shares(targets, times), [timed.viseme for timed in visemes]
        # Exponentials never quite reach rest, so a silence at the end is given the last word.
        resting = smoothstep((times - targets[-1].time) / _HANDOVER)[:, None] * (not shapes[-1].faps)
        fresh = Mouth(
            (1 - resting) * blend(targets, weights),
            (1 - resting) * (weights[PARTS.index("rounding")] @ [[shape.round] for shape in shapes]),
            (1 - resting) * (weights[PARTS.index("jaw")] @ [[float(bool(shape.faps))] for shape in shapes]),
        )
    new = smoothstep((times - start) / (_HANDOVER if visemes else _SETTLING))[:, None]
    return Mouth(
        before.faps + new * (fresh.faps - before.faps),
        before.rounded + new * (fresh.rounded - before.rounded),
        before.speaking + new * (fresh.speaking - before.speaking),
    )
