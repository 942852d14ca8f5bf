"""Reads a head's file. Each FAP is a morph target named after it, and the calibration is in `extras.ttavs`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ttavs.body.bones import BONES, HEAD_BONE
from ttavs.body.skeleton import Skeleton
from ttavs.errors import InputError
from ttavs.head.document import Document, blaming, read_bytes
from ttavs.head.drive import Drive
from ttavs.head.model import SHADERS, Binding, Body, Framing, Head, Part
from ttavs.mpeg4 import COLUMN, FAPS

VERSION, VERSION_WITH_BODY = 1, 2
FIRST_BONE = 4  # among the skin's joints, after the shoulders, the head and the eyes
ATTRIBUTES = {"uv": "TEXCOORD_0", "color": "COLOR_0", "tangent": "TANGENT", "gloss": "_GLOSS", "shading": "_SHADING"}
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
        if not all(head.fapu.values()) and not drive:  # sculpted shapes need no units
            raise ValueError("two of its feature points are one")
        return head


def _body(document: Document, table: dict[str, Any]) -> Body:
    skin, nodes = document.json["skins"][0], document.json["nodes"]
    joints = [nodes[at] for at in skin["joints"][FIRST_BONE:]]
    if [joint["name"] for joint in joints] != [bone.name for bone in BONES]:
        raise ValueError("its body has other bones than ttavs gives one")
    places: dict[str | None, Any] = {None: np.zeros(3)}
    for bone, joint in zip(BONES, joints, strict=True):
        places[bone.name] = places[bone.parent] + joint["translation"]
    tips = {digit: np.array(place, float).reshape(3) for digit, place in table["tips"].items()}
    unbind = document.array(skin["inverseBindMatrices"])[FIRST_BONE:].reshape(len(BONES), 4, 4).transpose(0, 2, 1)
    parts = {mesh["name"]: _bound(document, mesh) for mesh in document.json["meshes"] if mesh["name"] in table["parts"]}
    skeleton = Skeleton(np.array([places[bone.name] for bone in BONES]), tips)
    return Body(skeleton, unbind.astype(float), parts, tuple(table["hides"]))


def _bound(document: Document, mesh: dict[str, Any]) -> Part:
    given = mesh["primitives"][0]["attributes"]
    joints, weights = document.array(given["JOINTS_0"]).astype(int), document.array(given["WEIGHTS_0"])
    if joints.max() >= FIRST_BONE + len(BONES):
        raise ValueError("a vertex follows a bone that is not there")
    binding = Binding(np.where(joints < FIRST_BONE, HEAD_BONE, joints - FIRST_BONE), weights)
    return replace(_part(document, mesh, (), set()), turn=np.zeros(len(joints), np.float32), eye=None, binding=binding)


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
