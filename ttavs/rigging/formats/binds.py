"""Which of a glTF mesh's morph targets make each shape."""

from collections import defaultdict
from typing import Any

from ttavs.rigging.formats.shape_names import standard_name

Binds = dict[str, list[tuple[int, float]]]
"""By shape: the targets of a mesh that make it, with their weights."""


def binds_of(gltf: dict[str, Any], node: int, primitive: dict[str, Any]) -> Binds:
    """From a VRM's table of expressions, or else from the targets' names."""
    mesh, extensions = gltf["nodes"][node]["mesh"], gltf.get("extensions", {})
    groups = extensions.get("VRMC_vrm", {}).get("expressions", {})
    declared = {
        standard_name(name): [(b["index"], b["weight"]) for b in group.get("morphTargetBinds", ()) if b["node"] == node]
        for name, group in (groups.get("custom", {}) | groups.get("preset", {})).items()
    }
    for group in extensions.get("VRM", {}).get("blendShapeMaster", {}).get("blendShapeGroups", ()):
        name = standard_name(group.get("presetName", "")) or standard_name(group.get("name", ""))
        declared[name] = [(b["index"], b["weight"] / 100) for b in group.get("binds", ()) if b["mesh"] == mesh]
    named: dict[str | None, list[tuple[int, float]]] = defaultdict(list)
    extras = [each["extras"] for each in (gltf["meshes"][mesh], primitive) if isinstance(each.get("extras"), dict)]
    for index, written in enumerate(next((each["targetNames"] for each in extras if "targetNames" in each), ())):
        if not named[name := standard_name(written)] or name in ("browInnerUp", "cheekPuff"):  # these come in halves
            named[name].append((index, 1.0))
    return {name: binds for name, binds in (named | {k: v for k, v in declared.items() if v}).items() if name}
