"""Reads a head's file. Each FAP is a morph target named after it, and the calibration is in `extras.ttavs`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ttavs.body.bones import BONES, DIGITS, HEAD_BONE, SIDES
from ttavs.body.skeleton import Skeleton
from ttavs.datatypes.arrays import Array
from ttavs.errors import InputError
from ttavs.head.document import Document, blaming, read_bytes
from ttavs.head.drive import Drive
from ttavs.head.model import SHADERS, Binding, Body, Framing, Head, Part
from ttavs.mpeg4 import COLUMN, FAPS

VERSION, VERSION_WITH_BODY = 1, 2
FIRST_BONE = 4  # among the skin's joints, after the shoulders, the head and the eyes
ATTRIBUTES = {"uv": "TEXCOORD_0", "color": "COLOR_0", "tangent": "TANGENT", "gloss": "_GLOSS", "shading": "_SHADING"}
_SHORTEST_BONE = 0.002  # of the arm's length
_ADVICE = "`ttavs head import` makes a head of a model."


def full_weight(morph: str) -> int:
    """The value that a glTF weight of 1 stands for."""
    return FAPS[COLUMN[morph]].full_weight if morph in COLUMN else 1


def read_head(path: Path) -> Head:
    if not (data := read_bytes(path)).startswith(b"glTF"):
        raise InputError(f"{path} is not a binary glTF (.glb) file. {_ADVICE}")
    with blaming(path):
        document = Document(path, data)
        calibration = document.json.get("extras", {}).get("ttavs")
        if calibration is None:
            raise InputError(f"{path} has no MPEG-4 calibration. {_ADVICE}")
        if (version := calibration["version"]) not in (VERSION, VERSION_WITH_BODY):
            raise InputError(f"{path} is a head of version {version}, and this ttavs reads versions 1 and 2.")
        drive = Drive.from_json(calibration["drive"]) if "drive" in calibration else None
        if unused := {*calibration.get("animation_only", ())}:
            kept = {*calibration["drive"]["shapes"]} - unused
            drive = drive.only(kept) if drive and kept else None
        shapes = drive.shapes if drive else ()
        pivot, left, right = (np.array(node["translation"], np.float32) for node in document.json["nodes"][1:4])
        body = _body(document, calibration["body"]) if "body" in calibration else None
        meshes = [mesh for mesh in document.json["meshes"] if not body or mesh["name"] not in body.parts]
        head = Head(
            {mesh["name"]: _part(document, mesh, shapes, unused) for mesh in meshes},
            {name: (part, vertex) for name, (part, vertex) in calibration["feature_points"].items()},
            pivot,
            {"l": pivot + left, "r": pivot + right},
            Framing(**calibration["framing"]),
            tuple(np.array(line) for line in calibration.get("lip_lines", ())),
            document.json["asset"].get("copyright", ""),
            drive,
            {about: str(term) for about, term in calibration.get("licence", {}).items()},
            body,
        )
        for name in body.hides if body else ():
            if name not in head.parts:
                raise ValueError(f"its body hides {name!r}, which is not there")
            if name in (part for part, _ in head.points.values()):
                raise ValueError(f"its body hides {name!r}, which holds feature points")
        if not all(head.fapu.values()) and not drive:  # sculpted shapes need no units
            raise ValueError("two of its feature points are one")
        return head


def check_skeleton(skeleton: Skeleton) -> None:
    """Raises ValueError if it is one that no gesture could be fitted to."""
    if not np.isfinite([*skeleton.places, *skeleton.tips.values()]).all():
        raise ValueError("some of its joints have no place")
    for side in SIDES:
        ends = {f"{side}_{name}": skeleton.place(f"{side}_{name}") for name in ("shoulder", "elbow", "wrist")}
        least = _SHORTEST_BONE * np.linalg.norm(ends[f"{side}_wrist"] - ends[f"{side}_shoulder"])
        for digit in (f"{side}_{name}" for name in DIGITS):
            chain = ends | {digit + joint: skeleton.place(digit + joint) for joint in "123"}
            lengths = np.linalg.norm(np.diff([*chain.values(), skeleton.tips[digit]], axis=0), axis=1)
            if lengths.min() <= least:
                raise ValueError(f"the bone {[*chain][lengths.argmin()]} has no length")


def _body(document: Document, table: dict[str, Any]) -> Body:
    skin = document.json["skins"][0]
    skeleton = _skeleton([document.json["nodes"][at] for at in skin["joints"][FIRST_BONE:]], table["tips"])
    if (matrices := document.array(skin["inverseBindMatrices"])[FIRST_BONE:]).shape != (len(BONES), 16):
        raise ValueError("its body has not a matrix for each bone")
    unbind = matrices.reshape(-1, 4, 4).mT.astype(float)
    if not np.allclose(unbind[:, :3, :3] @ unbind[:, :3, :3].mT, np.eye(3), atol=1e-3):
        raise ValueError("a bone's matrix does more than turn and shift")
    parts = {mesh["name"]: _bound(document, mesh) for mesh in document.json["meshes"] if mesh["name"] in table["parts"]}
    if not parts or parts.keys() != {*table["parts"]}:
        raise ValueError("a part of its body is not there")
    return Body(skeleton, unbind, parts, tuple(table["hides"]))


def _skeleton(joints: list[dict[str, Any]], tips: dict[str, Any]) -> Skeleton:
    if [joint["name"] for joint in joints] != [bone.name for bone in BONES]:
        raise ValueError("its body has other bones than ttavs gives one")
    places: dict[str | None, Array] = {None: np.zeros(3)}
    for bone, joint in zip(BONES, joints, strict=True):
        places[bone.name] = places[bone.parent] + _point(joint.get("translation", [0] * 3), f"the place of {bone.name}")
    digits = [f"{side}_{digit}" for side in SIDES for digit in DIGITS]
    ends = {digit: _point(tips[digit], f"the tip of {digit}") for digit in digits}
    check_skeleton(skeleton := Skeleton(np.array([places[bone.name] for bone in BONES]), ends))
    return skeleton


def _point(written: Any, what: str) -> Array:
    if (point := np.array(written, float)).shape != (3,) or not np.isfinite(point).all():
        raise ValueError(f"{what} is not three numbers")
    return point


def _bound(document: Document, mesh: dict[str, Any]) -> Part:
    name, primitive = mesh["name"], mesh["primitives"][0]
    if primitive.get("targets"):
        raise ValueError(f"{name!r} is of its body, and has morphs")
    joints, weights = (document.array(primitive["attributes"][key]) for key in ("JOINTS_0", "WEIGHTS_0"))
    part, joints = _part(document, mesh, (), set()), joints.astype(int)
    if not joints.shape == weights.shape == (len(part.positions), 4):
        raise ValueError(f"{name!r} has not four bones and weights for each vertex")
    if joints.min() < 0 or joints.max() >= FIRST_BONE + len(BONES):
        raise ValueError("a vertex follows a bone that is not there")
    if weights.min() < 0 or not np.allclose(weights.sum(axis=1), 1, atol=0.01):
        raise ValueError(f"the weights of a vertex of {name!r} do not come to 1")
    binding = Binding(np.where(joints < FIRST_BONE, HEAD_BONE, joints - FIRST_BONE), weights)
    return replace(part, turn=np.zeros(len(joints), np.float32), eye=None, binding=binding)


def _part(document: Document, mesh: dict[str, Any], shapes: tuple[str, ...], unused: set[str]) -> Part:
    primitive, array = mesh["primitives"][0], document.array
    material, given = document.json["materials"][primitive["material"]], primitive["attributes"]
    if (shader := material["extras"]["shader"]) not in SHADERS:
        raise ValueError(f"unknown shader {shader!r}")
    names = mesh.get("extras", {}).get("targetNames", ())
    if unknown := {*names} - {*COLUMN, *shapes, *unused}:
        raise ValueError(f"unknown morph {min(unknown)!r}")
    positions, triangles = array(given["POSITION"]), array(primitive["indices"]).reshape(-1, 3)
    if triangles.max() >= len(positions):
        raise ValueError("a triangle names a vertex that is not there")
    counts = {document.json["accessors"][at]["count"] for at in given.values() if at is not None}
    if counts != {len(positions)}:
        raise ValueError(f"an array of {mesh['name']!r} has not one row for each vertex")
    targets = zip(names, primitive.get("targets", ()), strict=True)
    return Part(
        mesh["name"],
        shader,
        positions,
        triangles,
        array(given["NORMAL"]),
        array(given["WEIGHTS_0"])[:, 1].copy(),
        {name: array(target["POSITION"]) / full_weight(name) for name, target in targets if name not in unused},
        {name: array(given[key]) for name, key in ATTRIBUTES.items() if key in given},
        {name: document.image(texture) for name, texture in material["extras"].get("textures", {}).items()},
        material.get("alphaMode") == "BLEND",
        {2: "l", 3: "r"}.get(int(array(given["JOINTS_0"]).max())),
        material.get("doubleSided", False),
        shapes,
    )
