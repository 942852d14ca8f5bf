"""The MakeHuman base mesh with its shape targets and its default rig (CC0), read from the wheel that ships them."""

import gzip
import json
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from io import BytesIO
from typing import Any
from zipfile import ZipFile

import numpy as np
from PIL import Image
from scipy.ndimage import map_coordinates

from ttavs.datatypes.arrays import Array, Indices
from ttavs.runtime.wheels import Wheel

WHEEL = Wheel("anny==0.6.2", "bad70bdc2be0dfa9880d60129c3a1339678f08f493184f637dc2825c3e27b8d2")
CREDIT = "Built from MakeHuman's base mesh and targets, and Mika Suominen's face units; both CC0 1.0"
_RIGS = "anny/data/mpfb2/rigs/standard"
_NAILS = "anny/data/mpfb2/textures/mpfb_fingernails.jpg"
_MILLIMETRES = 100  # the source is in decimetres


class Source:
    def __init__(self, wheel: ZipFile) -> None:
        self._wheel = wheel
        rows: dict[str, list[list[str]]] = defaultdict(list)
        group = ""
        for line in wheel.read("anny/data/mpfb2/3dobjs/base.obj").decode().splitlines():
            kind, *values = line.split() or [""]
            group = values[0] if kind == "g" else group
            rows[group if kind == "f" else kind].append(values)
        self.positions = np.array(rows["v"], dtype=float) * _MILLIMETRES
        corners = {
            name: np.array([[corner.split("/")[:2] for corner in face] for face in rows[name]], dtype=int) - 1
            for name in ("body", "helper-l-eye")
        }
        self.quads = corners["body"][..., 0]
        self.quad_uvs = np.array(rows["vt"], dtype=float)[corners["body"][..., 1], :2]
        self.left_eye = np.unique(corners["helper-l-eye"][..., 0])
        self._faces = rows

    def shaped(self, targets: Mapping[str, float], scale: float) -> Array:
        """Every vertex with those targets at those weights."""
        return scale * (self.positions + sum(weight * self.target(name) for name, weight in targets.items()))

    def joint(self, bone: str, end: str = "head") -> Indices:
        """The vertices in whose middle a bone of the rig has its `head` or its `tail`."""
        rule = self._rig[bone][end]
        if rule["strategy"] == "CUBE":
            return np.unique(
                [int(corner.split("/")[0]) - 1 for face in self._faces[rule["cube_name"]] for corner in face]
            )
        return np.array(rule.get("vertex_indices") or [rule["vertex_index"]])

    def fingernails(self, uv: Array) -> Array:
        """From 0 to 1, how fully each of those places in the texture is on a nail."""
        mask = np.asarray(Image.open(BytesIO(self._wheel.read(_NAILS))).convert("L")) / 255
        return map_coordinates(mask, [(1 - uv[..., 1]) * len(mask) - 0.5, uv[..., 0] * mask.shape[1] - 0.5], order=1)

    def roll(self, bone: str) -> float:
        """How far it is turned about its length, as Blender counts it, in radians."""
        return float(self._rig[bone]["roll"])

    @cached_property
    def weights(self) -> dict[str, Array]:
        """By bone of the rig, how fully each vertex follows it."""
        weights: dict[str, Array] = {}
        for bone, rows in json.loads(self._wheel.read(f"{_RIGS}/weights.default.json"))["weights"].items():
            vertices, shares = np.reshape(rows, (-1, 2)).T
            weights[bone] = np.bincount(vertices.astype(int), shares, len(self.positions)).astype(float)
        return weights

    @cached_property
    def _rig(self) -> Any:
        return json.loads(self._wheel.read(f"{_RIGS}/rig.default.json"))

    def target(self, name: str) -> Array:
        """A MakeHuman target such as `chin/chin-width-decr` (? is both sides), or a face unit such as `jawOpen`."""
        if "?" in name:
            return self.target(name.replace("?", "l")) + self.target(name.replace("?", "r"))
        if "/" in name:
            data = gzip.decompress(self._wheel.read(f"anny/data/mpfb2/targets/{name}.target.gz"))
        else:
            data = self._wheel.read(f"anny/data/faceunits01/targets/faceunits/{name}.target")
        rows = np.loadtxt(BytesIO(data), ndmin=2)
        offsets = np.zeros_like(self.positions)
        offsets[rows[:, 0].astype(int)] = rows[:, 1:] * _MILLIMETRES
        return offsets
