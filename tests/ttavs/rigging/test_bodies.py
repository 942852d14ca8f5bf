"""An imported avatar keeps its upper body, whatever its rig."""

import re
from functools import cache

import numpy as np
import pytest
from PIL import Image
from scipy.spatial import KDTree

from tests.ttavs.rigging.bodies import MakeHuman
from ttavs import InputError, Synthesizer
from ttavs.body.bones import BONE, BONES, DIGITS, HANDEDNESS
from ttavs.head import load_head
from ttavs.head.encoding import encode
from ttavs.mpeg4 import fap_vector
from ttavs.mpeg4.baps import BAP_COLUMN, BAP_COUNT
from ttavs.rigging.formats.skeleton import Skeleton
from ttavs.rigging.importing import import_head

HUMANOID = {"hips": "pelvis", "head": "head", "neck": "neck_01"}
for side, mark in (("left", "l"), ("right", "r")):
    HUMANOID |= {side + bone: f"{bone.lower()}_{mark}" for bone in ("UpperArm", "LowerArm", "Hand")}
    for digit in DIGITS:
        for number, joint in enumerate(("Proximal", "Intermediate", "Distal"), 1):
            HUMANOID[side + digit.replace("pinky", "little").title() + joint] = f"{digit}_0{number}_{mark}"
T_POSE = {"upperarm_l": (0, 0, 0.83), "upperarm_r": (0, 0, -0.83)}
WHOLE = {
    "twist bones and metacarpals": {"rig": "default"},
    "Mixamo's, on its back in centimetres": {
        "rig": "mixamo",
        "armature": {"scale": [100] * 3, "rotation": [0.5, 0.5, 0.5, 0.5], "translation": [3, 20, 100]},
    },
    "Unreal's": {"rig": "game_engine"},
    "VRM 0 with its arms out": {
        "rig": "game_engine",
        "humanoid": HUMANOID,
        "turns": T_POSE,
        "armature": {"rotation": [0, 1, 0, 0]},
    },
}
LACKING = {
    "short fingers": r"_03_[lr]|clavicle|spine_0[12]",
    "three fingers": "pinky",
    "mittens": "middle|ring|pinky",
    "no fingers": "|".join(DIGITS),
    "no arms": "arm_|clavicle",
}
FACE = fap_vector({"head_yaw": 50_000, "head_pitch": 20_000, "open_jaw": 600})


def posture(**degrees):
    """Both sides alike."""
    baps = np.zeros(BAP_COUNT)
    for name, angle in degrees.items():
        baps[[BAP_COLUMN[each] for each in (name, f"l_{name}", f"r_{name}") if each in BAP_COLUMN]] = angle
    return np.radians(baps) * HANDEDNESS * 1e5


SHRUG = posture(sternoclavicular_abduct=25, shoulder_flexion=-80, elbow_flexion=-90, vt6_tilt=20, vl3_roll=10)


@pytest.fixture(scope="module")
def model(makehuman, tmp_path_factory):
    body, folder = MakeHuman(makehuman), tmp_path_factory.mktemp("bodies")

    def save(name):
        how = WHOLE.get(name) or {"rig": "game_engine", "without": re.compile(LACKING[name]).search}
        return body.save(folder / f"{name}.glb", **how)

    return save


@pytest.fixture(scope="module")
def imported(model):
    return cache(lambda name: import_head(model(name)))


def skin_of(head, baps, *bones):
    """The vertices that follow those bones most, at rest and as they are posed."""
    (part,) = head.body.parts.values()
    is_own = np.isin(part.binding.bones[:, 0], [BONE[bone] for bone in bones])
    return head.posed(part, 0 * FACE, 0 * baps)[is_own], head.posed(part, 0 * FACE, baps)[is_own]


@pytest.mark.parametrize("name", WHOLE)
def test_every_rig_of_one_body_gives_the_same_skeleton_and_moves_the_same_skin(imported, name):
    head, model = imported(name).head, imported("twist bones and metacarpals").head
    assert [line for line in imported(name).report if "body" in line or "finger" in line] == [
        'Its upper body is kept, and gestures with the framing "body".'
    ]
    for side, sign in (("l", 1), ("r", -1)):
        ours, theirs = (each.body.skeleton for each in (head, model))
        for digit in DIGITS:
            assert np.linalg.norm(ours.tips[f"{side}_{digit}"] - theirs.tips[f"{side}_{digit}"]) < 0.03, digit
        hand = skin_of(head, posture(), f"{side}_wrist", f"{side}_middle3")[0] - ours.place(f"{side}_wrist")
        assert (np.ptp(hand, axis=0).argsort().tolist(), hand[:, 1].min() < -0.15) == ([0, 2, 1], True)  # it hangs
        before, after = skin_of(head, posture(index1_flexion=-80), f"{side}_index3")
        assert sign * (before - after)[:, 0].min() > 0.03  # towards the thigh
        np.testing.assert_array_equal(*skin_of(head, posture(index1_flexion=-80), f"{side}_middle3", f"{side}_thumb3"))


@pytest.mark.parametrize("name", WHOLE)
def test_no_seam_opens_between_the_head_and_the_body(imported, name):
    head = imported(name).head.framed("body")
    (body,), (face,) = ([part for part in head.parts.values() if bool(part.binding) == each] for each in (True, False))
    apart, twins = KDTree(body.positions).query(face.positions)
    seam = apart == 0
    assert np.count_nonzero(seam) > 30
    gaps = head.posed(face, FACE, SHRUG)[seam] - head.posed(body, FACE, SHRUG)[twins[seam]]
    assert np.abs(gaps).max() < 2e-5


def test_the_head_alone_is_what_it_would_be_with_no_body(model, imported):
    (path := model("Unreal's")).write_bytes(path.read_bytes().replace(b'"hand_l"', b'"hook_l"'))
    split, whole = imported("Unreal's").head.framed("head"), import_head(path).head
    assert (len(split.parts), len(whole.parts), whole.body) == (2, 1, None)
    ours, theirs = (
        np.vstack([head.posed(part, FACE)[part.triangles].mean(axis=1) for part in head.parts.values()])
        for head in (split, whole)
    )
    assert (len(ours), KDTree(theirs).query(ours)[0].max() < 1e-6) == (len(theirs), True)
    np.testing.assert_array_equal([*split.rest_points.values()], [*whole.rest_points.values()])


@pytest.mark.parametrize(("turn", "joint"), [("elbow_twisting", "elbow"), ("shoulder_twisting", "shoulder")])
def test_a_twisted_arm_keeps_its_girth_though_the_rig_has_no_twist_bones(imported, turn, joint):
    head = imported("Unreal's").head
    limb = [bone.name for bone in BONES if f"l_{joint}" in (bone.name, bone.twin)]
    axis = head.body.skeleton.place(f"l_{joint}")
    before, after = (np.hypot(*(each - axis)[:, ::2].T) for each in skin_of(head, posture(**{turn: 90}), *limb))
    assert np.quantile(after / before, 0.02) > 0.85  # one bone leaves 0.7


@pytest.mark.parametrize(
    ("name", "told", "within_m"),
    [
        ("short fingers", "gestures with", 0.02),
        ("three fingers", "will be wrong: little finger.", 0.045),
        ("mittens", "middle finger, ring finger, little finger.", 0.06),
        ("no fingers", "keep one shape", 0.08),
    ],
)
def test_joints_that_a_rig_lacks_are_made_up_and_it_gestures(imported, tmp_path, name, told, within_m):
    head, report, *_ = imported(name)
    assert told in report[-1]
    whole = imported("Unreal's").head.body.skeleton
    for digit, tip in head.body.skeleton.tips.items():
        assert np.linalg.norm(tip - whole.tips[digit]) < within_m, digit
    (path := tmp_path / "a.glb").write_bytes(encode(head))
    rest = Synthesizer(head=path, framing="body").idle(0.1).baps[0]
    hand = skin_of(load_head(path), rest, "l_wrist")[1].mean(axis=0) - whole.place("vl3")
    assert (abs(hand[0]) < 0.12, hand[2] > 0.1) == (True, True)  # before the belly


def test_hands_with_no_arms_say_so(imported, tmp_path):
    head, report, *_ = imported("no arms")
    assert "no skeleton with two arms" in report[-1]
    (path := tmp_path / "a.glb").write_bytes(encode(head))
    with pytest.raises(InputError, match="no body with arms"):
        Synthesizer(head=path, framing="body").idle(0.1)


def test_a_spine_that_runs_beside_the_one_with_the_arms_bends_too():
    """As Rigify's does, whose last bones are the neck and the head."""
    steps = {"root": 0, **{f"DEF-spine.00{at}": y for at, y in enumerate((0.95, 0.15, 0.2, 0.15, 0.2))}}
    nodes = [
        {"name": name, "translation": [0, y, 0], "children": [at]} for at, (name, y) in enumerate(steps.items(), 1)
    ]
    nodes[0]["children"], nodes[-1]["children"] = [1, 6], []
    nodes.append({"name": "ORG-spine.003", "translation": [0, 1.4, 0], "children": [7, 10]})
    for side, x in (("L", 0.25), ("R", -0.25)):
        for bone in ("upper_arm", "forearm", "hand"):
            children = [] if bone == "hand" else [len(nodes) + 1]
            nodes.append({"name": f"DEF-{bone}.{side}", "translation": [x, 0, 0], "children": children})
    owners = Skeleton({"nodes": nodes, "skins": [{"joints": [*range(len(nodes))]}]}).limbs.owners
    assert [BONES[owners[at]].name for at in range(7)] == ["root", "vl5", "vl3", "vt6", "vt6", "vt6", "vt6"]


def test_the_check_sheet_shows_the_body(ttavs, gl, model, tmp_path):
    code, told, _ = ttavs("head", "import", model("Unreal's"), "-o", "a.glb")
    assert (code, "upper body is kept" in told) == (0, True)
    sheet = np.array(Image.open(tmp_path / "a.check.png"), int)
    rest, wave = np.hsplit(sheet[-300:-50, : sheet.shape[1] // 6 * 2], 2)
    assert 0.03 < (np.abs(rest - wave).max(axis=2) > 30).mean() < 0.3


@pytest.mark.parametrize(
    ("arm", "digits"),
    [
        ("J_Bip_{S}_UpperArm J_Bip_{S}_LowerArm J_Bip_{S}_Hand", "J_Bip_{S}_Thumb{n} J_Bip_{S}_Little{n}"),
        ("CC_Base_{S}_Upperarm CC_Base_{S}_Forearm CC_Base_{S}_Hand", "CC_Base_{S}_Thumb{n} CC_Base_{S}_Pinky{n}"),
        ("DEF-upper_arm.{S} DEF-forearm.{S} DEF-hand.{S}", "DEF-thumb.0{n}.{S} DEF-f_pinky.0{n}.{S}"),
        ("Bip01_{S}_UpperArm Bip01_{S}_Forearm Bip01_{S}_Hand", "Bip01_{S}_Finger0{n} Bip01_{S}_Finger4{n}"),
        ("{s}ShldrBend {s}ForearmBend {s}Hand", "{s}Thumb{n} {s}Pinky{n}"),
        ("{Side}Arm_09 {Side}ForeArm_010 {Side}Hand_011", "{Side}HandThumb{n}_012 {Side}HandPinky{n}_013"),
        ("{側}腕 {側}ひじ {側}手首", "{側}親指{n} {側}小指{n}"),
    ],
)
def test_other_makers_names_for_bones_are_known(arm, digits):
    nodes = [{"name": "chest", "children": []}]

    def chain(parent, names, step):
        for name in names:
            nodes[parent]["children"].append(len(nodes))
            parent = len(nodes)
            nodes.append({"name": name, "children": [], "translation": step})
        return parent

    for side, mark, x in (("Left", "左", 1), ("Right", "右", -1)):
        words = {"S": side[0], "s": side[0].lower(), "Side": side, "側": mark}
        wrist = chain(0, arm.format(**words).split(), [x, 0, 0])
        for digit, z in zip(digits.split(), (1, -1), strict=True):
            chain(wrist, [digit.format(n=n, **words) for n in (1, 2, 3)], [0, 0, z])
    joints = Skeleton({"nodes": nodes, "skins": [{"joints": [*range(len(nodes))]}]}).limbs.joints
    assert (joints["l_shoulder"][0], joints["r_shoulder"][0], len(joints)) == (1, -1, 19)
    assert [joints[name][2] for name in ("l_thumb1", "r_thumb3", "l_pinky2")] == pytest.approx([1, 3, -2])
