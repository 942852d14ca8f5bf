"""MakeHuman's body on each of its rigs, as other programs would save it."""

import json
from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from tests.ttavs.rigging.conftest import Packer, base_mesh

RIGS = "anny/data/mpfb2/rigs/standard"
SHAPES = ("jawOpen", "eyeBlinkLeft", "eyeBlinkRight")


class MakeHuman:
    def __init__(self, wheel):
        positions, target, self._groups = base_mesh(wheel)
        self._places = positions / 1000
        self._used, quads = np.unique(self._groups["body"], return_inverse=True)
        self._triangles = quads.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].ravel()
        self._moves = [target(name)[self._used] / 1000 for name in SHAPES]
        self._files = {
            f"{kind}.{rig}": wheel.read(f"{RIGS}/{kind}.{rig}.json")
            for kind in ("rig", "weights")
            for rig in ("default", "game_engine", "mixamo")
        }
        self.rig = cache(self._rig)

    def _rig(self, name):
        """By bone: its parent, its place, and its weight in each vertex."""
        bones, weights = json.loads(self._files[f"rig.{name}"]), json.loads(self._files[f"weights.{name}"])["weights"]
        found = {}
        for bone, entry in bones.get("bones", bones).items():
            rule, (vertices, shares) = entry["head"], np.reshape(weights.get(bone, ()), (-1, 2)).T
            around = self._groups.get(rule.get("cube_name")) or rule.get("vertex_indices") or [rule["vertex_index"]]
            own = np.bincount(vertices.astype(int), shares, len(self._places))[self._used].astype(float)
            found[bone] = entry.get("parent"), self._places[np.unique(around)].mean(axis=0), own
        return found

    def save(self, path, rig, *, without=lambda bone: False, armature=None, turns=None, humanoid=None):
        """The weights of a bone that it is `without` go to its parent. `turns` has rotation vectors, by bone."""
        bones, packer = self.rig(rig), Packer()
        names = [bone for bone in bones if not without(bone)]

        def kept(bone):
            return bone if not bone or bone in names else kept(bones[bone][0])

        shares = np.zeros((len(self._used), len(names)))
        for bone, (_, _, own) in bones.items():
            shares[:, names.index(kept(bone))] += own
        joints = np.argsort(-shares, axis=1)[:, :4]
        nodes = [{"name": bone, "children": []} for bone in (*names, "Armature")]
        for at, bone in enumerate(names):
            parent = kept(bones[bone][0])
            nodes[at]["translation"] = (bones[bone][1] - (bones[parent][1] if parent else 0)).tolist()
            nodes[at]["rotation"] = Rotation.from_rotvec((turns or {}).get(bone, (0, 0, 0))).as_quat().tolist()
            nodes[names.index(parent) if parent else -1]["children"].append(at)
        nodes[-1] |= armature or {}
        unbind = np.tile(np.eye(4), (len(names), 1, 1))
        unbind[:, 3, :3] = [-bones[bone][1] for bone in names]
        primitive = {
            "attributes": {
                "POSITION": packer.array(self._places[self._used]),
                "JOINTS_0": packer.array(joints, "<u2"),
                "WEIGHTS_0": packer.array(np.take_along_axis(shares, joints, axis=1)),
            },
            "indices": packer.array(self._triangles, "<u2"),
            "targets": [{"POSITION": packer.array(move)} for move in self._moves],
        }
        packer.gltf |= {
            "nodes": [*nodes, {"mesh": 0, "skin": 0}],
            "scenes": [{"nodes": [len(names), len(nodes)]}],
            "skins": [{"joints": [*range(len(names))], "inverseBindMatrices": packer.array(unbind)}],
            "meshes": [{"primitives": [primitive], "extras": {"targetNames": SHAPES}}],
        }
        if humanoid:
            table = [{"bone": name, "node": names.index(bone)} for name, bone in humanoid.items()]
            packer.gltf["extensions"] = {"VRM": {"humanoid": {"humanBones": table}}}
            for node in nodes:
                del node["name"]
        packer.save(path)
        return path
