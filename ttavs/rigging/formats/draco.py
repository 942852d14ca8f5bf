"""Meshes that are compressed with Draco."""

import os
import subprocess
import sys
from collections.abc import Mapping
from importlib.util import find_spec
from io import BytesIO
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ttavs.errors import LimitError, MachineError
from ttavs.head.document import MOST_UNPACKED_BYTES, Document
from ttavs.rigging.formats import draco_worker

_BYTES_A_VERTEX, _BYTES_A_TRIANGLE = 100, 100  # about what the decoder takes
_LONGEST_S = 120
_HAS_METADATA, _EDGEBREAKER = 0x8000, 1
_DAMAGED = "a Draco mesh cannot be decoded"


def decode_meshes(document: Document, views: Mapping[int, memoryview]) -> dict[str, NDArray[Any]]:
    """Their arrays, named "VIEW/indices" and "VIEW/ID". Vertices are in the order that morph targets follow."""
    for data in views.values():
        vertices, triangles = _counts(data)
        document.reserve(len(data) + vertices * _BYTES_A_VERTEX + triangles * _BYTES_A_TRIANGLE)
    if find_spec("DracoPy") is None:
        raise MachineError(f"{document.path} is compressed with Draco, which needs `pip install DracoPy`.")
    packed: dict[str, Any] = {str(view): np.frombuffer(data, np.uint8) for view, data in views.items()}
    np.savez(archive := BytesIO(), **packed)
    try:
        done = subprocess.run(
            [sys.executable, "-P", draco_worker.__file__, str(MOST_UNPACKED_BYTES)],
            input=archive.getvalue(),
            capture_output=True,
            timeout=_LONGEST_S,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread's buffer would count against its memory
        )
    except subprocess.TimeoutExpired:
        raise LimitError(f"The Draco meshes of {document.path} take over {_LONGEST_S} s to decode.") from None
    if done.returncode == draco_worker.OUT_OF_MEMORY:
        document.reserve(MOST_UNPACKED_BYTES + 1)
    if done.returncode:
        raise ValueError(_DAMAGED)
    return dict(np.load(BytesIO(done.stdout)))


def _counts(data: memoryview) -> tuple[int, int]:
    """The vertices and the triangles that a stream says it holds, which may not be what the JSON says."""
    stream = BytesIO(data)
    header = stream.read(11)
    if not header.startswith(b"DRACO\x02\x02\x01") or len(header) < 11:
        raise ValueError("a Draco mesh is not of version 2.2, which glTF asks for")
    if int.from_bytes(header[9:], "little") & _HAS_METADATA:
        for _ in range(_varint(stream)):  # those of attributes, each after its number
            _varint(stream)
            _skip_metadata(stream)
        _skip_metadata(stream)
    if header[8] == _EDGEBREAKER:
        stream.read(1)
        return _varint(stream), _varint(stream)
    triangles = _varint(stream)
    return _varint(stream), triangles


def _skip_metadata(stream: BytesIO) -> None:
    for _ in range(_varint(stream)):  # entries: a name and a value
        stream.read(ord(stream.read(1)))
        stream.read(_varint(stream))
    for _ in range(_varint(stream)):  # named tables within it
        stream.read(ord(stream.read(1)))
        _skip_metadata(stream)


def _varint(stream: BytesIO) -> int:
    value = 0
    for shift in range(0, 35, 7):
        if not (byte := stream.read(1)):
            break
        value |= (byte[0] & 127) << shift
        if byte[0] < 128:
            return value
    raise ValueError(_DAMAGED)
