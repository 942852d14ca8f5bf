"""The presenters' bodies, as they are committed. Lengths are millimetres."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from ttavs.body.bones import BONE, FINGERS, HANDEDNESS
from ttavs.head import HEADS, load_head
from ttavs.mpeg4 import FAP_COUNT
from ttavs.mpeg4.baps import BAP_COLUMN, BAP_COUNT
from ttavs.mpeg4.points import ANGLE_UNIT_RAD

ARM_POSES = {
    "wave": {"shoulder_abduct": 60, "shoulder_flexion": -40, "shoulder_twisting": 60, "elbow_flexion": -120},
    "forward": {"shoulder_flexion": -90, "sternoclavicular_rotate": -15},
    "folded": {"shoulder_flexion": -40, "shoulder_twisting": -80, "elbow_flexion": -100},
    "shrug": {"sternoclavicular_abduct": 25, "shoulder_abduct": -15, "shoulder_twisting": 50, "elbow_flexion": -90},
    "hanging": {},
    "elbow bent": {"elbow_flexion": -140},
    "palm down": {"elbow_flexion": -90, "elbow_twisting": -90},
    "palm up": {"elbow_flexion": -90, "elbow_twisting": 90},
    "wrist in": {"wrist_flexion": -60},
    "wrist back": {"wrist_flexion": 60},
    "wrist aside": {"wrist_pivot": 35},
}
BOW = {"vl5_tilt": 12, "vl3_tilt": 8, "vt6_tilt": 5}


@pytest.fixture(params=HEADS)
def head(request):
    return load_head(request.param).framed("body")


def baps_of(degrees):
    """An arm's turn is given to both arms."""
    baps = np.zeros(BAP_COUNT)
    for name, angle in degrees.items():
        for each in [name] if name in BAP_COLUMN else [f"l_{name}", f"r_{name}"]:
            baps[BAP_COLUMN[each]] = np.radians(angle) / ANGLE_UNIT_RAD
    return baps * HANDEDNESS


def posed(head, part, degrees=None):
    return 1000 * head.posed(head.parts[part], np.zeros(FAP_COUNT), baps_of(degrees or {}))


def frame_of(head, bone, degrees=None):
    rotations, starts = head.body.skeleton.posed(baps_of(degrees or {}) * ANGLE_UNIT_RAD)
    return rotations[BONE[bone]], 1000 * starts[BONE[bone]]


def share_on(part, bones):
    return (part.binding.weights * np.isin(part.binding.bones, [BONE[bone] for bone in bones])).sum(axis=1)


def girth(triangles, hanging, moved, height):
    """The radius of a circle as large as a level cut through a hanging limb, once the limb has moved."""
    start, end = triangles, np.roll(triangles, -1, axis=1)
    above, next_above = hanging[start, 1] > height, hanging[end, 1] > height

    def cuts(is_cut):
        a, b = start[is_cut], end[is_cut]
        share = (height - hanging[a, 1]) / (hanging[b, 1] - hanging[a, 1])
        return moved[a] + share[:, None] * (moved[b] - moved[a])

    down, up = cuts(above & ~next_above), cuts(~above & next_above)
    assert np.abs((down - up).sum(axis=0)).max() < 0.01, "the cut is not a closed loop"
    return np.sqrt(np.linalg.norm(np.cross(down, up).sum(axis=0)) / (2 * np.pi))


def radii_kept(head, degrees, side="l"):
    """The least share of its radius that is left of the shoulder, the sleeve and the wrist."""
    shoulder, elbow, wrist = (frame_of(head, f"{side}_{bone}")[1][1] for bone in ("shoulder", "elbow", "wrist"))
    middling = {"shoulder_abduct": 20, "elbow_flexion": -70}
    kept = {}
    for name, part, heights in (
        ("sleeve", "body_jacket", np.arange(wrist + 60, (shoulder + elbow) / 2, 8)),
        ("wrist", "body_hands", np.arange(wrist - 16, wrist + 13, 4)),
    ):
        hanging, usual, moved = (posed(head, part, each) for each in ({}, middling, degrees))
        is_arm = share_on(head.parts[part], [name for name in BONE if name[:2] == f"{side}_" and "stern" not in name])
        triangles = head.parts[part].triangles[(is_arm > 0.5)[head.parts[part].triangles].all(axis=1)]
        kept[name] = min(girth(triangles, hanging, moved, y) / girth(triangles, hanging, usual, y) for y in heights)
    before, after = (
        np.linalg.norm(posed(head, "body_jacket", each) - frame_of(head, f"{side}_shoulder", each)[1], axis=1).min()
        for each in (middling, degrees)
    )
    return kept | {"shoulder": after / before}


def enclosure(points, corners):
    """How much of each point's view the triangles fill from behind: 1 inside a closed surface, and 0 outside."""
    a, b, c = (corner - points[:, None] for corner in corners.transpose(1, 0, 2))
    a, b, c = (way / np.linalg.norm(way, axis=2, keepdims=True) for way in (a, b, c))
    halves = np.arctan2((a * np.cross(b, c)).sum(axis=2), 1 + (a * b + b * c + c * a).sum(axis=2))
    return halves.sum(axis=1) / (2 * np.pi)


@pytest.mark.parametrize("pose", ARM_POSES)
def test_no_joint_collapses(head, pose):
    for side in "lr":
        kept = radii_kept(head, ARM_POSES[pose], side)
        assert min(kept.values()) > 0.8, kept


@pytest.mark.parametrize("pose", ["palm down", "palm up", "wrist in", "wrist back", "wrist aside"])
def test_the_wrist_stays_inside_its_cuff(head, pose):
    rotation, elbow = frame_of(head, "l_elbow", ARM_POSES[pose])
    cloth, skin = ((posed(head, part, ARM_POSES[pose]) - elbow) @ rotation for part in ("body_jacket", "body_hands"))
    cuff = cloth[share_on(head.parts["body_jacket"], ["l_elbow"]) > 0.99]
    end = cuff[:, 1].min()
    covered = skin[(share_on(head.parts["body_hands"], ["l_elbow", "l_wrist"]) > 0) & (skin[:, 1] > end)]
    sides = ConvexHull(cuff[cuff[:, 1] < end + 0.5, ::2]).equations
    assert covered[:, 1].max() > end + 17, "the skin ends before the cuff closes round it"
    assert (covered[:, ::2] @ sides[:, :2].T + sides[:, 2]).max() < 0


@pytest.mark.parametrize("degrees", [{}, ARM_POSES["shrug"], ARM_POSES["forward"], BOW])
def test_the_neck_ends_inside_the_jacket(head, degrees):
    _, y, z = posed(head, "skin").T
    lowest = np.argsort(y + 0.3 * z)[:25]  # the collar slopes down to the front
    corners = posed(head, "body_jacket", degrees)[head.parts["body_jacket"].triangles]
    assert enclosure(posed(head, "skin", degrees)[lowest], corners).min() > 0.6


def test_the_collar_rides_on_the_chest_alone(head):
    x, y, _ = posed(head, "body_jacket").T
    is_collar = (np.abs(x) < 64) & (y > -170)
    assert is_collar.sum() > 300
    assert share_on(head.parts["body_jacket"], ["vt6"])[is_collar].min() > 0.999


def test_the_legs_reach_from_inside_the_jacket_to_well_below_the_picture(head):
    legs, bottom = posed(head, "body_legwear"), 1000 * (head.framing.centre[1] - head.framing.half_height)
    assert legs[:, 1].min() < bottom - 250
    corners = posed(head, "body_jacket", BOW)[head.parts["body_jacket"].triangles]
    assert enclosure(posed(head, "body_legwear", BOW)[np.argsort(-legs[:, 1])[:20]], corners).min() > 0.5


def test_straight_fingers_lie_side_by_side_with_shade_between_them(head):
    hands, places = head.parts["body_hands"], posed(head, "body_hands")
    brightness = hands.attributes["color"].mean(axis=1)
    for pair in pairwise(FINGERS):
        height = frame_of(head, f"l_{pair[1]}2")[1][1]
        is_level = np.abs(places[:, 1] - height) < 7
        front, back = (
            np.flatnonzero(is_level & (share_on(hands, [f"l_{finger}{bone}" for bone in "123"]) > 0.9))
            for finger in pair
        )
        assert -1.5 < places[front, 2].min() - places[back, 2].max() < 4
        assert brightness[front[places[front, 2].argmin()]] < 0.8 * brightness[front[places[front, 0].argmax()]]


@pytest.mark.parametrize(("name", "most"), [("presenter", 9000), ("presenter-man", 9000), ("presenter-lite", 4800)])
def test_a_body_is_light_to_draw_and_to_send(name, most):
    counts = {part.name: len(part.triangles) for part in load_head(name).body.parts.values()}
    assert counts.pop("body_hands") < most
    assert sum(counts.values()) < most
    assert HEADS[name].stat().st_size < 5e6
