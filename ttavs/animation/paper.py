"""The 2006 paper's blend: visemes and expressions compete for every FAP, each from one instant."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from expressions import Layer, Pose
from ttavs.animation.acting import TimedAct, pose_vectors
from ttavs.animation.articulation import TimedViseme
from ttavs.animation.dominance import PARTS, Target
from ttavs.animation.natural import viseme_arrays
from ttavs.animation.pauses import with_silences
from ttavs.mpeg4 import FAP_COUNT
from visemes.shapes import VisemeSet

# The paper gives no values for θ. An expression has to reach across a phrase from its middle, so it
# is slow; on the mouth it is quicker, or no lip could be read far from a viseme's peak.
_EXPRESSION_RATES_PER_S = np.array([(0.5, 0.5) if part == "face" else (2.5, 2.5) for part in PARTS])


def paper_targets(
    visemes: Sequence[TimedViseme], acts: Iterable[TimedAct], start: float, end: float, shapes: VisemeSet
) -> list[Target]:
    """One target in the middle of each viseme and of each stretch of one expression, and two silences."""
    spoken = [timed for timed in visemes if not timed.is_ending]
    silence = [TimedViseme(shapes.for_paper["sil"], start, start, 0), TimedViseme(shapes.for_paper["sil"], end, end, 0)]
    targets = []
    for timed in with_silences(spoken, shapes) if spoken else silence:
        faps, rates, _ = viseme_arrays(shapes.for_paper[timed.viseme.name])
        targets.append(Target(timed.viseme.name, (timed.start + timed.end) / 2, faps, rates))

    poses = [
        (timed, timed.act) for timed in acts if isinstance(timed.act, Pose) and timed.act.layer is Layer.EXPRESSION
    ]
    changes = {time for timed, _ in poses for time in (timed.start, timed.end) if start < time < end}
    for first, last in pairwise(sorted({start, end, *changes})):
        middle = (first + last) / 2
        name, faps = "neutral", np.zeros(FAP_COUNT)
        for act, pose in poses:  # the innermost comes last
            if act.start <= middle < act.end:
                name, faps = pose.name, pose_vectors(pose)[0]
        targets.append(Target(name, middle, faps, _EXPRESSION_RATES_PER_S))
    return targets
