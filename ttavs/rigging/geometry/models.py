"""Another maker's model, whatever its format."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ttavs.body.bones import CHEST
from ttavs.datatypes.arrays import Array
from ttavs.errors import InputError, LimitError
from ttavs.head.model import Part
from ttavs.rigging.geometry.meshes import METRE, moved, places_of, with_triangles

AXES = {sign + name: factor * np.eye(3)[at] for at, name in enumerate("xyz") for sign, factor in (("", 1), ("-", -1))}
METRES = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "in": 0.0254}
OFF_THE_MODEL = "The feature points are not on the model. They are in the model's own coordinates."
_HUMAN_EYE_SPAN_M = 0.06
_LOWEST = -330.0  # what lies farther below the eyes is never in the picture
MOST_TRIANGLES = 400_000
SHARES = "shares"  # the attribute of a model with arms: `(vertices, bones)`, how fully each follows each of `BONES`
_LOWEST_BODY = 1.7  # below the shoulders, in lengths of the arm; that leaves room to lean and to bow


@dataclass(frozen=True, eq=False)
class Model:
    """Positions are in the file's own units. Morphs have the names of `ttavs.rigging.formats.shape_names`."""

    parts: list[Part]
    neck: Array | None = None  # where its head bone is; without one, the parts' `turn` means nothing
    front: str = "z"  # by its format's rules
    credit: str = ""
    licence: Mapping[str, str] = field(default_factory=dict)  # as `Head.licence`
    joints: Mapping[str, Array] = field(default_factory=dict)  # if it has arms: those of `BONES` that it has

    def placed(self, matrix: Array, offset: Array) -> list[Part]:
        """The head and shoulders, taken to millimetres by `matrix` and `offset`."""
        parts = [moved(part, matrix / METRE, offset / METRE) for part in self.parts]
        kept = [(part, part.triangles[(places_of(part)[part.triangles, 1] > _LOWEST).any(axis=1)]) for part in parts]
        if (count := sum(len(triangles) for _, triangles in kept)) > MOST_TRIANGLES:
            raise LimitError(f"The head has {count:,} triangles, and the limit is {MOST_TRIANGLES:,}. Decimate it.")
        if not count:
            raise InputError(OFF_THE_MODEL)
        return [with_triangles(part, triangles) for part, triangles in kept if len(triangles)]

    def lower_body(self, matrix: Array, offset: Array) -> list[Part]:
        """What `placed` leaves out, down to the thighs and with the whole of the arms. It has no morphs."""
        if not self.joints:
            return []
        shoulder, elbow, wrist = (matrix @ self.joints[f"l_{name}"] + offset for name in ("shoulder", "elbow", "wrist"))
        lowest = shoulder[1] - _LOWEST_BODY * (np.linalg.norm(elbow - shoulder) + np.linalg.norm(wrist - elbow))
        lower = []
        for part in (moved(replace(part, morphs={}), matrix / METRE, offset / METRE) for part in self.parts):
            heights, is_arm = places_of(part)[:, 1], part.attributes[SHARES].argmax(axis=1) > CHEST
            is_kept = ((heights > lowest) | is_arm)[part.triangles].any(axis=1)
            is_kept &= (heights[part.triangles] <= _LOWEST).all(axis=1)
            if is_kept.any():
                lower.append(with_triangles(part, part.triangles[is_kept]))
        return lower


def without_shares(part: Part) -> Part:
    return replace(part, attributes={name: values for name, values in part.attributes.items() if name != SHARES})


def nearest_axis(direction: Array) -> str:
    return max(AXES, key=lambda name: AXES[name] @ direction)


def likely_units(eye_span: float) -> str | None:
    """Those in which the eyes are about as far apart as a person's."""
    misfit = {name: abs(np.log(eye_span * metres / _HUMAN_EYE_SPAN_M)) for name, metres in METRES.items()}
    return min(misfit, key=misfit.__getitem__) if min(misfit.values()) < np.log(1.6) else None


def checked(path: Path, model: Model) -> Model:
    """With a name of its own for each part."""
    if not model.parts:
        raise InputError(f"{path} has no triangles.")
    arrays = (each for part in model.parts for each in (part.positions, *part.attributes.values()))
    if not all(np.isfinite(each).all() for each in arrays):
        raise ValueError("some of its numbers are not finite")
    if not np.ptp(np.concatenate([part.positions for part in model.parts]), axis=0).any():
        raise ValueError("all its vertices are in one place")
    return replace(model, parts=[replace(part, name=f"{at}_{part.name}") for at, part in enumerate(model.parts)])
