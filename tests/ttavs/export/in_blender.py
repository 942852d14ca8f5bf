"""Run by Blender's own Python: imports each file, and saves every vertex at each frame's time.

The arguments are in fives: the .glb, its frames, its rate, the rate of Blender's scene, and the .npz to write.
"""

import json
import sys
from pathlib import Path

import bpy
import numpy as np


def vertices(thing):
    """In glTF's axes, where Blender's have z up."""
    posed = thing.evaluated_get(bpy.context.evaluated_depsgraph_get())
    places = np.empty((len(posed.data.vertices), 3), np.float32)
    posed.data.vertices.foreach_get("co", places.ravel())
    world = np.array(posed.matrix_world)
    return (places @ world[:3, :3].T + world[:3, 3])[:, [0, 2, 1]] * (1, 1, -1)


def is_lit(thing):
    return any(node.type == "BSDF_PRINCIPLED" for node in thing.active_material.node_tree.nodes)


def play(path, frames, fps, scene_fps, output):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.render.fps = int(scene_fps)
    bpy.ops.import_scene.gltf(filepath=path)
    things = [thing for thing in scene.objects if thing.type == "MESH" and thing.active_material]
    seen = {thing.data.name: [] for thing in things}
    for frame in range(int(frames)):
        whole, part = divmod(frame / float(fps) * scene.render.fps, 1)
        scene.frame_set(int(whole), subframe=part)
        for thing in things:
            seen[thing.data.name].append(vertices(thing))
    np.savez(output, **seen)
    about = {
        "unlit": [thing.data.name for thing in things if not is_lit(thing)],
        "credit": scene.get("credit"),
        "licence": dict(scene.get("licence", {})),
    }
    Path(output).with_suffix(".json").write_text(json.dumps(about), encoding="utf-8")


if __name__ == "__main__":
    for first in range(1, len(sys.argv), 5):
        play(*sys.argv[first : first + 5])
