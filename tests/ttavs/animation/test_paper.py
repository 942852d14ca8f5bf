from math import exp

import numpy as np
import pytest

from expressions import Repertoire
from ttavs.animation import Carry, PhraseTargets, animate
from ttavs.animation.acting import TimedAct
from ttavs.animation.articulation import TimedViseme
from ttavs.animation.dominance import PART_OF_COLUMN, blend, shares
from ttavs.animation.paper import paper_targets
from ttavs.mpeg4 import fap_vector
from ttavs.options import SpeechOptions
from visemes import VISEMES

# 二八, as in the paper's Figure 6, with a change from neutral to surprise.
SPOKEN = [
    TimedViseme(VISEMES[name], start, end, 0)
    for name, start, end in (("er", 0.2, 0.5), ("b", 0.5, 0.6), ("a", 0.6, 0.9))
]
SURPRISE = Repertoire().interpret("expression", {"type": "surprise"})
ACTS = [TimedAct(SURPRISE, 0.5, 1.2)]
TIMES = np.arange(36) / 30


def equation_3(targets, column, t):
    total = weighted = 0.0
    for target in targets:
        before, after = target.rates_per_s[PART_OF_COLUMN[column]]
        tau = target.time - t
        dominance = exp(-(before if tau >= 0 else after) * abs(tau))
        total, weighted = total + dominance, weighted + dominance * target.faps[column]
    return weighted / total


def test_the_targets_are_the_visemes_two_silences_and_the_expressions():
    targets = paper_targets(SPOKEN, ACTS, 0, 1.2, VISEMES)
    assert [target.name for target in targets] == ["sil", "er", "b", "a", "sil", "neutral", "surprise"]
    assert [target.time for target in targets[1:4]] == pytest.approx([0.35, 0.55, 0.75])
    np.testing.assert_array_equal(targets[3].faps, fap_vector(VISEMES.for_paper["a"].faps))
    np.testing.assert_array_equal(targets[-1].faps, fap_vector(SURPRISE.faps))


def test_the_paper_blend_is_equations_2_and_3():
    targets = paper_targets(SPOKEN, ACTS, 0, 1.2, VISEMES)
    direct = np.array([[equation_3(targets, column, t) for column in range(68)] for t in TIMES])
    np.testing.assert_allclose(blend(targets, shares(targets, TIMES)), direct, atol=1e-9)
    frames, _ = animate(
        PhraseTargets(0, 1.2, ACTS, SPOKEN), TIMES, Carry(), SpeechOptions(blend="paper", life=False, blinks=False)
    )
    np.testing.assert_allclose(frames, direct, atol=1)  # frames hold whole numbers


def test_a_long_pause_does_not_underflow():
    targets = paper_targets(SPOKEN, [], 0, 1.2, VISEMES)[:5]
    assert np.abs(blend(targets, shares(targets, np.array([60.0])))).max() < 500
