from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from expressions.arms import resting, shipped_arms
from expressions.postures import Hand, Posture
from ttavs.body.bones import BONE, HANDEDNESS, HIGHEST, LOWEST, MIRROR
from ttavs.body.contact import distances, out_of_trunk
from ttavs.body.fingers import shaped
from ttavs.body.paths import SHARES, path_between
from ttavs.body.reaching import columns_of
from ttavs.body.skeleton import local_rotations
from ttavs.body.solving import solve
from ttavs.body.vectors import X, Y, axis_and_angle, unit
from ttavs.head import load_figure
from ttavs.mpeg4.baps import BAP_COLUMN, BAP_COUNT

SHAPES = shipped_arms().shapes
RAISED = Hand("shoulder", (5, -5, 22), "wrist", (0, 1, 0.2), (-0.3, -0.2, 1), SHAPES["five"])


@pytest.fixture(params=["presenter", "presenter-man"], scope="module")
def figure(request):
    return load_figure(Path(request.param))


def test_the_parameters_are_numbered_as_in_mpeg4():
    numbers = {"l_sternoclavicular_abduct": 24, "r_shoulder_flexion": 33, "l_elbow_flexion": 38, "vt6_roll": 87}
    numbers |= {"vl3_tilt": 116, "l_pinky0_flexion": 123, "l_index1_flexion": 161, "r_thumb3_flexion": 180}
    assert {name: BAP_COLUMN[name] + 1 for name in numbers} == numbers
    assert BAP_COUNT == 186


@pytest.mark.parametrize("side", ["left", "right"])
def test_the_wrist_goes_where_it_is_written_and_faces_that_way(figure, side):
    rotations, starts = figure.skeleton.posed(solve(figure, Posture(RAISED, resting().other, side)))
    mirror, wrist = MIRROR if side == "right" else np.ones(3), BONE[f"{side[0]}_wrist"]
    wanted = figure.skeleton.place(f"{side[0]}_shoulder") + np.array(RAISED.offset) * mirror * figure.cm
    assert starts[wrist] == pytest.approx(wanted, abs=1e-4)
    assert rotations[wrist] @ -Y == pytest.approx(unit(np.array(RAISED.fingers)) * mirror, abs=1e-3)
    assert rotations[wrist] @ (-X * mirror) == pytest.approx(unit(np.array(RAISED.palm)) * mirror, abs=1e-3)


@settings(max_examples=25)
@given(st.tuples(*[st.integers(-60, 60)] * 3), st.sampled_from([(0, 1, 0), (0, -1, 0), (1, 0, 0), (-1, 0, 0)]))
def test_a_place_out_of_reach_still_gives_angles_within_the_limits(offset, fingers):
    hand = replace(RAISED, offset=offset, fingers=fingers, palm=(0, 0, -1))
    angles = path_between(load_figure(), resting(), Posture(hand, hand)).angles
    assert ((angles >= LOWEST - 1e-9) & (angles <= HIGHEST + 1e-9)).all()


def test_a_hand_written_inside_the_chest_ends_up_just_before_it(figure):
    hand = Hand("chest", (3, 0, -3), "palm", (-1, 0.3, 0), (0, 0, -1), SHAPES["flat"])
    centres, balls = figure.centres(solve(figure, Posture(hand, resting().other))[None])["r"], figure.balls["r"]
    assert not out_of_trunk(figure, centres, "r").any()
    assert figure.trunk.gaps(centres[0], balls.radii)[0][balls.of_hand].min() < 0.02


def test_a_fingers_last_joint_bends_two_thirds_as_far_as_its_middle_one(figure):
    for shape in SHAPES.values():
        middle, last = shaped(figure, "r", shape)[columns_of("r", "index2", "index3")]
        assert last == pytest.approx(2 / 3 * middle)


@pytest.mark.parametrize(
    ("shape", "finger"), [("ok", "index"), ("seven", "index"), ("fist", "middle"), ("three", "pinky")]
)
def test_a_resting_thumb_touches_its_finger(figure, shape, finger):
    balls, centres = figure.balls["l"], figure.centres(shaped(figure, "l", SHAPES[shape]))["l"]
    thumb, own = balls.on("thumb3"), balls.of_digit(finger)
    gaps = distances(centres[thumb], centres[own]) - balls.radii[thumb, None] - balls.radii[own]
    assert -0.004 < gaps.min() < 0.001


def test_the_two_sides_mirror_each_other(figure):
    right, left = (solve(figure, Posture(RAISED, resting().other, side)) * HANDEDNESS for side in ("right", "left"))
    joints = "shoulder", "elbow", "wrist", "thumb1"
    assert right[columns_of("r", *joints)] == pytest.approx(left[columns_of("l", *joints)], abs=0.06)


def test_the_shoulder_turns_along_a_great_circle(figure):
    wide = replace(RAISED, offset=(22, 8, 6), fingers=(0.5, 1, 0))
    angles = path_between(figure, Posture(RAISED, resting().other), Posture(wide, resting().other)).angles
    shoulder = local_rotations(angles)[:, BONE["r_shoulder"]]
    axes, turns = zip(*(axis_and_angle(shoulder[0].T @ each) for each in shoulder[1:]), strict=True)
    assert np.array(axes) == pytest.approx(np.tile(axes[-1], (len(axes), 1)), abs=1e-6)
    assert np.array(turns) == pytest.approx(SHARES[1:] * turns[-1])
