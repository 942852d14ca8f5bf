"""What painted parts need once their shape is final: tangents, outlines, and an order to be drawn in."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.head.model import Part, triangles_at_vertices
from ttavs.rigging.geometry.meshes import unit, with_triangles

_THINNEST_OUTLINE_M = 2e-5


def finished(parts: Sequence[Part]) -> list[Part]:
    """The solid ones come first. They face +z."""
    done = [each for part in parts for each in _with_outline(_with_tangents(part))]
    solid, clear = ([part for part in done if part.is_translucent == is_clear] for is_clear in (False, True))
    # Lit parts go from back to front. A toon's maker has set their order, and a photograph's layers have theirs.
    lit = sorted((part for part in clear if "gloss" in part.attributes), key=lambda part: part.positions[:, 2].mean())
    return [*solid, *map(_back_to_front, lit), *(part for part in clear if part not in lit)]


def _back_to_front(part: Part) -> Part:
    return replace(part, triangles=part.triangles[part.positions[part.triangles, 2].sum(axis=1).argsort(kind="stable")])


def _with_tangents(part: Part) -> Part:
    """As glTF has them: along u, with the sign that makes the bitangent point up the picture."""
    if "bumps" not in part.images:
        return part
    sides, steps = (
        (corners[:, 1:] - corners[:, :1]).astype(float)
        for corners in (part.positions[part.triangles], part.attributes["uv"][part.triangles])
    )
    (u1, u2), (v1, v2) = steps.T[..., None]
    sign, around = np.sign(u1 * v2 - u2 * v1), triangles_at_vertices(part.triangles, len(part.positions))
    along_u: Array = around @ unit(sign * (sides[:, 0] * v2 - sides[:, 1] * v1))
    along_v: Array = around @ unit(sign * (sides[:, 1] * u1 - sides[:, 0] * u2))
    tangents = along_u - part.normals * (along_u * part.normals).sum(axis=1, keepdims=True)
    tangents[np.linalg.norm(tangents, axis=1) < 1e-4] = (1, 0, 0)
    handedness = np.where((np.cross(part.normals, tangents) * along_v).sum(axis=1) > 0, -1, 1)
    tangent = np.column_stack([unit(tangents), handedness]).astype(np.float32)
    return replace(part, attributes={**part.attributes, "tangent": tangent})


def _with_outline(part: Part) -> Iterator[Part]:
    """An outline is the inside of a slightly larger shell."""
    attributes = dict(part.attributes)
    width, colour = attributes.pop("outline_width", None), attributes.pop("outline_color", None)
    yield part if width is None else replace(part, attributes=attributes)
    if width is None or colour is None or part.is_translucent:
        return
    if len(triangles := part.triangles[(width[part.triangles] > _THINNEST_OUTLINE_M).any(axis=1)]):
        shell = replace(
            part,
            name=f"{part.name}_outline",
            positions=part.positions + width[:, None] * part.normals,
            attributes={**attributes, "color": colour * attributes["color"]},
            images={"albedo": part.images["albedo"]},
            is_two_sided=False,
        )
        yield with_triangles(shell, triangles[:, ::-1])
