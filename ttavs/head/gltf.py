"""Reads a head's file. Each FAP is a morph target named after it, and the calibration is in `extras.ttavs`."""

from pathlib import Path
from typing import Any

import numpy as np

from ttavs.errors import InputError
from ttavs.head.document import Document, blaming, read_bytes
from ttavs.head.drive import Drive
from ttavs.head.model import SHADERS, Framing, Head, Part
from ttavs.mpeg4 import COLUMN, FAPS

VERSION = 1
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
        if (version := calibration["version"]) != VERSION:
            raise InputError(f"{path} is a head of version {version}, and this ttavs reads version {VERSION}.")
        drive = Drive.from_json(calibration["drive"]) if "drive" in calibration else None
        if unused := {*calibration.get("animation_only", ())}:
            kept = {*calibration["drive"]["shapes"]} - unused
            drive = drive.only(kept) if drive and kept else None
        shapes = drive.shapes if drive else ()
        pivot, left, right = (np.array(node["translation"], np.float32) for node in document.json["nodes"][1:4])
        head = Head(
            {mesh["name"]: _part(document, mesh, shapes, unused) for mesh in document.json["meshes"]},
            {name: (part, vertex) for name, (part, vertex) in calibration["feature_points"].items()},
            pivot,
            {"l": pivot + left, "r": pivot + right},
            Framing(**calibration["framing"]),
            tuple(np.array(line) for line in calibration.get("lip_lines", ())),
            document.json["asset"].get("copyright", ""),
            drive,
            {about: str(term) for about, term in calibration.get("licence", {}).items()},
        )
        if not all(head.fapu.values()) and not drive:  # sculpted shapes need no units
            raise ValueError("two of its feature points are one")
        return head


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
