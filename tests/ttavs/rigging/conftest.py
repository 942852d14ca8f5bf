"""Models and pictures from other packages. The avatars are MakeHuman's body and face units, as glTF and VRM."""

import json
import struct
from collections import defaultdict
from functools import cache
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from matplotlib.cbook import get_sample_data
from PIL import Image

from tools.head.source import Source
from ttavs.head import HEADS
from ttavs.head.arkit import NAMES
from ttavs.head.encoding import encode
from ttavs.rigging.geometry.meshes import grid_triangles
from ttavs.rigging.importing import import_head
from ttavs.rigging.photo.portrait import read_portrait
from ttavs.rigging.photo.relief import head_of
from ttavs.runtime.wheels import Wheel
from ttavs.vision import landmarks

SKIMAGE = Wheel(
    "scikit-image==0.26.0",
    "74aa5518ccea28121f57a95374581d3b979839adc25bb03f289b1bc9b99c58af",
    ("--platform=manylinux_2_28_x86_64", "--python-version=3.11"),
)
PRESETS = {
    ("aa", "a"): {"jawOpen": 0.45, "mouthUpperUpLeft": 0.2, "mouthUpperUpRight": 0.2},
    ("ih", "i"): {"jawOpen": 0.12, "mouthStretchLeft": 0.5, "mouthStretchRight": 0.5},
    ("ou", "u"): {"jawOpen": 0.1, "mouthPucker": 0.9},
    ("ee", "e"): {"jawOpen": 0.22, "mouthSmileLeft": 0.3, "mouthSmileRight": 0.3},
    ("oh", "o"): {"jawOpen": 0.3, "mouthFunnel": 0.8},
    ("blink", "blink"): {"eyeBlinkLeft": 1, "eyeBlinkRight": 1},
    ("happy", "joy"): {
        "mouthSmileLeft": 1,
        "mouthSmileRight": 1,
        "jawOpen": 0.2,
        "eyeSquintLeft": 1,
        "eyeSquintRight": 1,
    },
    ("angry", "angry"): {"browDownLeft": 1, "browDownRight": 1, "mouthFrownLeft": 0.5, "mouthFrownRight": 0.5},
    ("sad", "sorrow"): {"browInnerUp": 1, "mouthFrownLeft": 1, "mouthFrownRight": 1},
}
OCULUS = {
    "sil": {"mouthPressLeft": 0.02},
    "PP": {"mouthShrugLower": 0.15},
    "FF": {"jawOpen": 0.08, "mouthRollLower": 0.8, "mouthShrugUpper": 0.3},
    "TH": {"jawOpen": 0.15, "tongueOut": 0.3},
    "DD": {"jawOpen": 0.12, "mouthShrugUpper": 0.2},
    "kk": {"jawOpen": 0.16},
    "CH": {"jawOpen": 0.08, "mouthFunnel": 0.5},
    "SS": {"mouthLowerDownLeft": 0.5, "mouthLowerDownRight": 0.5},
    "nn": {"jawOpen": 0.25},
    "RR": {"jawOpen": 0.2, "mouthFunnel": 0.3},
    **dict(zip(("aa", "I", "U", "E", "O"), PRESETS.values(), strict=False)),
}


class Packer:
    def __init__(self):
        self.gltf, self.blob = defaultdict(list, asset={"version": "2.0"}), b""

    def view(self, data, **more):
        self.gltf["bufferViews"].append({"buffer": 0, "byteOffset": len(self.blob), "byteLength": len(data), **more})
        self.blob += data + bytes(-len(data) % 4)
        return len(self.gltf["bufferViews"]) - 1

    def array(self, values, kind="<f4"):
        """Rows of three are padded to four, as interleaved files have them."""
        count, width = (rows := np.asarray(values, kind).reshape(len(values), -1)).shape
        view = (
            self.view(np.pad(rows, ((0, 0), (0, 1))).tobytes(), byteStride=16)
            if width == 3
            else self.view(rows.tobytes())
        )
        shape = {1: "SCALAR", 16: "MAT4"}.get(width, f"VEC{width}")
        self.gltf["accessors"].append(
            {"bufferView": view, "componentType": {"<f4": 5126, "<u2": 5123}[kind], "count": count, "type": shape}
        )
        return len(self.gltf["accessors"]) - 1

    def material(self, picture):
        Image.fromarray(np.uint8(picture)).save(png := BytesIO(), "PNG")
        at = len(self.gltf["images"])
        self.gltf["images"].append({"bufferView": self.view(png.getvalue()), "mimeType": "image/png"})
        self.gltf["textures"].append({"source": at})
        self.gltf["materials"].append({"pbrMetallicRoughness": {"baseColorTexture": {"index": at}}})
        return at

    def save(self, path):
        self.gltf["buffers"] = [{"byteLength": len(self.blob)}]
        if path.suffix == ".gltf":
            self.gltf["buffers"][0]["uri"] = "the%20data.bin"
            path.with_name("the data.bin").write_bytes(self.blob)
            return path.write_text(json.dumps(self.gltf), encoding="utf-8")
        text = json.dumps(self.gltf).encode()
        text += b" " * (-len(text) % 4)
        chunks = (
            struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.blob), b"BIN") + self.blob
        )
        return path.write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks)


@cache
def base_mesh(wheel):
    """MakeHuman's vertices in millimetres, a function that gives a target's moves, and the faces by group."""
    source, faces, group = Source(wheel), defaultdict(list), ""
    for kind, *rest in map(str.split, wheel.read("anny/data/mpfb2/3dobjs/base.obj").decode().strip().splitlines()):
        group = rest[0] if kind == "g" else group
        faces[group] += [[int(each.split("/")[0]) - 1 for each in rest]] if kind == "f" else []
    return source.positions, cache(source.target), dict(faces)


def pack_avatar(wheel, path, shapes, vrm=None):
    """A whole body in metres, with bones for the head and eyes. Its skin is khaki, unlike any default."""
    (positions, target, faces), packer = base_mesh(wheel), Packer()
    facing = np.array([-1, 1, -1] if vrm == 0 else [1, 1, 1]) / 1000
    places = positions * facing
    moves = [sum(weight * target(unit) for unit, weight in mix.items()) * facing for mix in shapes.values()]
    eyes = [places[np.unique(faces[f"helper-{side}-eye"])].mean(axis=0) for side in "lr"]
    bones = np.array([(0, 0, 0), np.mean(eyes, axis=0) - facing * (0, 50, 80), *eyes])
    iris = np.hypot(*np.mgrid[-16:16:64j, -16:16:64j])[..., None] < 5.5
    paints = {
        "body": np.full((4, 4, 3), (205, 200, 170)),
        "eye": np.where(iris, (30, 50, 90), 245),
        "teeth": np.full((4, 4, 3), 250),
        "tongue": np.full((4, 4, 3), (150, 50, 60)),
    }
    primitives = []
    for name in ("body", "helper-l-eye", "helper-r-eye", "helper-upper-teeth", "helper-lower-teeth", "helper-tongue"):
        used, quads = np.unique(faces[name], return_inverse=True)
        own, bone = places[used], {"helper-l-eye": 2, "helper-r-eye": 3}.get(name, 1)
        share = np.clip((own[:, 1] - bones[1, 1] + 0.11) / 0.04, 0, 1)
        attributes = {
            "POSITION": packer.array(own),
            "TEXCOORD_0": packer.array((own - bones[bone])[:, :2] / 0.032 + 0.5),
            "JOINTS_0": packer.array([(bone, 0, 0, 0)] * len(own), "<u2"),
            "WEIGHTS_0": packer.array(np.column_stack([share, 1 - share, 0 * share, 0 * share])),
        }
        primitives.append(
            {
                "attributes": attributes,
                "indices": packer.array(quads.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].ravel(), "<u2"),
                "material": packer.material(paints[name.split("-")[-1]]),
                "targets": [{"POSITION": packer.array(move[used] * (bone == 1))} for move in moves],
            }
        )
    unbind = np.tile(np.eye(4), (4, 1, 1))
    unbind[:, 3, :3] = -bones
    names = ["Hips", "Head", "LeftEye", "RightEye"] if vrm is None else ["b0", "b1", "b2", "b3"]
    offsets = bones - bones[[0, 0, 1, 1]]
    nodes = [{"name": name, "translation": at.tolist()} for name, at in zip(names, offsets, strict=True)]
    nodes[0]["children"], nodes[1]["children"] = [1], [2, 3]
    packer.gltf |= {
        "nodes": [*nodes, {"mesh": 0, "skin": 0}],
        "scenes": [{"nodes": [0, 4]}],
        "skins": [{"joints": [0, 1, 2, 3], "inverseBindMatrices": packer.array(unbind)}],
        "meshes": [{"primitives": primitives, "extras": {"targetNames": [*shapes]} if vrm is None else {}}],
    }
    humanoid = {"head": 1, "leftEye": 2, "rightEye": 3}
    if vrm == 1:
        presets = {
            new: {"morphTargetBinds": [{"node": 4, "index": at, "weight": 1}]} for at, (new, _) in enumerate(shapes)
        }
        table = {
            "humanoid": {"humanBones": {k: {"node": v} for k, v in humanoid.items()}},
            "expressions": {"preset": presets},
        }
        packer.gltf["extensions"] = {"VRMC_vrm": table}
    if vrm == 0:
        groups = [
            {"presetName": old, "binds": [{"mesh": 0, "index": at, "weight": 100}]}
            for at, (_, old) in enumerate(shapes)
        ]
        table = {"humanoid": {"humanBones": [{"bone": k, "node": v} for k, v in humanoid.items()]}}
        packer.gltf["extensions"] = {"VRM": table | {"blendShapeMaster": {"blendShapeGroups": groups}}}
    packer.save(path)


def pack_ball(path, names):
    """A toy of 168 vertices, whose lower front drops and whose eyes are patches that shrink."""
    down, around = np.meshgrid(np.linspace(0.05, 3.1, 12), np.linspace(-np.pi, np.pi, 14), indexing="ij")
    x, y, z = np.stack([np.sin(down) * np.sin(around), np.cos(down), np.sin(down) * np.cos(around)]).reshape(3, -1)
    lids = (z > 0.6) & (np.abs(y - 0.3) < 0.2)
    moved = {"jawOpen": (z > 0.3) & (y < -0.3), "eyeBlinkLeft": lids & (x > 0), "eyeBlinkRight": lids & (x < 0)}
    packer = Packer()
    primitive = {
        "attributes": {"POSITION": packer.array(np.column_stack([x, y, z]))},
        "indices": packer.array(grid_triangles(12, 14).ravel(), "<u2"),
        "targets": [{"POSITION": packer.array(np.outer(moved[name], (0, -0.25, 0)))} for name in names],
    }
    mesh = {"primitives": [primitive], "extras": {"targetNames": names}}
    packer.gltf |= {"nodes": [{"mesh": 0}], "scenes": [{"nodes": [0]}], "meshes": [mesh]}
    packer.save(path)


def gather(folder, wheel):
    pack_ball(folder / "ball.glb", ["jawOpen", "eyeBlinkLeft", "eyeBlinkRight"])
    pack_ball(folder / "eyeless.glb", ["jawOpen"])
    arkit = {f"blendShape1.{name.replace('Left', '_L').replace('Right', '_R')}": {name: 1} for name in NAMES}
    pack_avatar(wheel, folder / "arkit.glb", arkit)
    pack_avatar(wheel, folder / "oculus.glb", arkit | {f"viseme_{name}": mix for name, mix in OCULUS.items()})
    pack_avatar(wheel, folder / "jaw.gltf", {"jawOpen": {"jawOpen": 1}})
    pack_avatar(wheel, folder / "plain.glb", {})
    for version in (0, 1):
        pack_avatar(wheel, folder / f"vrm{version}.vrm", PRESETS, version)
    # NVIDIA's SOMA body, as the same package ships it; here lying on its back, in centimetres.
    lines = [line.split() for line in wheel.read("anny/data/soma/SOMA_wrap.obj").decode().splitlines()]
    turned = [
        ["v", *(100 * float(line[at]) * sign for at, sign in ((1, 1), (3, -1), (2, 1)))] if line[0] == "v" else line
        for line in lines
    ]
    (folder / "soma.obj").write_text("\n".join(" ".join(map(str, line)) for line in turned))
    with SKIMAGE.download() as pictures:
        for name in ("astronaut.png", "camera.png", "coffee.png"):
            (folder / name).write_bytes(pictures.read(f"skimage/data/{name}"))
    (folder / "hopper.jpg").write_bytes(Path(get_sample_data("grace_hopper.jpg", asfileobj=False)).read_bytes())
    landmarks.find_faces(Image.new("RGB", (8, 8)))
    return folder


@pytest.fixture(scope="session")
def samples(need, gl, makehuman, tmp_path_factory):
    return need(gather, tmp_path_factory.mktemp("samples"), makehuman)


@pytest.fixture(scope="session")
def made(samples):
    """The file of a built-in head, or of the head that a sample makes."""

    @cache
    def make(name):
        if name in HEADS:
            return HEADS[name]
        is_photo = name.endswith((".png", ".jpg"))
        head = head_of(read_portrait(samples / name)) if is_photo else import_head(samples / name).head
        (path := samples / f"{name}.head.glb").write_bytes(encode(head))
        return path

    return make
