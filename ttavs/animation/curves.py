"""The dominance functions behind a phrase, for plotting."""

from dataclasses import dataclass

import numpy as np

from expressions import Layer, Pose
from ttavs.animation.acting import presence
from ttavs.animation.animator import PhraseTargets
from ttavs.animation.dominance import PARTS, log_dominance
from ttavs.animation.natural import mouth_targets
from ttavs.animation.paper import paper_targets
from ttavs.datatypes.arrays import Array
from ttavs.options import Blend
from visemes import VISEMES

_STEP = 0.004
_SHOWN_PART = PARTS.index("opening")


@dataclass(frozen=True, slots=True)
class DominanceCurve:
    name: str
    is_viseme: bool
    times: Array
    values: Array


def dominance_curves(phrase: PhraseTargets, blend: Blend) -> list[DominanceCurve]:
    """Each target's pull on the opening of the lips, and each expression's, within the phrase."""
    times = np.arange(phrase.start, phrase.end + _STEP, _STEP)
    curves = []
    if blend == "paper":
        targets = paper_targets(phrase.visemes, phrase.acts, phrase.start, phrase.end, phrase.shapes)
    else:
        targets = mouth_targets(phrase.with_pauses(was_open=False), [1.0] * len(phrase.syllables))
        curves = [
            DominanceCurve(pose.name, False, times, presence(timed, pose.curve, times))
            for timed in phrase.acts
            if isinstance(pose := timed.act, Pose) and pose.layer is Layer.EXPRESSION
        ]
    pulls = np.exp(log_dominance(targets, times)[_SHOWN_PART].T) if targets else []
    return curves + [
        DominanceCurve(target.name, target.name in VISEMES, times, pull)
        for target, pull in zip(targets, pulls, strict=True)
    ]
