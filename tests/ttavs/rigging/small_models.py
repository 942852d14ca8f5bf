"""Small glTF models, for the tests of how a model is read."""

from dataclasses import replace

import numpy as np

from tests.ttavs.rigging.conftest import Packer
from ttavs.head.document import blaming
from ttavs.head.model import Framing, Head
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import pose
from ttavs.rigging.formats.gltf import read_gltf
from ttavs.rigging.geometry.finishing import finished
from ttavs.rigging.geometry.meshes import grid_triangles
from ttavs.rigging.geometry.models import checked

SIDE = 64


class Model(Packer):
    def add(self, places, triangles, material=None, **attributes):
        """A mesh in a node of its own. It returns the primitive."""
        arrays = {name: self.array(values) for name, values in {"POSITION": places, **attributes}.items()}
        self.gltf["accessors"][arrays["POSITION"]] |= {"min": places.min(0).tolist(), "max": places.max(0).tolist()}
        primitive = {"attributes": arrays, "indices": self.array(triangles.ravel(), "<u2")}
        if material is not None:
            primitive["material"] = len(self.gltf["materials"])
            self.gltf["materials"].append(material)
        self.gltf["nodes"].append({"mesh": len(self.gltf["meshes"])})
        self.gltf["meshes"].append({"primitives": [primitive]})
        return primitive

    def square(self, material=None, z=0.0, uv=(0, 1), **attributes):
        """It fills the picture that `drawn` gives."""
        corners = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
        places = np.column_stack([(2 * corners - 1) * (1, -1), np.full(4, z)])
        return self.add(places, grid_triangles(2, 2), material, TEXCOORD_0=np.array(uv)[corners], **attributes)

    def ball(self, material):
        down, around = np.meshgrid(np.linspace(0, np.pi, 24), np.linspace(0, 2 * np.pi, 48), indexing="ij")
        normals = np.dstack([np.sin(down) * np.sin(around), np.cos(down), np.sin(down) * np.cos(around)]).reshape(-1, 3)
        uv = np.dstack([around / 2, down]).reshape(-1, 2) / np.pi
        return self.add(0.8 * normals, grid_triangles(24, 48), material, NORMAL=normals, TEXCOORD_0=uv)

    def texture(self, picture, **sampler):
        """From rows of texels, or from a picture's file."""
        if isinstance(picture, bytes):
            self.gltf["images"].append({"bufferView": self.view(picture), "mimeType": "image/ktx2"})
            self.gltf["textures"].append(
                {"extensions": {"KHR_texture_basisu": {"source": len(self.gltf["images"]) - 1}}}
            )
        else:
            self.material(picture)
            self.gltf["materials"].pop()
        self.gltf["textures"][-1]["sampler"] = len(self.gltf["samplers"])
        self.gltf["samplers"].append(sampler)
        return {"index": len(self.gltf["textures"]) - 1}

    def read(self, folder, warnings=None):
        self.save(folder / "a.glb")
        return read(folder / "a.glb", warnings)

    def drawn(self, folder):
        """`(SIDE, SIDE, 3)` on white, from -1 to 1 in x and y."""
        parts = {part.name: replace(part, turn=np.ones_like(part.turn)) for part in finished(self.read(folder).parts)}
        head = Head(parts, {}, np.zeros(3, np.float32), {}, Framing((0, 0, 0), 1, 1, 200))
        return Renderer(Look(size=(SIDE, SIDE), background="white"), head).draw(pose())[..., :3].astype(int)


def read(path, warnings=None):
    with blaming(path):
        return checked(path, read_gltf(path, [] if warnings is None else warnings))
