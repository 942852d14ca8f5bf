"""An avatar that has shapes of its own is driven through a map from FAPs to them."""

from dataclasses import replace

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.errors import InputError
from ttavs.head.model import Head, Part
from ttavs.rigging.avatar.families import OPENERS, chosen, cut_out
from ttavs.rigging.avatar.inside import shaded, with_moving_teeth
from ttavs.rigging.avatar.lips import find_lips, gap_caps, with_closed_lips
from ttavs.rigging.avatar.mesh import Mesh, shapes_of
from ttavs.rigging.avatar.report import told
from ttavs.rigging.face.placing import EYE_SPAN, PIVOT, PUPIL_Z, assembled, nearest_vertex, neck_turn
from ttavs.rigging.geometry.meshes import METRE, places_of
from ttavs.rigging.geometry.models import AXES, Model, nearest_axis

_EYE_SHAPES = (("eyeBlinkLeft", "eyeBlinkRight"), ("eyeBlink",), ("eyeLookDownLeft", "eyeLookDownRight"))
_EYES_PER_WIDTH, _WIDEST_EYEBALL = 0.42, 42.0


def can_speak(model: Model) -> bool:
    return not shapes_of(model.parts).isdisjoint(OPENERS)


def eyes_of(model: Model, up: str | None) -> tuple[Array, Array, Array] | None:
    """The left and the right eye and the way up, from where its shapes move it; None if none moves both eyes."""
    mesh, names = Mesh(model.parts), shapes_of(model.parts)
    if not (eye_shapes := next((each for each in _EYE_SHAPES if {*each} <= names), None)):
        return None
    lids, opening = mesh.shape(*eye_shapes), mesh.shape(next(name for name in OPENERS if name in names))
    weights, places = np.square(lids).sum(axis=1), mesh.positions + lids / 2
    middle = np.average(places, axis=0, weights=weights)
    upward = AXES[up or nearest_axis(-np.linalg.norm(opening, axis=1) @ opening - np.sqrt(weights) @ lids)]
    leftward = AXES[nearest_axis(np.linalg.eigh(np.cov(places.T, aweights=weights))[1][:, -1])]
    lid_ends = np.quantile(np.abs((places - middle) @ leftward), [0.1, 0.9], weights=weights, method="inverted_cdf")
    front, span = np.cross(leftward, upward), lid_ends.sum()
    around = mesh.positions[np.linalg.norm(mesh.positions - middle, axis=1) < 3 * span]
    if (front @ AXES[model.front] or front @ (middle - (around.min(axis=0) + around.max(axis=0)) / 2)) < 0:
        leftward = -leftward
    return middle + span / 2 * leftward, middle - span / 2 * leftward, upward


def guessed_eyes(model: Model, up: str | None) -> tuple[Array, Array, Array]:
    """The same for what has neither eye shapes nor a human face, from its mouth and its width there."""
    mesh, front = Mesh(model.parts), AXES[model.front]
    weights = np.square(mesh.shape(*OPENERS)).sum(axis=1) + 1e-30
    mouth, upward = np.average(mesh.positions, axis=0, weights=weights), AXES[up or "y"]
    leftward, heights = np.cross(upward, front), np.abs((mesh.positions - mouth) @ upward)
    span = _EYES_PER_WIDTH * np.ptp(mesh.positions[heights <= np.quantile(heights, 0.2)] @ leftward)
    return mouth + span * (upward + leftward / 2), mouth + span * (upward - leftward / 2), upward


def driven(parts: list[Part], neck: Array | None) -> tuple[Head, list[str]]:
    """The head of parts that stand where `placing` puts them, and what to tell of it."""
    found, mesh = shapes_of(parts), Mesh(parts)
    if found.isdisjoint(OPENERS):
        raise InputError("The shape that should open the mouth moves nothing on the head. Name another with --shapes.")
    lips = find_lips(mesh, found)
    parts, made = with_closed_lips(with_moving_teeth(shaded(parts, lips), lips), lips, found)
    pieces, drive = choice = chosen(Mesh(parts), {*found, *made})
    mouth = mesh.positions[lips.upper] * METRE
    parts = [
        replace(
            part,
            morphs=cut_out(part, pieces, mouth[1]),
            shapes=drive.shapes,
            turn=part.turn if neck is not None else neck_turn(places_of(part), mouth[1] - 38).astype(np.float32),
        )
        for part in parts
    ]
    drive = drive.capped(gap_caps(Mesh(parts), lips, choice))
    parts, centres = _with_turning_eyes(parts)
    eye, wide = np.array([EYE_SPAN / 2, 0, PUPIL_Z]), np.array([23, 0, -8])
    places = {"3.5": eye, "3.6": eye * (-1, 1, 1), "3.1": np.add(eye, (0, 6, 0)), "3.3": np.add(eye, (0, -6, 0))}
    places |= {"2.2": mouth, "9.15": np.add(mouth, (0, 19, 4)), "8.3": mouth + wide, "8.4": mouth + wide * (-1, 1, 1)}
    points = {name: nearest_vertex(parts, place) for name, place in places.items()}
    head = assembled(parts, points, centres, pivot=PIVOT if neck is None else neck)
    sources = {name: pieces[name].source for name in shapes_of(parts)}
    return replace(head, drive=drive), told(found, sources, has_turning_eyes=bool(centres))


def _with_turning_eyes(parts: list[Part]) -> tuple[list[Part], dict[str, Array]]:
    """A ball in an eye's place that no shape or bone moves turns as a joint. This gives those joints' places too."""
    turning, centres = [], {}
    for part in parts:
        low, high = places_of(part).min(axis=0), places_of(part).max(axis=0)
        (width, height, depth), (x, y, _) = high - low, (low + high) / 2
        is_ball = width < _WIDEST_EYEBALL and abs(width - height) < 0.3 * width and depth > 0.45 * width
        if is_ball and not part.morphs and np.hypot(abs(x) - EYE_SPAN / 2, y) < width / 3:
            side = "l" if x > 0 else "r"
            centres[side] = np.array([x, y, high[2] - width / 2])
            turning.append(replace(part, eye=side, turn=np.ones_like(part.turn)))
        else:
            turning.append(part)
    return turning, centres
