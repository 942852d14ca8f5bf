"""How an avatar's own shapes are named, chosen and driven."""

import json
import struct
from dataclasses import replace

import numpy as np
import pytest

from ttavs import InputError
from ttavs.animation import still
from ttavs.head import load_head
from ttavs.head.arkit import NAMES
from ttavs.render.stills import pose
from ttavs.rigging.avatar.driving import driven
from ttavs.rigging.avatar.mesh import shapes_of
from ttavs.rigging.formats.shape_names import standard_name, standard_shapes
from ttavs.rigging.formats.shapes_file import read_shapes
from ttavs.rigging.geometry.cutting import depths
from ttavs.rigging.geometry.meshes import grid_triangles
from ttavs.rigging.geometry.textures import painted
from ttavs.rigging.importing import import_head
from visemes import phone_steps


@pytest.fixture
def repacked(samples, tmp_path):
    """A copy of the ARKit avatar with only some of its shapes, in the order and under the names given."""

    def repack(names, still_parts=(), bones=True):
        data = (samples / "arkit.glb").read_bytes()
        end = 20 + struct.unpack_from("<I", data, 12)[0]
        gltf = json.loads(data[20:end])
        (mesh,) = gltf["meshes"]
        gltf["nodes"] = [node if bones else node | {"name": "part"} for node in gltf["nodes"]]
        for at, primitive in enumerate(mesh["primitives"]):
            targets = [primitive["targets"][NAMES.index(name)] for name in names]
            primitive["targets"] = [{} for _ in names] if at in still_parts else targets
        mesh["extras"] = {"targetNames": [*names.values()]} if isinstance(names, dict) else {}
        text = json.dumps(gltf).encode()
        chunks = struct.pack("<I4s", len(text), b"JSON") + text + data[end:]
        (tmp_path / "a.glb").write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks)
        return tmp_path / "a.glb"

    return repack


def weights(head, faps):
    """Of the shapes that move something."""
    moving = shapes_of([*head.parts.values()])
    found = zip(head.drive.shapes, head.drive.weights(faps[None].astype(float))[0], strict=True)
    return {name: weight for name, weight in found if name in moving}


def vertices(head, faps):
    return np.concatenate([head.posed(part, faps) for part in head.parts.values()])


@pytest.mark.parametrize(
    ("written", "name"),
    [
        *zip("あいうえお", ("aa", "ih", "ou", "ee", "oh"), strict=True),
        ("まばたき", "eyeBlink"),
        ("V_Open", "aa"),
        ("V_Tight-O", "oh"),
        ("V_Dental_Lip", "viseme_FF"),
        ("A25_Jaw_Open", "jawOpen"),
        ("A14_Eye_Blink_Left", "eyeBlinkLeft"),
        ("Brow_Drop_R", "browDownRight"),
        ("Mouth_L", "mouthLeft"),
        ("mouthOpen", "jawOpen"),
        ("mouthSmile", "mouthSmile"),
        ("blendShape1.eyeBlink_L", "eyeBlinkLeft"),
        ("mouthSmile.R.001", "mouthSmileRight"),
        ("AA_VI_01_PP", "viseme_PP"),
        ("vrc.v_ou", "viseme_U"),
        ("Face.M_F00_000_00_Fcl_MTH_A", "aa"),
        ("Ｊｏｙ", "happy"),
        ("male", None),
        ("17", None),
    ],
)
def test_makers_names_are_known(written, name):
    assert standard_name(written) == name


def test_the_nearest_name_wins_and_pieces_are_joined():
    names = ["mouthOpen", "jawOpen", "browInnerUp_L", "browInnerUp_R", "cheekPuff_L", "cheekPuff"]
    assert standard_shapes(names) == {"jawOpen": [1], "browInnerUp": [2, 3], "cheekPuff": [5]}


def test_each_of_oculus_s_visemes_is_the_strongest_for_its_own_sound(made):
    head = load_head(made("oculus.glb"))
    sounds = ["sil", "b", "f", "d", "g", "zh", "z", "l", "er", "a", "ei", "i", "o", "u"]
    poses = [*map(pose, sounds), still([], phone_steps("TH")[0].viseme)]
    names = ("sil", "PP", "FF", "DD", "kk", "CH", "SS", "nn", "RR", "aa", "E", "I", "O", "U", "TH")
    for name, faps in zip(names, poses, strict=True):
        visemes = {shape: weight for shape, weight in weights(head, faps).items() if shape.startswith("viseme")}
        assert visemes[f"viseme_{name}"] > 0.55, name
        assert sum(visemes.values()) == pytest.approx(1, abs=0.02), name


def test_one_family_of_shapes_moves_the_mouth(made):
    with_visemes, with_arkit = (set(weights(load_head(made(name)), pose())) for name in ("oculus.glb", "arkit.glb"))
    assert with_visemes.isdisjoint({"jawOpen", "mouthPucker", "mouthFunnel", "mouthStretchLeft"})
    assert {"viseme_U", "mouthSmileLeft", "browDownLeft"} <= with_visemes
    assert {"jawOpen", "mouthPucker"} <= with_arkit


def test_on_a_vrm_a_b_and_f_differ_and_joy_is_no_ee(made):
    head = load_head(made("vrm1.vrm"))
    a, b, f = (vertices(head, pose(viseme)) for viseme in "abf")
    assert min(np.abs(one - other).max() for one, other in ((a, b), (a, f), (b, f))) > 0.0015
    smiling = weights(head, pose("sil", "joy"))
    assert (smiling["mouthSmileLeft"] > 0.5, smiling["viseme_I"] < 0.05) == (True, True)
    assert weights(head, pose("i", "joy"))["viseme_I"] <= weights(head, pose("i"))["viseme_I"]


def test_a_mouth_that_is_drawn_open_stays_so_at_rest_and_shuts_for_b():
    y, x = np.mgrid[30:-70:-1.0, -50:51:2.0].reshape(2, -1)
    places = np.column_stack([x, y, np.where((np.abs(x) < 14) & (np.abs(y + 30) < 4), -5.0, 13.0)]) / 1000
    drop = np.outer((y < -30) * np.exp(-np.square(x / 20) - np.square((y + 34) / 12)), (0, -0.004, 0))
    face = replace(painted("face", places, grid_triangles(100, 51)[:, ::-1], None), morphs={"aa": drop})
    head, _ = driven([face], None)

    def opening_mm(viseme):
        line = np.outer(np.arange(-45, -15, 0.1), (0, 1))
        return np.count_nonzero(depths(1000 * vertices(head, pose(viseme)), face.triangles, line)[0] < 5) / 10

    rest, b, f, a = map(opening_mm, ("sil", "b", "f", "a"))
    assert (rest > 6, b < 0.5, 2 < f < rest - 2, a > rest + 2) == (True,) * 4, (rest, b, f, a)


def test_a_shape_for_both_sides_is_split_and_a_lone_opener_opens_as_far_as_ours(repacked):
    head = import_head(repacked({"jawOpen": "mouthOpen", "browInnerUp": "mouthSmile"})).head
    left = weights(head, pose(face="au=12L"))
    assert (left["mouthSmileLeft"] > 0.5, left["mouthSmileRight"]) == (True, 0)
    assert 0.010 < (vertices(head, pose()) - vertices(head, pose("a")))[:, 1].max() < 0.025


def test_teeth_that_the_shapes_leave_behind_follow_the_chin(repacked):
    head = import_head(repacked({"jawOpen": "A25_Jaw_Open"}, still_parts=(3, 4, 5))).head
    *_, upper, lower, tongue = (
        1000 * (head.posed(part, pose()) - head.posed(part, pose("a")))[:, 1].mean() for part in head.parts.values()
    )
    assert (upper, 8 < lower < 20, 8 < tongue < 20) == (0, True, True), (lower, tongue)


def test_eyeballs_with_no_bone_or_shape_turn(repacked):
    head = import_head(repacked(dict(zip(NAMES, NAMES, strict=True)), bones=False)).head
    for ball in [*head.parts.values()][1:3]:
        moves = 1000 * (head.posed(ball, pose(face='<gaze to="left"/>')) - head.posed(ball, pose()))
        assert moves[ball.positions[:, 2].argmax(), 0] > 3
        assert np.abs(moves.mean(axis=0)).max() < 1


@pytest.mark.parametrize(("order", "called"), [(NAMES, "Apple's"), (sorted(NAMES), "alphabetical")])
def test_unnamed_shapes_are_known_by_their_order(made, repacked, order, called):
    imported, faps = import_head(repacked(order)), pose("a", "doubtful")
    assert [called in warning for warning in imported.warnings] == [True]
    np.testing.assert_allclose(vertices(imported.head, faps), vertices(load_head(made("arkit.glb")), faps), atol=1e-5)


def test_shapes_in_no_known_order_are_listed_and_a_file_names_them(repacked, ttavs, tmp_path):
    order = np.random.default_rng(1).permutation(NAMES).tolist()
    model = repacked(order)
    assert any("cut apart" in each and "--shapes" in each and " 50, 51" in each for each in import_head(model).warnings)

    jaw, left, right = map(order.index, ("jawOpen", "eyeBlinkLeft", "eyeBlinkRight"))
    (tmp_path / "a.toml").write_text(f'[shapes]\nJaw_Open = {jaw}\n"まばたき" = [{left}, "{right}"]', "utf-8-sig")
    code, told, _ = ttavs("head", "import", model, "--shapes", "a.toml", "-o", "head.glb")
    _, used, ignored, *_ = told.splitlines()
    assert (code, "eyeBlink" in used, "jawOpen" in used) == (0, True, True)
    assert (ignored.startswith("Shapes ignored"), ignored.count(",") + 1) == (True, 1 + 52 - 3)
    assert weights(load_head(tmp_path / "head.glb"), pose(face="au=43L"))["eyeBlinkLeft"] > 0.95


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('jawOpen = "open"', r"needs a table \[shapes\]"),
        ('[shapes]\njawOpn = "张开"', 'Did you mean "jawOpen"'),
        ('[shapes]\n"张开" = "jawOpen"', "standard name comes first"),
        ('[shapes]\njawOpen = "Kye 1"', 'no shape "Kye 1".*Did you mean "Key 1"'),
        ('[shapes]\njawOpen = { "Key 1" = nan }', "table of weights"),
        ("[shapes]\njawOpen = true", "name or number"),
        ("version = 2\n[shapes]", "version 2"),
        ("[shapes]\njawOpen = Key 1", "line 2"),
    ],
)
def test_a_bad_shapes_file_is_refused(tmp_path, text, cause):
    (tmp_path / "a.toml").write_text(text, "utf-8")
    with pytest.raises(InputError, match=cause):
        read_shapes(tmp_path / "a.toml", {"张开", "Key 1"})
