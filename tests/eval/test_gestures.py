"""`ttavs-eval measure gestures --pairs` checks every side and every pair. This is a share of that."""

from itertools import cycle, pairwise
from pathlib import Path

import numpy as np
import pytest

from eval.clearance import Clearance
from eval.gestures import beating, faults_in, paired, spoken
from expressions import Repertoire
from ttavs.animation.standing import still_body
from ttavs.body.reaching import shifted
from ttavs.head import load_figure, load_head

NAMES = Repertoire().arm_gestures
HEADS = {"presenter": ("right", "left"), "presenter-man": ("left", "right")}


@pytest.mark.parametrize("name", HEADS)
def test_gestures_and_beats_stay_possible_smooth_and_in_the_picture(synth, name):
    cases = zip([each for each in NAMES if not each.startswith("number")], cycle(HEADS[name]))
    assert faults_in([*spoken(Path(name), None, cases), *beating(Path(name), moods=["anger"], seeds=[0])]) == []


@pytest.mark.parametrize("name", HEADS)
def test_so_does_each_gesture_after_another(name):
    order = [*zip(np.random.default_rng(len(name)).permutation(NAMES), cycle([*HEADS[name], "both"]))]
    assert faults_in(paired(Path(name), Repertoire(), pairwise([*order, order[0]]))) == []


@pytest.mark.parametrize(
    ("gesture", "side", "shift", "fault"),
    [
        ("clap", "r", (0.012, 0, 0), "in_hand_mm"),
        ("wave", "r", (-0.15, 0, 0), "past_edge"),
        ("wave", "l", (0, 0, -0.06), "in_body_mm"),
        ("thinking", "r", (0, 0.05, -0.035), "in_body_mm"),
        ("wave", "r", (0, -0.12, 0), "speed"),
    ],
)
def test_the_check_sees_each_kind_of_fault(gesture, side, shift, fault):
    good = still_body(load_figure(), Repertoire().interpret("gesture", {"type": gesture}))
    bad = shifted(load_figure(), good[None].astype(float) * 1e-5, side, np.array([shift]))[0] * 1e5
    found = Clearance(load_head()).faults(np.zeros((2, 68)), np.array([good, bad]), 30)
    assert any(fault in each for each in faults_in([("", found)]))
