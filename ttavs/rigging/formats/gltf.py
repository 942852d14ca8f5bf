"""Reads glTF, GLB and VRM models, as they stand in their scene."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from ttavs.datatypes.arrays import Array, Indices
from ttavs.errors import InputError
from ttavs.head.document import Document, read_bytes
from ttavs.head.model import Part
from ttavs.rigging.formats.binds import binds_of
from ttavs.rigging.formats.compression import CompressedDocument
from ttavs.rigging.formats.ktx2 import SIGNATURE, decode_ktx2
from ttavs.rigging.formats.skeleton import Skeleton
from ttavs.rigging.geometry.meshes import encoded, unit, with_triangles
from ttavs.rigging.geometry.models import Model
from ttavs.rigging.geometry.textures import CLAY, decode_picture, painted

_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_TOON_SHADING = 0.4


def read_gltf(path: Path, warnings: list[str]) -> Model:
    document = CompressedDocument(path, read_bytes(path))
    gltf = document.json
    if not str(gltf["asset"]["version"]).startswith("2"):
        raise InputError(f"{path} is glTF {gltf['asset']['version']}, and only glTF 2 can be read.")
    skeleton, extensions = Skeleton(gltf), gltf.get("extensions", {})
    front, picture = -1 if "VRM" in extensions else 1, cache(partial(_picture, document))
    parts: list[Part] = []
    document.unpack_draco([each for mesh in gltf.get("meshes", ()) for each in mesh["primitives"]])
    for at in sorted(at for at in skeleton.matrices if "mesh" in gltf["nodes"][at]):
        for primitive in gltf["meshes"][gltf["nodes"][at]["mesh"]]["primitives"]:
            if "POSITION" not in primitive["attributes"] or primitive.get("mode", _TRIANGLES) < _TRIANGLES:
                warnings.append("Points and lines are left out.")
            elif len((part := _part(document, skeleton, at, primitive, front)).triangles):
                parts += _dressed(document, with_triangles(part, part.triangles), primitive, picture)
    meta = extensions.get("VRMC_vrm", extensions.get("VRM", {})).get("meta", {})
    credit = gltf["asset"].get("copyright") or ", ".join(meta.get("authors", [meta.get("author", "")]))
    return Model(
        parts, skeleton.place("head") if "head" in skeleton.bones else None, "z" if front > 0 else "-z", str(credit)
    )


def _part(document: Document, skeleton: Skeleton, at: int, primitive: dict[str, Any], front: int) -> Part:
    gltf, given = document.json, primitive["attributes"]
    node, positions, targets = (
        gltf["nodes"][at],
        document.array(given["POSITION"]).astype(float),
        primitive.get("targets", []),
    )

    def shape(binds: list[tuple[int, float]]) -> Array:
        moving = [(targets[index], weight) for index, weight in binds if weight and 0 <= index < len(targets)]
        return sum(
            (weight * document.array(each["POSITION"]) for each, weight in moving if "POSITION" in each), 0 * positions
        )

    positions += shape([*enumerate(node.get("weights") or gltf["meshes"][node["mesh"]].get("weights") or ())])
    nodes, matrices = [at], skeleton.matrices[at][None]
    joints, weights = np.zeros((len(positions), 1), int), np.ones((len(positions), 1))
    if "skin" in node and "JOINTS_0" in given:
        skin = gltf["skins"][node["skin"]]
        nodes, matrices = skin["joints"], np.array([skeleton.matrices[joint] for joint in skin["joints"]])
        if "inverseBindMatrices" in skin:
            matrices = matrices @ document.array(skin["inverseBindMatrices"])[: len(nodes)].reshape(-1, 4, 4).mT
        joints, weights = document.array(given["JOINTS_0"]), document.array(given["WEIGHTS_0"]) + 1e-9
        weights /= weights.sum(axis=1, keepdims=True)
    own = np.einsum("vj,vjab->vab", weights, matrices[joints])

    def turned(vectors: Array) -> Array:
        return np.asarray(np.einsum("vab,vb->va", own[:, :3, :3], vectors))

    def share(bone: str) -> Array:
        return (weights * skeleton.is_under(bone, nodes)[joints]).sum(axis=1)

    morphs = {name: turned(shape(binds)) for name, binds in binds_of(gltf, at, primitive).items()}
    positions = turned(positions) + own[:, :3, 3]
    for side in ("Left", "Right"):
        if (eye := share(f"{side.lower()}Eye")[:, None]).max() > 0.01:
            looks = skeleton.looks(side, positions, front)
            morphs |= {
                name: eye * look for name, look in looks.items() if not np.any(morphs.get(name, 0) * eye.round())
            }
    triangles = _triangles(document, primitive, len(positions))
    part = painted(
        str(node.get("name", "mesh")),
        positions,
        triangles[:, ::-1] if np.linalg.det(own[0]) < 0 else triangles,
        b"",
        normals=unit(turned(document.array(given["NORMAL"]))) if "NORMAL" in given else None,
    )
    sets = {name: document.array(given[name]) for name in given if name.startswith(("TEXCOORD", "COLOR_0"))}
    return replace(
        part,
        turn=np.maximum(share("head"), (share("head") + share("neck")) / 2).round(4),
        morphs=morphs,
        attributes={**part.attributes, **sets},
    )


def _triangles(document: Document, primitive: dict[str, Any], vertices: int) -> Indices:
    corners = (
        document.array(primitive["indices"]).ravel().astype(int) if "indices" in primitive else np.arange(vertices)
    )
    if corners.max(initial=0) >= vertices:
        raise ValueError("a triangle names a vertex that is not there")
    steps, mode = np.arange(len(corners) - 2), primitive.get("mode", _TRIANGLES)
    if mode == _STRIP:
        return corners[np.column_stack([steps, steps + 1 + steps % 2, steps + 2 - steps % 2])]
    return corners[np.column_stack([0 * steps, steps + 1, steps + 2])] if mode == _FAN else corners.reshape(-1, 3)


def _picture(document: Document, texture: int, mode: str, cutoff: float) -> bytes:
    data = document.image(texture)
    picture = (decode_ktx2 if data.startswith(SIGNATURE) else decode_picture)(data, f"A texture of {document.path}")
    if mode == "MASK" and picture.mode == "RGBA":
        picture.putalpha(picture.getchannel("A").point(lambda alpha: 255 * (alpha >= 255 * cutoff)))
    return encoded(picture.convert("RGB") if mode == "OPAQUE" else picture)


def _dressed(document: Document, part: Part, primitive: dict[str, Any], picture: Any) -> Iterator[Part]:
    """With its material. What is see-through comes twice: where it is solid, which needs no sorting, and the rest."""
    material = document.json["materials"][primitive["material"]] if "material" in primitive else {}
    extensions, mode = material.get("extensions", {}), material.get("alphaMode", "OPAQUE")
    surface = material.get("pbrMetallicRoughness", {}) | extensions.get("KHR_materials_pbrSpecularGlossiness", {})
    *colour, opacity = surface.get("baseColorFactor") or surface.get("diffuseFactor") or (1, 1, 1, 1)
    if mode != "OPAQUE" and opacity < 0.5:  # glass and the like, which would hide the eyes
        return
    texture, uv, image = surface.get("baseColorTexture") or surface.get("diffuseTexture"), part.attributes["uv"], None
    if texture:
        change = texture.get("extensions", {}).get("KHR_texture_transform", {})
        scaled = part.attributes.get(f"TEXCOORD_{texture.get('texCoord', 0)}", uv) * change.get("scale", 1)
        turned = (scaled @ [1, 1j]) * np.exp(-1j * change.get("rotation", 0))
        uv = np.column_stack([turned.real, turned.imag]) + change.get("offset", 0)
        image = picture(texture["index"], mode, material.get("alphaCutoff", 0.5))
    is_toon = bool({"KHR_materials_unlit", "VRMC_materials_mtoon"} & extensions.keys())
    tints = np.ones(3) if is_toon and texture else part.attributes.get("COLOR_0", np.ones(3))[..., :3]
    looks = painted(
        part.name,
        part.positions.astype(float),
        part.triangles,
        image,
        uv=uv,
        color=tints * colour if material or "COLOR_0" in part.attributes else CLAY,
        shading=_TOON_SHADING if is_toon else 1.0,
        normals=part.normals.astype(float),
    )
    yield (
        solid := replace(
            looks, turn=part.turn, morphs=part.morphs, is_two_sided=material.get("doubleSided", not material)
        )
    )
    if mode == "BLEND" and image and image.startswith(b"\x89PNG"):
        yield replace(solid, is_translucent=True)
