"""Reads a glTF file's JSON, bytes and arrays. It reaches nothing outside the file's own folder."""

import json
import re
import struct
from base64 import b64decode
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from ttavs.errors import InputError, LimitError
from ttavs.inputs.text import decode

COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
LARGEST_MODEL_BYTES = 500_000_000
MOST_UNPACKED_BYTES = 1_500_000_000
_MOST_ELEMENTS = 20_000_000
_PICTURE_EXTENSIONS = "EXT_texture_webp", "EXT_texture_avif", "KHR_texture_basisu"


def read_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file.")
        if path.stat().st_size > LARGEST_MODEL_BYTES:
            raise LimitError(f"{path} is over the limit of {LARGEST_MODEL_BYTES // 10**6} MB.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def file_beside(model: Path, name: str) -> Path:
    """A file that a model names, which must be in the model's folder or under it, links included."""
    folder = model.parent.resolve()
    path = (
        None if re.match(r"[a-zA-Z][\w+.-]*:", name) or "\0" in name else (folder / name.replace("\\", "/")).resolve()
    )
    if path is None or not path.is_relative_to(folder):
        raise InputError(f'{model} names "{name[:120]}", which is outside its folder. Put the file beside the model.')
    return path


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Whatever goes wrong in making sense of a file is that file's fault."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError, struct.error) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:160]
        raise InputError(f"{path} is damaged or cut short ({cause}).") from None


class Document:
    """Use it under `blaming`."""

    def __init__(self, path: Path, data: bytes) -> None:
        self.path, self._buffers = path, dict[int, bytes]()
        self._unpacked_bytes = 0
        if not data.startswith(b"glTF"):
            self.json: dict[str, Any] = json.loads(decode(data, name=str(path), limit_bytes=LARGEST_MODEL_BYTES))
            return
        version, length, text_length = struct.unpack_from("<III", data, 4)
        if version != 2:
            raise InputError(f"{path} is glTF {version}, and only glTF 2 can be read.")
        if len(data) < length:
            raise ValueError(f"it has {len(data):,} of its {length:,} bytes")
        self.json, self._buffers[0] = json.loads(data[20 : 20 + text_length]), data[28 + text_length :]

    def reserve(self, count: int) -> None:
        """Counts bytes that are about to be made from the file, since a small file can ask for any number."""
        if count < 0:
            raise ValueError("a count is negative")
        self._unpacked_bytes += count
        if self._unpacked_bytes > MOST_UNPACKED_BYTES:
            raise LimitError(
                f"{self.path} would unpack to more than the limit of {MOST_UNPACKED_BYTES // 10**6:,} MB. "
                "Export it with fewer meshes, vertices or shapes."
            )

    def view(self, index: int) -> memoryview:
        return self.bytes_at(self.json["bufferViews"][index])

    def bytes_at(self, view: dict[str, Any]) -> memoryview:
        if view["buffer"] not in self._buffers:
            self._buffers[view["buffer"]] = self._fetch(self.json["buffers"][view["buffer"]]["uri"])
        start = view.get("byteOffset", 0)
        return memoryview(self._buffers[view["buffer"]])[start : start + view["byteLength"]]

    def image(self, texture: int) -> bytes:
        entry = self.json["textures"][texture]
        kinds = [entry.get("extensions", {}).get(name, {}) for name in _PICTURE_EXTENSIONS]
        image = self.json["images"][next((each for each in (entry, *kinds) if "source" in each), entry)["source"]]
        if image.get("bufferView") is None:
            return self._fetch(image["uri"])
        self.reserve(len(view := self.view(image["bufferView"])))
        return bytes(view)

    def array(self, index: int) -> NDArray[Any]:
        """`(count, width)`. Whole numbers that stand for fractions come as fractions."""
        accessor = self.json["accessors"][index]
        dtype, shape = np.dtype(COMPONENTS[accessor["componentType"]]), (accessor["count"], WIDTHS[accessor["type"]])
        if shape[0] > _MOST_ELEMENTS:
            raise LimitError(f"{self.path} has an array of {shape[0]:,} elements; the limit is {_MOST_ELEMENTS:,}.")
        self.reserve(shape[0] * shape[1] * 4)
        values = self._values(index, dtype, shape)
        if sparse := accessor.get("sparse"):
            if sparse["count"] > shape[0]:
                raise ValueError("an array has more changes than elements")
            kind = np.dtype(COMPONENTS[sparse["indices"]["componentType"]])
            changed = self._rows(sparse["indices"], kind, (sparse["count"], 1))[:, 0]
            values[changed] = self._rows(sparse["values"], dtype, (sparse["count"], shape[1]))
        if not np.isfinite(values).all():
            raise ValueError("some of its numbers are not finite")
        return np.maximum(values / np.float32(np.iinfo(dtype).max), -1) if accessor.get("normalized") else values

    def _values(self, index: int, dtype: np.dtype[Any], shape: tuple[int, int]) -> NDArray[Any]:
        accessor = self.json["accessors"][index]
        return np.zeros(shape, dtype) if accessor.get("bufferView") is None else self._rows(accessor, dtype, shape)

    def _rows(self, place: dict[str, Any], dtype: np.dtype[Any], shape: tuple[int, int]) -> NDArray[Any]:
        stride = self.json["bufferViews"][place["bufferView"]].get("byteStride") or dtype.itemsize * shape[1]
        data, start = self.view(place["bufferView"]), place.get("byteOffset") or 0
        if min(stride, start) < 0 or start + stride * (shape[0] - 1) + dtype.itemsize * shape[1] > len(data):
            raise ValueError("an array runs past the end of its data")
        return np.ndarray(shape, dtype, data, start, (stride, dtype.itemsize)).copy()

    def _fetch(self, uri: str) -> bytes:
        is_inline = uri.startswith("data:")
        data = b64decode(uri.partition(",")[2]) if is_inline else read_bytes(file_beside(self.path, unquote(uri)))
        self.reserve(len(data))  # many buffers may name one file
        return data
