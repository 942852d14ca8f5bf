"""Reads Wavefront OBJ, with its materials' colours and pictures."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ttavs.errors import InputError
from ttavs.head.document import LARGEST_MODEL_BYTES, file_beside, read_bytes
from ttavs.inputs.text import decode_numbers
from ttavs.rigging.geometry.models import Model
from ttavs.rigging.geometry.textures import CLAY, decode_picture, painted

_MAP_OPTIONS = re.compile(r"^(-\w+(\s+(on|off|[-+]?[\d.]+)(?=\s))*\s+)*")


def read_obj(path: Path, warnings: list[str]) -> Model:
    vertices, uvs, materials, material = [], [], dict[str, dict[str, str]](), ""
    faces: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for number, kind, rest in _statements(path):
        try:
            if kind == "v":
                x, y, z, *tint = map(float, rest.split("#")[0].split())
                vertices.append((x, y, z, *(tint[:3] if len(tint) >= 3 else (-1, -1, -1))))
            elif kind == "vt":
                u, v, *_ = *map(float, rest.split("#")[0].split()), 0
                uvs.append((u, 1 - v))
            elif kind == "f":
                first, second, third, *more = (
                    _corner(each, len(vertices), len(uvs)) for each in rest.split("#")[0].split()
                )
                for a, b in zip((second, third, *more), (third, *more), strict=False):
                    faces[material] += first, a, b
        except ValueError:
            raise InputError(f'{path}, line {number}: cannot read "{kind} {rest[:60]}".') from None
        if kind == "usemtl":
            material = rest
        elif kind == "mtllib":
            materials |= _materials(path, rest, warnings)
    values, flat, parts = np.array(vertices), np.array([*uvs, (0.5, 0.5)]), []
    for name, corners in faces.items():
        pairs, triangles = np.unique(corners, axis=0, return_inverse=True)
        given, own = materials.get(name, {}), values[pairs[:, 0]]
        file = _present(path, given["map_kd"], warnings) if "map_kd" in given else None
        picture = decode_picture(read_bytes(file), str(file)) if file else None
        colour = np.ones(3) if picture else np.array(given["kd"].split()[:3], float) if "kd" in given else CLAY
        if not picture and own[:, 3:].min() >= 0:
            colour = (own[:, 3:] / (255 if own[:, 3:].max() > 1 else 1)) ** 2.2
        part = painted(
            name or "mesh", own[:, :3], triangles.reshape(-1, 3), picture, uv=flat[pairs[:, 1]], color=colour
        )
        parts.append(replace(part, is_two_sided=True))
    return Model(parts)


def _statements(path: Path) -> Iterator[tuple[int, str, str]]:
    for number, line in enumerate(
        decode_numbers(read_bytes(path), str(path), LARGEST_MODEL_BYTES).replace("\\\n", " ").split("\n"), 1
    ):
        kind, *rest = line.split(None, 1) or [""]
        yield number, kind.lower(), "".join(rest).strip()


def _corner(written: str, vertices: int, uvs: int) -> tuple[int, int]:
    """Its vertex and its place in the picture, from 0; -1 for none."""
    vertex, uv = (int(each or 0) for each in [*written.split("/"), ""][:2])
    if not 0 < abs(vertex) <= vertices or (uvs and abs(uv) > uvs):
        raise ValueError
    return (vertex - (vertex > 0)) % vertices, (uv - (uv > 0)) % uvs if uv and uvs else -1


def _materials(model: Path, name: str, warnings: list[str]) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = defaultdict(dict)
    material, file = "", _present(model, name, warnings)
    for _, kind, rest in _statements(file) if file else ():
        material = rest if kind == "newmtl" else material
        found[material][kind] = (
            str(Path(name).parent / _MAP_OPTIONS.sub("", rest).strip('"')) if kind == "map_kd" else rest
        )
    return found


def _present(model: Path, name: str, warnings: list[str]) -> Path | None:
    """Exporters often write a path of their own machine, for a file that now lies beside the model."""
    if (beside := file_beside(model, re.split(r"[\\/]", name)[-1])).is_file() and ".." not in name:
        return beside
    if not (path := file_beside(model, name)).is_file():
        warnings.append(f'{model.name} names "{name}", which is not there, so its colours are left out.')
        return None
    return path
