"""Which of a glTF mesh's morph targets make each shape."""

from typing import Any

from ttavs.rigging.formats.shape_names import standard_name, standard_shapes

Binds = dict[str, list[tuple[int, float]]]
"""By shape: the targets of a mesh that make it, with their weights."""


def binds_of(gltf: dict[str, Any], node: int, primitive: dict[str, Any]) -> Binds:
    """A shape has its standard name if it has one, else the name that its maker gave it, else its number from 0."""
    names = _target_names(gltf, gltf["nodes"][node]["mesh"], primitive)
    shapes = {name: [(at, 1.0) for at in targets] for name, targets in standard_shapes(names).items()}
    shapes |= _declared(gltf, node)
    in_use = {at for binds in shapes.values() for at, _ in binds}
    for at, name in enumerate(names):
        if at not in in_use:
            shapes[f"{name}.{at}" if name in shapes else name] = [(at, 1.0)]
    return shapes


def _target_names(gltf: dict[str, Any], mesh: int, primitive: dict[str, Any]) -> list[str]:
    extras = [each["extras"] for each in (gltf["meshes"][mesh], primitive) if isinstance(each.get("extras"), dict)]
    given = dict(enumerate(next((each["targetNames"] for each in extras if "targetNames" in each), ())))
    count = len(primitive.get("targets", ()))
    # Meshes with as many unnamed targets as each other have the same shapes, as a face and its teeth do.
    most = max(len(each.get("targets", ())) for other in gltf["meshes"] for each in other["primitives"])
    own = "" if count == most else f"{mesh}/"
    return [str(given.get(index) or "").strip() or f"{own}{index}" for index in range(count)]


def _declared(gltf: dict[str, Any], node: int) -> Binds:
    """From a VRM's table of expressions."""
    mesh, extensions = gltf["nodes"][node]["mesh"], gltf.get("extensions", {})
    groups = extensions.get("VRMC_vrm", {}).get("expressions", {})
    declared = {
        standard_name(name) or name: [
            (bind["index"], bind["weight"]) for bind in group.get("morphTargetBinds", ()) if bind["node"] == node
        ]
        for name, group in (groups.get("custom", {}) | groups.get("preset", {})).items()
    }
    for group in extensions.get("VRM", {}).get("blendShapeMaster", {}).get("blendShapeGroups", ()):
        written = group.get("name", "")
        declared[standard_name(group.get("presetName", "")) or standard_name(written) or written] = [
            (bind["index"], bind["weight"] / 100) for bind in group.get("binds", ()) if bind["mesh"] == mesh
        ]
    return {name: binds for name, binds in declared.items() if name and binds}
