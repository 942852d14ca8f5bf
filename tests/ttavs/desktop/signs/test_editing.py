"""The edited sign, with no window."""

import numpy as np
import pytest

from expressions import Repertoire
from expressions.handshapes import shape_named
from expressions.key_frames import MOST_KEYS, WAYS
from expressions.tables import table
from ttavs.body.bones import BONE, MIRROR
from ttavs.body.fingers import shaped
from ttavs.desktop.signs.draft import Draft
from ttavs.desktop.signs.editing import Editing
from ttavs.desktop.signs.frames import posture_of, short_keys
from ttavs.desktop.signs.joints import JOINTS, altered, bent, degrees_of
from ttavs.desktop.signs.performing import performed, read
from ttavs.desktop.signs.posing import TURNS
from ttavs.head import DEFAULT_HEAD, load_figure

REPERTOIRE = Repertoire()
OURS = {name: entry for name, entry in table("signs")["signs"].items() if "keys" in entry}
FLAT = {"at": "chest", "offset": [12, 0, 14], "fingers": "up", "palm": "forward", "shape": "flat"}
TOUCHING = {**FLAT, "point": "index", "grips": True, "contact": "back"}
AWKWARD = [
    {"lean": 5},
    {"hand": TOUCHING, "other": FLAT, "touch": "up forward", "seconds": 0.3, "path": [1, 2, 3]},
    {"other": "mirrors", "shrug": 4, "stroke": True},
    {"hand": {"point": "wrist", "grips": False, "contact": False, "offset": [0, 0, 0]}, "other": TOUCHING},
    {"other": "rests", "touch": False, "lean": 0},
]


@pytest.fixture
def editing():
    return Editing(load_figure(), REPERTOIRE)


def keys_of(keys):
    return read(Draft.of("x", {"keys": keys}), REPERTOIRE)[0].movement.keys


def test_key_frames_mean_the_same_when_written_afresh_in_either_order():
    for keys in (AWKWARD, *(entry["keys"] for entry in OURS.values())):
        frames, meant = Draft.of("x", {"keys": keys}).frames, keys_of(keys)
        assert keys_of(short_keys(frames)) == meant
        assert keys_of(short_keys(frames[::-1])) == meant[::-1]
        assert [posture_of(frame, REPERTOIRE.signs.shapes) for frame in frames] == [key.posture for key in meant]


def test_a_key_frame_states_only_what_changes(editing):
    editing.add_frame()
    editing.set_hand(shape="fist")
    editing.duplicate_frame()
    assert editing.draft.entry()["keys"][1:] == [{"hand": {"shape": "fist"}}, {}]


@pytest.mark.parametrize("side", "lr")
def test_a_wrist_goes_where_it_is_dragged(editing, side):
    shift, poser = np.array([0.02, 0.05, 0.04]), editing.poser
    moved = poser.moved(editing.frame, side, shift)
    went = poser.wrist(moved, side).place - poser.wrist(editing.frame, side).place
    np.testing.assert_allclose(went, shift, atol=0.002)


@pytest.mark.parametrize("way", WAYS)
def test_a_drag_out_of_reach_stores_the_place_where_the_arm_stops(editing, way):
    poser, figure = editing.poser, editing.poser.figure
    frame = poser.moved(editing.frame, "r", 0.9 * np.array(WAYS[way]) * MIRROR)
    stored = figure.places["chest"] + frame["hand"]["offset"] * MIRROR * figure.cm
    assert np.linalg.norm(poser.wrist(frame, "r").place - stored) < figure.cm
    assert (np.subtract(frame["hand"]["offset"], editing.hand["offset"]) @ WAYS[way]) > 5


def test_a_hand_that_is_dragged_into_the_chest_stays_before_it(editing):
    frame = editing.poser.placed(editing.frame, "r", np.array([0, -8, 14]))
    assert 0 < editing.poser.moved(frame, "r", np.array([0, 0, -0.4]))["hand"]["offset"][2] < 8


@pytest.mark.parametrize("turn", TURNS)
def test_a_hand_turns_as_far_as_its_wrist_can(editing, turn):
    poser, frame = editing.poser, editing.frame
    before, after = (np.array(poser.wrist(each, "r")[1:]) for each in (frame, poser.turned(frame, "r", turn, -10)))
    assert np.degrees(np.arccos((before * after).sum(axis=1).min())) == pytest.approx(10, abs=1.5)
    for _ in range(9):
        frame = poser.turned(frame, "r", turn, 20)
        assert not poser.is_strained(frame, "r")


def test_a_palm_that_would_face_along_the_fingers_makes_way(editing):
    frame = editing.poser.directed(editing.frame, "r", "fingers", "forward")
    assert (frame["hand"]["fingers"], frame["hand"]["palm"]) == ("forward", "down")
    assert editing.poser.is_strained(editing.poser.directed(frame, "r", "fingers", "back"), "r")


@pytest.mark.parametrize("more", [{}, {"other": {**FLAT, "offset": [3, -9, 12]}, "touch": "up out"}])
def test_swapping_hands_gives_the_mirror_image_and_twice_gives_the_sign(editing, more):
    def wrists():
        return editing.poser.figure.skeleton.posed(editing.angles())[1][[BONE["l_wrist"], BONE["r_wrist"]]]

    editing.open(Draft.of("x", {"keys": [{"hand": FLAT, **more}]}))
    before = wrists()
    editing.mirror()
    np.testing.assert_allclose(wrists()[0], before[1] * MIRROR, atol=0.003)
    editing.mirror()
    assert not editing.is_unsaved


def test_each_slider_sets_its_own_joint_within_what_a_file_may_hold():
    figure, shapes = load_figure(), REPERTOIRE.signs.shapes
    for digit, joints in JOINTS.items():
        for joint in joints:
            for limit in joint.limits:
                wanted = {each: degrees_of(figure, shapes["flat"], each) for each in JOINTS}
                wanted[digit][joint.at] = limit
                shape = shape_named(bent(figure, shapes, "flat", joint, limit), shapes)
                assert {each: degrees_of(figure, shape, each) for each in JOINTS} == wanted
    assert bent(figure, shapes, bent(figure, shapes, "one", JOINTS["index"][0], 9), JOINTS["index"][0], 0) == "one"


def test_a_resting_thumb_stays_put_when_the_sliders_take_it_over():
    figure, shapes = load_figure(), REPERTOIRE.signs.shapes
    taken = shape_named(altered(shapes, "fist", "thumb", degrees_of(figure, shapes["fist"], "thumb")), shapes)
    np.testing.assert_allclose(shaped(figure, "r", taken), shaped(figure, "r", shapes["fist"]), atol=0.03)


def test_every_change_is_undone_and_redone_and_a_run_is_one_step(editing):
    def drag():
        for up in (1, 2, 3):
            editing.set_hand("drag", offset=[14, up, 12])

    drafts = [editing.draft]
    for change in (
        editing.add_frame,
        drag,
        lambda: editing.set_hand(shape="six"),
        editing.use_shape_throughout,
        lambda: editing.move_frame(-1),
        editing.duplicate_frame,
        lambda: editing.set_field("repeat", 3),
        editing.delete_frame,
        editing.mirror,
    ):
        change()
        assert editing.draft != drafts[-1]
        read(editing.draft, REPERTOIRE)
        drafts.append(editing.draft)
    for step, expected in ((editing.undo, drafts[-2::-1]), (editing.redo, drafts[1:])):
        for draft in expected:
            step()
            assert editing.draft == draft


def test_there_is_always_a_key_frame_and_never_too_many(editing):
    editing.delete_frame()
    assert len(editing.draft.frames) == 1
    for _ in range(MOST_KEYS + 1):
        editing.add_frame()
    assert len(editing.draft.frames) == MOST_KEYS


def test_a_word_that_does_not_find_its_sign_is_named_and_the_sign_still_plays(synth):
    speech, missed = performed(*read(Draft.of("hundred").with_field("words", ["100"]), REPERTOIRE), DEFAULT_HEAD)
    assert ([sign.name for sign in speech.signs], missed) == (["hundred"], "100")
