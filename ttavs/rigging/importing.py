"""From a model's file to a head."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.errors import InputError
from ttavs.head.document import blaming
from ttavs.head.model import Head
from ttavs.rigging.avatar import driving
from ttavs.rigging.avatar.mesh import shapes_of
from ttavs.rigging.avatar.naming import named
from ttavs.rigging.avatar.report import listed
from ttavs.rigging.body.splitting import with_body
from ttavs.rigging.face.placing import EYE_SPAN, frame_of
from ttavs.rigging.formats import points_file
from ttavs.rigging.formats.gltf import read_gltf
from ttavs.rigging.formats.obj import read_obj
from ttavs.rigging.geometry.meshes import METRE, moved, moved_head
from ttavs.rigging.geometry.models import AXES, METRES, checked, likely_units, nearest_axis
from ttavs.rigging.mesh.finding import completed, find_features, squared
from ttavs.rigging.mesh.plain import calibrated

_READERS = {".glb": read_gltf, ".gltf": read_gltf, ".vrm": read_gltf, ".obj": read_obj}


class Imported(NamedTuple):
    head: Head
    report: list[str]
    warnings: list[str]
    points: dict[str, Array] | None  # in the model's coordinates, if it was calibrated by them


def import_head(
    path: Path,
    *,
    points: Path | None = None,
    shapes: Path | None = None,
    up: str | None = None,
    units: str | None = None,
) -> Imported:
    """An avatar with a shape that opens its mouth is driven. Any other, or one with `points`, is calibrated."""
    if path.suffix.lower() not in _READERS:
        raise InputError(
            f"A model is a {', '.join(_READERS)} file, not {path.name}. For a picture, use `ttavs head from-photo`."
        )
    up, units = (
        _one_of("--up", up and up.lower().removeprefix("+"), AXES),
        _one_of("--units", units and units.lower(), METRES),
    )
    warnings: list[str] = []
    given = points_file.read_points(points) if points else None
    with blaming(path):
        model = checked(path, _READERS[path.suffix.lower()](path, warnings))
    model = named(model, shapes, warnings)
    found = completed(model, given) if given else None
    is_driven = driving.can_speak(model) and not found
    eyes = driving.eyes_of(model, up) if is_driven else None
    if eyes is None and (found := found or find_features(model, up)):
        eyes = *squared(found["3.5"], found["3.6"]), AXES[up or nearest_axis(points_file.up_of(found))]
    elif eyes is None and is_driven:
        eyes = driving.guessed_eyes(model, up)
    elif eyes is None:
        needed = ", ".join(f'"{name}" ({what})' for name, what in points_file.NEEDED.items())
        raise InputError(
            f"No face was found on {path}. Give --points a TOML file "
            f"with a table [points] that has {needed}, each as [x, y, z]."
        )
    if not np.cross(eyes[0] - eyes[1], eyes[2]).any():
        raise InputError("The eyes lie one above the other. Give the right --up.")
    matrix, offset = frame_of(*eyes)
    parts, neck = model.placed(matrix, offset), None if model.neck is None else matrix @ model.neck + offset
    if is_driven or not found:
        (head, report), found = driving.driven(parts, neck), None
    else:
        head, report = calibrated(parts, {name: matrix @ place + offset for name, place in found.items()}, neck)
        if not given and (unused := {name for name in shapes_of(parts) if not name.startswith("eyeLook")}):
            warnings.append(
                "No shape of the model's is known to open its mouth, so its lips are cut apart and these shapes are "
                f"ignored: {listed(unused)}. If one does open it, give --shapes a file that says which."
            )

    span = float(np.linalg.norm(eyes[0] - eyes[1]))
    units = units or likely_units(span)
    scaling = np.eye(3) * (span * METRES[units] * METRE / EYE_SPAN if units else 1)
    lower = [moved(part, scaling) for part in model.lower_body(matrix, offset)]
    joints = {name: scaling @ (matrix @ place + offset) / METRE for name, place in model.joints.items()}
    head, of_body = with_body(moved_head(head, scaling), lower, joints)
    size = f"Its units are {units}" if units else "Its units are unknown, so it is made the size of a person"
    stance = f"{size}. Up is {nearest_axis(matrix[1])}, and it faces {nearest_axis(matrix[2])}."
    terms = [f"{about}: {term}" for about, term in model.licence.items()]
    head = replace(head, credit=model.credit, licence=model.licence)
    return Imported(head, [stance, *report, *of_body, *terms], [*dict.fromkeys(warnings)], found)


def _one_of(option: str, value: str | None, known: Collection[str]) -> str | None:
    if value is not None and value not in known:
        raise InputError(f'{option} is one of {", ".join(known)}, not "{value}".')
    return value
