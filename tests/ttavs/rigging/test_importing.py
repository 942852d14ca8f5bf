import json
import shutil

import numpy as np
import pytest
from PIL import Image

from ttavs import InputError
from ttavs.head import load_head
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import pose
from ttavs.rigging.formats.obj import read_obj
from ttavs.rigging.formats.points_file import NEEDED, read_points, written
from ttavs.rigging.importing import import_head

SQUARE = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 1\nusemtl 皮肤\nf 1/1 2/1 3/2 -1/-1\n"
FOUR = '[points]\n"3.5" = [3, 0, 0]\n"3.6" = [-3, 0, 0]\n"2.4" = [2.4, -6.5, 0]\n"2.5" = [-2.4, -6.5, 0]\n'


@pytest.fixture
def changed(samples, tmp_path):
    """A copy of a .gltf model in a folder of its own, after a function has changed its JSON."""

    def change(function):
        (folder := tmp_path / "model").mkdir()
        shutil.copy(samples / "the data.bin", folder)
        shutil.copy(samples / "the data.bin", tmp_path / "outside.bin")
        (folder / "link.bin").symlink_to(tmp_path / "outside.bin")
        function(gltf := json.loads((samples / "jaw.gltf").read_text()))
        (folder / "a.gltf").write_text(json.dumps(gltf))
        return folder / "a.gltf"

    return change


def test_it_says_what_it_found_and_what_will_not_move(samples):
    stance, found, lacking, still, body = import_head(samples / "jaw.gltf").report
    assert stance == "Its units are m. Up is y, and it faces z."
    assert ("jawOpen" in found, "eyeBlinkLeft" in lacking) == (True, True)
    assert ("the left eyelid" in still, "the gaze" in still) == (True, False)  # its eyes have bones
    assert "cannot gesture" in body
    assert "faces -z" in import_head(samples / "vrm0.vrm").report[0]


@pytest.mark.parametrize("name", ["ball.glb", "eyeless.glb"])
def test_a_toy_with_no_human_face_is_driven_too(made, name):
    renderer = Renderer(Look(made(name), size=(200, 200)))
    rest, shut, wide = (renderer.draw(pose(viseme)).astype(int) for viseme in ("sil", "b", "a"))
    assert np.count_nonzero(np.abs(wide - rest) > 12) > 200 + 10 * np.count_nonzero(np.abs(shut - rest) > 12)


def test_a_mesh_s_points_can_be_corrected_and_are_never_overwritten(ttavs, samples, tmp_path):
    command = "head", "import", samples / "soma.obj", "-o", "a.glb"
    code, told, _ = ttavs(*command)
    assert (code, told.splitlines()[0]) == (0, "Its units are cm. Up is z, and it faces -y.")
    assert Image.open(tmp_path / "a.check.png").width > 1500
    before, points = load_head(tmp_path / "a.glb").rest_points, read_points(tmp_path / "a.points.toml")
    points["4.3"][2] += 0.9
    (tmp_path / "a.points.toml").write_text(corrected := written(points), encoding="utf-8-sig")
    assert ttavs(*command, "--points", "a.points.toml")[0] == 0
    after = load_head(tmp_path / "a.glb").rest_points
    assert after["4.3"][1] - before["4.3"][1] == pytest.approx(0.009, abs=0.004)
    np.testing.assert_allclose(after["4.4"], before["4.4"], atol=1e-3)
    assert (tmp_path / "a.points.toml").read_text(encoding="utf-8-sig") == corrected

    (tmp_path / "four.toml").write_text(written({name: points[name] for name in NEEDED}))
    head = import_head(samples / "soma.obj", points=tmp_path / "four.toml", units="MM").head
    assert 10 * 1024 * head.fapu["ES"] == pytest.approx(np.linalg.norm(before["3.5"] - before["3.6"]), rel=0.05)
    np.testing.assert_allclose(10 * head.rest_points["2.2"], before["2.2"], atol=0.002)

    (tmp_path / "far.toml").write_text(written({name: points[name] + 1000 for name in NEEDED}))
    with pytest.raises(InputError, match="not on the model"):
        import_head(samples / "soma.obj", points=tmp_path / "far.toml")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FOUR.replace('"2.5"', '"2.50"'), '"2.50" is not one of the points'),
        (FOUR.replace("[3, 0, 0]", "[3, 0]"), "three numbers"),
        (FOUR.replace("[3, 0, 0]", "[-9, 0, 0]"), "face's own left"),
        (FOUR.replace('"2.5"', "#"), "right corner"),
        ("version = 2\n" + FOUR, "version 2"),
        (FOUR + "=", "line 6"),
    ],
)
def test_a_bad_points_file_is_refused(tmp_path, text, cause):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_points(tmp_path / "a.toml")


def test_a_point_s_name_needs_no_quotes_and_a_comment_may_be_in_any_encoding(tmp_path):
    (tmp_path / "a.toml").write_text(FOUR.replace('"', "") + "2.10 = [0, -10, 1] # é\n", "cp1252")
    assert read_points(tmp_path / "a.toml")["2.10"].tolist() == [0, -10, 1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda gltf: gltf["asset"].update(version="1.0"), "only glTF 2"),
        (lambda gltf: gltf["accessors"][0].update(count=10**6), "runs past the end"),
        (lambda gltf: gltf["accessors"][0].update(count=10**12), "limit"),
        (lambda gltf: gltf["nodes"][1].update(children=[0]), "damaged"),
        (lambda gltf: gltf["buffers"][0].update(uri="gone.bin"), "gone.bin: No such file"),
        (lambda gltf: gltf["meshes"][0].update(primitives=[]), "no triangles"),
    ],
)
def test_a_model_that_cannot_be_read_is_refused_with_its_cause(changed, change, cause):
    with pytest.raises(InputError, match=cause):
        import_head(changed(change))


@pytest.mark.parametrize(
    "uri", ["../outside.bin", "%2e%2e/outside.bin", "..\\outside.bin", "link.bin", "{}", "file://{}", "x-any:a.bin"]
)
def test_a_model_reads_nothing_outside_its_folder(changed, tmp_path, uri):
    with pytest.raises(InputError, match="outside its folder"):
        import_head(changed(lambda gltf: gltf["buffers"][0].update(uri=uri.format(tmp_path / "outside.bin"))))


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("gbk", "\r\n")])
def test_an_obj_keeps_its_picture_though_it_names_a_path_of_another_machine(tmp_path, encoding, line_end):
    (tmp_path / "a.obj").write_text(SQUARE, encoding, newline=line_end)
    (tmp_path / "a.mtl").write_text("newmtl 皮肤\nmap_Kd -s 1 1 1 C:\\art\\my skin.png\n", encoding, newline=line_end)
    Image.new("RGB", (4, 4), "blue").save(tmp_path / "my skin.png")
    (part,) = read_obj(tmp_path / "a.obj", warnings := []).parts
    assert (len(part.triangles), warnings, part.attributes["uv"].tolist()) == (2, [], [[0, 1], [0, 1], [1, 0], [1, 0]])
    assert len(part.images["albedo"]) > 100


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.obj", SQUARE + "f 1 2 9\n", 'line 10: cannot read "f 1 2 9"'),
        ("a.obj", "mtllib ../a.mtl\n", "outside its folder"),
        ("a.obj", SQUARE, "No face was found.*--points"),
        ("a.glb", "glTF", "damaged"),
        ("a.fbx", "", r"\.vrm, \.obj"),
    ],
)
def test_a_file_with_no_face_in_it_is_refused(samples, tmp_path, name, text, cause):
    (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        import_head(tmp_path / name)


def test_a_model_is_never_replaced_by_its_head_nor_taken_for_one(ttavs, samples, tmp_path):
    shutil.copy(samples / "plain.glb", tmp_path / "a.glb")
    assert "would replace" in ttavs("head", "import", "a.glb", "-o", "a.glb")[2]
    with pytest.raises(InputError, match="ttavs head import"):
        load_head(tmp_path / "a.glb")
