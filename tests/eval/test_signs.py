"""The signs that ship, on the real meshes. `ttavs-eval measure signs` checks them alone too, and in more orders."""

from itertools import combinations
from math import ceil, floor
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import KDTree

from eval.clearance import Clearance
from eval.gestures import faults_in
from eval.signs import WORDS, each_checked, in_turn, message_bytes, shuffled
from expressions import Repertoire
from expressions.postures import ON_FACE
from ttavs import Synthesizer
from ttavs.body.bones import BONE, FINGERS
from ttavs.body.contact import distances
from ttavs.body.fingers import shaped
from ttavs.body.paths import path_between
from ttavs.body.reaching import mirror_of
from ttavs.body.solving import hand_of, solve
from ttavs.body.vectors import X, Y, across, unit
from ttavs.head import load_figure, load_head

DICTIONARY = Repertoire().signs
SIGNS = list(DICTIONARY.signs.values())
POSTURES = {key.posture: sign.name for sign in SIGNS for movement in sign.movements for key in movement.keys}
HEADS = [Path("presenter"), Path("presenter-man")]
TOUCHES_MM = 4
# Which fingers the thumb touches.
THUMB_ON = {
    **{"d": "middle", "e": "index", "k": "middle", "m": "pinky", "n": "ring", "o": "index middle", "p": "index"},
    **{"q": "index middle", "t": "middle ring", "v": "ring", "w": "pinky"},
}
# What a part of the hand touches, as its sign starts or ends.
CONTACTS = [
    ("家", "end", "r_middle3", "l_middle3"),
    ("书", "start", "r_wrist", "l_wrist"),
    ("朋友", "end", "r_thumb3", "l_thumb3"),
    ("爸爸", "end", "r_thumb3", "mouth"),
    ("妈妈", "end", "r_index3", "mouth"),
    ("学习", "end", "r_middle3", "forehead"),
    ("对不起", "start", "r_index3", "forehead"),
    ("对不起", "end", "r_pinky3", "chest"),
    ("我", "end", "r_index3", "chest"),
]


@pytest.fixture(scope="module", params=HEADS, ids=str)
def signed(request, synth):
    """A presenter, and every sign once."""
    order = shuffled(SIGNS, seed=HEADS.index(request.param))
    return request.param, Synthesizer(head=request.param, framing="body").sign(in_turn(order))


class Skin:
    """The meshes in the first or the last frame of a sign."""

    def __init__(self, head, speech, name, moment):
        self._head = load_head(head).framed("body")
        sign = next(sign for sign in speech.signs if sign.name == name)
        frame = ceil(sign.start * speech.fps) if moment == "start" else floor(sign.end * speech.fps)
        self._frame = speech.faps[frame], speech.baps[frame]
        self._posed = {}

    def on(self, *bones):
        """`(triangles, 3, 3)` that follow those bones. With none, those of the face and the hair."""
        found = []
        for name, part in self._head.parts.items():
            if bool(part.binding) != bool(bones):
                continue
            own = part.triangles
            if part.binding:
                heaviest = part.binding.bones[np.arange(len(part.positions)), part.binding.weights.argmax(axis=1)]
                own = own[np.isin(heaviest, [BONE[bone] for bone in bones])[own].any(axis=1)]
            if len(own):
                if name not in self._posed:
                    self._posed[name] = self._head.posed(part, *self._frame)
                found.append(self._posed[name][own])
        return np.vstack(found)


def nearest(these, those):
    """The millimetres between two sets of triangles, and the point of the second that is nearest to the first."""
    tree = KDTree(these.reshape(-1, 3))
    near = those[np.argsort(tree.query(those.mean(axis=1))[0])[:60]]
    shares = np.array([(a, b, 8 - a - b) for a in range(9) for b in range(9 - a)]) / 8
    points = (shares @ near).reshape(-1, 3)
    gaps = tree.query(points)[0]
    return 1000 * gaps.min(), points[gaps.argmin()]


def closest(figure, angles):
    """The least distance between the balls of two digits, as a share of that at which they would touch."""
    balls, centres = figure.balls["r"], figure.centres(angles)["r"]
    shares = distances(centres, centres) / (balls.radii[:, None] + balls.radii)
    digits = [balls.on(f"{digit}2", f"{digit}3") for digit in ("thumb", *FINGERS)]
    return min(shares[..., one, :][..., other].min() for one, other in combinations(digits, 2))


def test_every_sign_stays_possible_smooth_and_in_the_picture(signed):
    head, speech = signed
    assert {sign.name for sign in speech.signs} == set(DICTIONARY.signs)
    assert faults_in(each_checked(Clearance(load_head(head)), speech)) == []


@pytest.mark.parametrize("head", HEADS, ids=str)
def test_so_does_each_sign_at_the_face_while_the_jaw_moves(synth, head):
    at_face = [
        sign for sign in SIGNS if sign.movement and any(key.posture.hand.at in ON_FACE for key in sign.movement.keys)
    ]
    speech = Synthesizer(head=head, framing="body").synthesize(in_turn(at_face, WORDS))
    assert len(speech.signs) == len(at_face) > 5
    assert faults_in(each_checked(Clearance(load_head(head)), speech)) == []


def test_the_thumb_touches_its_fingers(signed):
    gaps = {}
    for letter, fingers in THUMB_ON.items():
        skin = Skin(*signed, f"letter-{letter}", "end")
        for finger in fingers.split():
            gaps[letter, finger] = nearest(skin.on("r_thumb3"), skin.on(f"r_{finger}2", f"r_{finger}3"))[0]
    assert {case: gap for case, gap in gaps.items() if gap > 2.5} == {}


@pytest.mark.parametrize(("name", "moment", "bone", "place"), CONTACTS)
def test_the_hand_touches_its_place(signed, name, moment, bone, place):
    skin, figure = Skin(*signed, name, moment), load_figure(signed[0])
    target = skin.on() if place in ON_FACE else skin.on("vt6", "vl3") if place == "chest" else skin.on(place)
    gap, where = nearest(skin.on(bone), target)
    assert gap < TOUCHES_MM
    if place in figure.places:
        assert abs(where - figure.places[place])[1] < (1.5 if place == "mouth" else 4) * figure.cm


def test_the_fist_of_teacher_rests_on_the_chest(signed):
    skin = Skin(*signed, "老师", "end")
    fist = skin.on("r_wrist", "r_thumb1", *(f"r_{finger}{number}" for finger in FINGERS for number in "123"))
    assert nearest(fist, skin.on("vt6", "vl3"))[0] < TOUCHES_MM


@pytest.mark.parametrize("head", HEADS, ids=str)
def test_no_joints_limit_turns_a_hand_from_the_way_that_is_written(head):
    figure, misses = load_figure(head), {}
    for posture, name in POSTURES.items():
        for side in "lr":
            hand, turn = hand_of(posture, side), figure.skeleton.posed(solve(figure, posture))[0][BONE[f"{side}_wrist"]]
            fingers, mirror = np.array(hand.fingers), mirror_of(side)
            got = turn @ -Y * mirror, turn @ (-X * mirror) * mirror
            least = min(got[0] @ fingers, got[1] @ unit(across(np.array(hand.palm), fingers)))
            misses[name] = max(misses.get(name, 0), round(np.degrees(np.arccos(min(least, 1)))))
    assert {name: degrees for name, degrees in misses.items() if degrees > 6} == {}


@pytest.mark.parametrize("head", HEADS, ids=str)
def test_no_digit_passes_through_another(head):
    """The balls of digits that only press together overlap by up to a third of their radii."""
    figure = load_figure(head)
    shapes = {posture.hand.shape: name for posture, name in POSTURES.items()}
    assert [name for shape, name in shapes.items() if closest(figure, shaped(figure, "r", shape)) < 0.65] == []


@pytest.mark.parametrize("pair", ["bn", "im", "di", "an", "hw"])
def test_between_two_letters_the_thumb_goes_round_the_fingers(pair):
    """On the straight way between these, it would go through the middle of one."""
    figure, postures = load_figure(), (DICTIONARY.letters[letter].movement.keys[0].posture for letter in pair)
    assert closest(figure, path_between(figure, *postures).angles) > 0.45


def test_the_fingers_of_x_cross():
    figure = load_figure()
    balls, shape = figure.balls["r"], DICTIONARY.letters["x"].movement.keys[0].posture.hand.shape
    index, middle = (figure.centres(shaped(figure, "r", shape))["r"][balls.of_digit(each)] for each in FINGERS[:2])
    assert index[0, 2] > middle[0, 2]
    assert index[-1, 2] < middle[-1, 2] - 0.01


def test_a_message_takes_fewer_bits_a_second_than_the_papers(synth):
    speech = synth.sign("我去学校")
    assert [sign.concept for sign in speech.signs] == ["me", "go", "school"]
    assert 8 * message_bytes(speech) / speech.duration < 1230


@pytest.mark.parametrize(("text", "numbers"), [("35", [30, 5]), ("15", [10, 5]), ("90", [90]), ("0", [0]), ("两", [2])])
def test_a_number_is_its_ten_and_then_its_unit(synth, text, numbers):
    assert [sign.name for sign in synth.sign(text).signs] == [f"number-{number}" for number in numbers]


def test_every_sign_has_a_description_and_a_concept_of_its_own():
    assert all(sign.description and sign.concept for sign in SIGNS)
    assert len({sign.concept for sign in SIGNS}) == len(SIGNS)
    assert set(DICTIONARY.letters) == {*"abcdefghijklmnopqrstuvwxyzêü", "zh", "ch", "sh", "ng"}
