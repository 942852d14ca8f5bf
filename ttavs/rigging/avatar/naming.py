"""Gives standard names to shapes that have none: from the user's file, or from their order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.head.arkit import LIVE_LINK_NAMES, NAMES, SIDEWAYS
from ttavs.head.model import Part
from ttavs.rigging.avatar.mesh import Mesh, shapes_of
from ttavs.rigging.formats.shape_names import WHOLES
from ttavs.rigging.formats.shapes_file import Mixtures, read_shapes
from ttavs.rigging.geometry.models import Model

_FACE_CAP = """browInnerUp browDown* browOuterUp* eyeLookUp* eyeLookDown* eyeLookIn* eyeLookOut* eyeBlink* eyeSquint*
eyeWide* cheekPuff cheekSquint* noseSneer* jawOpen jawForward jaw* mouthFunnel mouthPucker mouth* mouthRollUpper
mouthRollLower mouthShrugUpper mouthShrugLower mouthClose mouthSmile* mouthFrown* mouthDimple* mouthUpperUp*
mouthLowerDown* mouthPress* mouthStretch* tongueOut"""
# The orders in which makers save ARKit's shapes.
_ORDERS: dict[str, Sequence[str]] = {
    "Apple's order": NAMES,
    "Live Link Face's order": LIVE_LINK_NAMES,
    "alphabetical order": sorted(NAMES),
    "Face Cap's order": [
        name
        for each in _FACE_CAP.split()
        for name in dict.fromkeys([each.replace("*", "Left"), each.replace("*", "Right")])
    ],
}
_FEWEST_SHAPES = 40  # some rigs leave a few of the 52 empty
_LEAST_AGREEMENT = 0.93  # a wrong order reaches about 0.7


class _Effect(NamedTuple):
    """Where a shape moves the mesh, and which way."""

    centre: Array
    way: Array


def named(model: Model, shapes_file: Path | None, warnings: list[str]) -> Model:
    mixtures = read_shapes(shapes_file, shapes_of(model.parts)) if shapes_file else _by_order(model.parts, warnings)
    return replace(model, parts=[_mixed(part, mixtures) for part in model.parts])


def _mixed(part: Part, mixtures: Mixtures) -> Part:
    """With the mixtures in place of what they are made from. A shape that moves nothing is left out."""
    spent = {name for mixture in mixtures.values() for name in mixture}
    morphs = {name: morph for name, morph in part.morphs.items() if name not in spent}
    for name, mixture in mixtures.items():
        pieces = [weight * part.morphs[each] for each, weight in mixture.items() if each in part.morphs]
        mixed = sum(pieces, np.zeros_like(part.positions))
        if mixture and name.startswith("eyeLook") and name in morphs:  # the eye's bone goes on turning it
            mixed = np.where(mixed.any(axis=1, keepdims=True), mixed, morphs[name])
        morphs[name] = mixed
    return replace(part, morphs={name: morph for name, morph in morphs.items() if morph.any()})


def _by_order(parts: Sequence[Part], warnings: list[str]) -> Mixtures:
    """Numbered shapes are taken for ARKit's if, in one of the usual orders, each moves what its name says."""
    numbered = {int(number): name for name in shapes_of(parts) if (number := _number_in(name))}
    if len(numbered) < _FEWEST_SHAPES:
        return {}
    guesses = [
        (order, {name: numbered[at] for at, name in enumerate(names, first) if at in numbered})
        for order, names in _ORDERS.items()
        for first in (0, 1)  # some count from 1, or begin with the face at rest
    ]
    mesh = Mesh(parts)
    effects = {name: _effect(mesh, name) for name in numbered.values()}
    agreements = [_agreement({name: effects[own] for name, own in guess.items()}) for _, guess in guesses]
    if max(agreements) < _LEAST_AGREEMENT:
        return {}
    order, guess = guesses[int(np.argmax(agreements))]
    warnings.append(
        f"The model's shapes have no names. By what they move, they are taken for ARKit's in {order}. "
        "If the check sheet looks wrong, name them with --shapes."
    )
    return {name: {own: 1.0} for name, own in guess.items()}


def _number_in(name: str) -> str:
    """Exporters call a shape with no name `7`, `target_7`, `morphTarget7` or `Key 7`."""
    stem = name.rstrip("0123456789")
    return name[len(stem) :] if len(name) < 30 and "/" not in stem else ""


def _effect(mesh: Mesh, shape: str) -> _Effect:
    moves = mesh.shape(shape)
    return _Effect(np.average(mesh.positions, 0, np.square(moves).sum(axis=1)), moves.sum(axis=0))


def _agreement(effects: Mapping[str, _Effect]) -> float:
    """The share of the shapes that lie at the height and on the side that their names say."""
    if not {"eyeBlinkLeft", "eyeBlinkRight", "jawOpen"} <= effects.keys():
        return 0.0
    centres = {name: effect.centre for name, effect in effects.items()}
    left, right, jaw = centres["eyeBlinkLeft"], centres["eyeBlinkRight"], centres["jawOpen"]
    leftward, upward = left - right, (left + right) / 2 - jaw
    checks = [
        ((centre - jaw) @ upward > 0.6 * upward @ upward) == name.startswith(("eye", "brow"))
        for name, centre in centres.items()
        if not name.startswith(("cheek", "nose"))
    ]
    checks += [
        (centres[f"{name}Left"] - centres[f"{name}Right"]) @ leftward > 0.1 * leftward @ leftward
        for name in WHOLES
        if {f"{name}Left", f"{name}Right"} <= centres.keys()
    ]
    checks += [(effects[name].way @ leftward > 0) == name.endswith("Left") for name in SIDEWAYS.keys() & effects]
    return float(np.mean(checks))
