"""Reads glTF, GLB and VRM models, as they stand in their scene."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ttavs.body.bones import BONES
from ttavs.datatypes.arrays import Array, Indices
from ttavs.errors import InputError, LimitError
from ttavs.head.document import Document, read_bytes
from ttavs.head.model import Part
from ttavs.rigging.formats.binds import Binds, binds_of
from ttavs.rigging.formats.compression import CompressedDocument
from ttavs.rigging.formats.licence import credit_of, licence_of
from ttavs.rigging.formats.materials import Materials
from ttavs.rigging.formats.skeleton import Skeleton
from ttavs.rigging.geometry.meshes import unit
from ttavs.rigging.geometry.models import SHARES, Model
from ttavs.rigging.geometry.textures import painted

_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_MOST_PRIMITIVES, _MOST_TARGETS = 3000, 2000
# About what a part takes while it is made: for a vertex, for its share of one shape, and for a triangle's corner.
_VERTEX_BYTES, _MORPH_BYTES, _CORNER_BYTES = 300, 12, 24
_JOINT_BYTES = 400
_LEAST_VERTICES = 100  # an array costs about this much, however short


def read_gltf(path: Path, warnings: list[str]) -> Model:
    document = CompressedDocument(path, read_bytes(path))
    gltf = document.json
    if not str(gltf["asset"]["version"]).startswith("2"):
        raise InputError(f"{path} is glTF {gltf['asset']['version']}, and only glTF 2 can be read.")
    skeleton, front = Skeleton(gltf), -1 if "VRM" in gltf.get("extensions", {}) else 1
    shown = _surfaces(document, skeleton, warnings)
    primitives = [primitive for _, primitive in shown]
    document.unpack_draco(primitives)
    binds = []
    for at, primitive in shown:
        binds.append(binds_of(gltf, at, primitive))
        document.reserve(_bytes_of(gltf, primitive, binds[-1]))
    materials, parts = Materials(document, primitives, warnings), list[Part]()
    for (at, primitive), own in sorted(zip(shown, binds, strict=True), key=lambda each: materials.order(each[0][1])):
        if part := _part(document, skeleton, at, primitive, own, front):
            parts += materials.dressed(part, primitive)
    neck, licence = skeleton.place("head") if "head" in skeleton.bones else None, licence_of(gltf)
    joints = skeleton.limbs.joints if skeleton.limbs else {}
    return Model(parts, neck, "z" if front > 0 else "-z", credit_of(gltf, licence), licence, joints)


def _surfaces(document: Document, skeleton: Skeleton, warnings: list[str]) -> list[tuple[int, dict[str, Any]]]:
    """The scene's primitives of triangles, each after its node."""
    nodes, meshes = document.json.get("nodes", ()), document.json.get("meshes", ())
    held = {at: meshes[nodes[at]["mesh"]]["primitives"] for at in sorted(skeleton.matrices) if "mesh" in nodes[at]}
    if max(sum(map(len, held.values())), sum(len(mesh["primitives"]) for mesh in meshes)) > _MOST_PRIMITIVES:
        raise LimitError(f"{document.path} has more than the limit of {_MOST_PRIMITIVES:,} meshes. Join them.")
    found = []
    for at, primitives in held.items():
        for primitive in primitives:
            if len(primitive.get("targets", ())) > _MOST_TARGETS:
                raise LimitError(f"A mesh of {document.path} has more than the limit of {_MOST_TARGETS:,} shapes.")
            if "POSITION" not in primitive["attributes"] or primitive.get("mode", _TRIANGLES) < _TRIANGLES:
                warnings.append("Points and lines are left out.")
            else:
                found.append((at, primitive))
    return found


def _bytes_of(gltf: dict[str, Any], primitive: dict[str, Any], binds: Binds) -> int:
    """Primitives often share one list of vertices, of which each uses few."""
    vertices = gltf["accessors"][primitive["attributes"]["POSITION"]]["count"]
    corners = gltf["accessors"][primitive["indices"]]["count"] if "indices" in primitive else vertices
    # A surface has about six corners at each vertex, and `_part` counts any vertices beyond that.
    used = min(vertices, corners // 6)
    return int(corners * _CORNER_BYTES + (used + _LEAST_VERTICES) * _vertex_bytes(primitive, binds))


def _vertex_bytes(primitive: dict[str, Any], binds: Binds) -> int:
    return _VERTEX_BYTES + _MORPH_BYTES * (sum(map(len, binds.values())) + len(primitive["attributes"]))


def _part(
    document: Document, skeleton: Skeleton, at: int, primitive: dict[str, Any], binds: Binds, front: int
) -> Part | None:
    gltf, given, targets = document.json, primitive["attributes"], primitive.get("targets", [])
    node, vertices = gltf["nodes"][at], len(document.array(given["POSITION"]))
    used, corners = np.unique(_triangles(document, primitive, vertices), return_inverse=True)
    if not len(used):
        return None
    document.reserve(max(len(used) - corners.size // 6, 0) * _vertex_bytes(primitive, binds))

    def values(accessor: int) -> Array:
        return np.asarray(document.array(accessor)[used])

    def shape(weighted: list[tuple[int, float]]) -> Array:
        moving = [(targets[index], weight) for index, weight in weighted if weight and 0 <= index < len(targets)]
        moves = (float(weight) * values(each["POSITION"]) for each, weight in moving if "POSITION" in each)
        return sum(moves, np.zeros((len(used), 3)))

    at_rest = node.get("weights") or gltf["meshes"][node["mesh"]].get("weights") or ()
    positions = values(given["POSITION"]) + shape([*enumerate(at_rest)])
    nodes, matrices = [at], skeleton.matrices[at][None]
    joints, weights = np.zeros((len(used), 1), int), np.ones((len(used), 1))
    if "skin" in node and "JOINTS_0" in given:
        skin = gltf["skins"][node["skin"]]
        document.reserve(len(skin["joints"]) * _JOINT_BYTES)
        nodes, matrices = skin["joints"], np.array([skeleton.matrices[joint] for joint in skin["joints"]])
        if "inverseBindMatrices" in skin:
            matrices = matrices @ document.array(skin["inverseBindMatrices"])[: len(nodes)].reshape(-1, 4, 4).mT
        sets = [number for number in range(4) if f"JOINTS_{number}" in given]
        joints, weights = (np.hstack([values(given[f"{name}_{n}"]) for n in sets]) for name in ("JOINTS", "WEIGHTS"))
        weights = (weights + 1e-9) / (weights + 1e-9).sum(axis=1, keepdims=True)
    own = np.asarray(sum(weights[:, n, None, None] * matrices[joints[:, n]] for n in range(joints.shape[1])))

    def turned(vectors: Array) -> Array:
        return np.asarray(np.einsum("vab,vb->va", own[:, :3, :3], vectors))

    def share(bone: str) -> Array:
        return (weights * skeleton.is_under(bone, nodes)[joints]).sum(axis=1)

    morphs: dict[str, Array] = {
        name: turned(moves).astype(np.float32) for name, weighted in binds.items() if (moves := shape(weighted)).any()
    }
    positions = turned(positions) + own[:, :3, 3]
    for side in ("Left", "Right"):
        if (eye := share(f"{side.lower()}Eye")[:, None]).max() > 0.01:
            looks = skeleton.looks(side, positions, front)
            morphs |= {
                name: (eye * look).astype(np.float32)
                for name, look in looks.items()
                if not np.any(morphs.get(name, 0) * eye.round())
            }
    triangles = corners.reshape(-1, 3)
    part = painted(
        str(node.get("name", "mesh")),
        positions,
        triangles[:, ::-1] if np.linalg.det(own[0]) < 0 else triangles,
        b"",
        normals=unit(turned(values(given["NORMAL"]))) if "NORMAL" in given else None,
    )
    paints = {name: values(given[name]) for name in given if name.startswith(("TEXCOORD", "COLOR_0"))}
    if skeleton.limbs:
        document.reserve(len(used) * len(BONES) * 4)
        owners, shares = (
            np.array([skeleton.limbs.owners[node] for node in nodes]),
            np.zeros((len(used), len(BONES)), "f4"),
        )
        np.add.at(shares, (np.arange(len(used))[:, None], owners[joints]), weights)
        paints[SHARES] = shares
    return replace(
        part,
        turn=np.maximum(share("head"), (share("head") + share("neck")) / 2).round(4).astype(np.float32),
        morphs=morphs,
        attributes={**part.attributes, **paints},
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
