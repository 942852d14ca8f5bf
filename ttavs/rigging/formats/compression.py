"""A glTF file whose arrays may be compressed, with meshopt or with Draco."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ttavs.head.document import Document
from ttavs.rigging.formats.draco import decode_meshes

_MESHOPT = "EXT_meshopt_compression", "KHR_meshopt_compression"
_DRACO = "KHR_draco_mesh_compression"


class CompressedDocument(Document):
    """Each view and each array is unpacked once, and is not to be changed."""

    def __init__(self, path: Path, data: bytes) -> None:
        super().__init__(path, data)
        self._views, self._arrays = dict[int, memoryview](), dict[int, NDArray[Any]]()
        self._from_draco: dict[int, NDArray[Any]] = {}  # by accessor

    def view(self, index: int) -> memoryview:
        if index not in self._views:
            extensions = self.json["bufferViews"][index].get("extensions", {})
            packed = next((extensions[name] for name in _MESHOPT if name in extensions), None)
            self._views[index] = self._from_meshopt(packed) if packed else super().view(index)
        return self._views[index]

    def array(self, index: int) -> NDArray[Any]:
        if index not in self._arrays:
            self._arrays[index] = super().array(index)
            self._arrays[index].flags.writeable = False
        return self._arrays[index]

    def unpack_draco(self, primitives: list[dict[str, Any]]) -> None:
        """Call it before their arrays are read. It makes the accessors' counts those of the decoded meshes."""
        packed = [(each, each["extensions"][_DRACO]) for each in primitives if _DRACO in each.get("extensions", {})]
        if not packed:
            return
        arrays = decode_meshes(self, {draco["bufferView"]: self.view(draco["bufferView"]) for _, draco in packed})
        for primitive, draco in packed:
            accessors = {
                at: draco["attributes"][name]
                for name, at in primitive["attributes"].items()
                if name in draco["attributes"]
            }
            if "indices" not in primitive:
                primitive["indices"] = len(self.json["accessors"])
                self.json["accessors"].append({"type": "SCALAR"})
            primitive["mode"] = 4  # a strip is decoded to triangles too
            self.json["accessors"][primitive["indices"]]["componentType"] = 5125
            for at, name in (accessors | {primitive["indices"]: "indices"}).items():
                self._from_draco[at] = arrays[f"{draco['bufferView']}/{name}"]
                self.json["accessors"][at]["count"] = len(self._from_draco[at])

    def _values(self, index: int, dtype: np.dtype[Any], shape: tuple[int, int]) -> NDArray[Any]:
        if index in self._from_draco:
            return self._from_draco[index].reshape(shape).astype(dtype)
        return super()._values(index, dtype, shape)

    def _from_meshopt(self, packed: dict[str, Any]) -> memoryview:
        import meshopt

        count, stride = packed["count"], packed["byteStride"]
        self.reserve(count * stride)
        try:
            rows = meshopt.decode_gltf_buffer(
                self.bytes_at(packed), count, stride, packed["mode"], packed.get("filter")
            )
        except RuntimeError:
            raise ValueError("its meshopt data cannot be decoded") from None
        return memoryview(rows.tobytes())
