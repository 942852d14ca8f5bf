"""A head's file with a body in it."""

import json
import struct

import numpy as np
import pytest

from ttavs import InputError
from ttavs.body.bones import BONE
from ttavs.head import HEADS, load_head
from ttavs.head.document import Document
from ttavs.head.encoding import encode
from ttavs.head.gltf import FIRST_BONE

LITE = HEADS["presenter-lite"]


def body(gltf):
    return gltf["extras"]["ttavs"]["body"]


def bone(gltf, name):
    return gltf["nodes"][FIRST_BONE + BONE[name]]


def attributes(gltf):
    return gltf["meshes"][-1]["primitives"][0]["attributes"]


def test_only_a_head_with_a_body_is_of_version_2(tmp_path):
    head = load_head(LITE)
    for version, each in ((2, head), (1, head.framed("head"))):
        (path := tmp_path / f"{version}.glb").write_bytes(encode(each))
        assert Document(path, path.read_bytes()).json["extras"]["ttavs"]["version"] == version
        assert ((again := load_head(path)).body is None, again.parts.keys()) == (version == 1, head.parts.keys())
    np.testing.assert_allclose(load_head(tmp_path / "2.glb").body.skeleton.places, head.body.skeleton.places)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda gltf: body(gltf)["tips"].pop("r_ring"), "'r_ring' is missing"),
        (lambda gltf: body(gltf)["tips"].update(l_index=[0, 1]), "the tip of l_index is not three numbers"),
        (lambda gltf: body(gltf)["tips"].update(l_index=[0, 1, None]), "the tip of l_index is not three numbers"),
        (lambda gltf: bone(gltf, "vl3").update(translation=2), "the place of vl3 is not three numbers"),
        (lambda gltf: bone(gltf, "r_wrist").update(translation=[0, 0, 0]), "r_elbow has no length"),
        (lambda gltf: bone(gltf, "l_thumb3").update(translation=[0, 0, 0]), "l_thumb2 has no length"),
        (lambda gltf: gltf["skins"][0]["joints"].pop(), "other bones"),
        (lambda gltf: gltf["accessors"][0].update(count=9), "a matrix for each bone"),
        (lambda gltf: gltf["accessors"][0].pop("bufferView"), "more than turn and shift"),
        (lambda gltf: body(gltf)["hides"].append("skin"), "hides 'skin', which holds feature points"),
        (lambda gltf: body(gltf)["hides"].append("hat"), "hides 'hat', which is not there"),
        (lambda gltf: body(gltf)["parts"].append("hat"), "a part of its body is not there"),
        (lambda gltf: body(gltf)["parts"].append("skin"), "'skin' is of its body, and has morphs"),
        (lambda gltf: attributes(gltf).update(WEIGHTS_0=attributes(gltf)["NORMAL"]), "four bones and weights"),
        (lambda gltf: gltf["accessors"][attributes(gltf)["WEIGHTS_0"]].pop("bufferView"), "do not come to 1"),
        (lambda gltf: gltf["accessors"][attributes(gltf)["NORMAL"]].update(count=3), "for each vertex"),
    ],
)
def test_a_damaged_body_is_refused_with_its_cause(tmp_path, change, cause):
    data = LITE.read_bytes()
    change(gltf := Document(LITE, data).json)
    text, rest = json.dumps(gltf).encode(), data[20 + struct.unpack_from("<I", data, 12)[0] :]
    header = struct.pack("<4sIII4s", b"glTF", 2, 20 + len(text) + len(rest), len(text), b"JSON")
    (tmp_path / "a.glb").write_bytes(header + text + rest)
    with pytest.raises(InputError, match=f"a.glb is damaged.*{cause}"):
        load_head(tmp_path / "a.glb")
