"""Finds a mesh's face, by drawing it from each side until a frontal one shows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from PIL import Image
from scipy.interpolate import RBFInterpolator

from ttavs.datatypes.arrays import Array
from ttavs.errors import InputError
from ttavs.head import load_head
from ttavs.head.model import Framing, Head, Part, head_rotation
from ttavs.mpeg4 import fap_vector
from ttavs.mpeg4.points import ANGLE_UNIT_RAD
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.rigging.face.placing import frame_of
from ttavs.rigging.formats.points_file import up_of
from ttavs.rigging.geometry.cutting import depths
from ttavs.rigging.geometry.meshes import METRE, joined_triangles, moved, places_of
from ttavs.rigging.geometry.models import AXES, OFF_THE_MODEL, Model, nearest_axis, without_shares
from ttavs.vision import landmarks

_SIDE = 768
_BACKGROUND = "#5b6672"
_WIDEST_DEGREES = 32  # a face that is turned farther is not frontal
_SQUARE_DEGREES = 5  # one that seems turned less was modelled square
_CLOSE_UP = Framing((0, -0.02, 0), 0.14, 0.14, 30.0)
_GROOVE_REACH, _GUESSED_REACH = 3.0, 7.0  # how far the lips' groove may be from a landmark, and from a guess
_LIP_PAIRS = (("2.2", "2.3"), ("2.6", "2.8"), ("2.7", "2.9"))


def find_features(model: Model, up: str | None) -> dict[str, Array] | None:
    """Feature points in the model's own coordinates."""
    if not (sighting := _sighted(model, up)):
        return None
    left, right, upward = sighting
    for _ in range(2):  # the first close-up frames the second
        matrix, offset = frame_of(*squared(left, right), upward)
        parts = model.placed(matrix, offset)
        faces = landmarks.find_faces(Image.fromarray(_camera(parts, _CLOSE_UP).draw(fap_vector({}))[..., :3]))
        if not faces:
            return None
        marks = (faces[0].landmarks / _SIDE * 2 + (-1, 1, 0)) * _CLOSE_UP.half_height + _CLOSE_UP.centre
        points = _on_surface(parts, landmarks.features(marks * METRE), _GROOVE_REACH)
        points = {name: np.linalg.solve(matrix, place - offset).astype(float) for name, place in points.items()}
        left, right = points["3.5"], points["3.6"]
    return points


def completed(model: Model, given: Mapping[str, Array]) -> dict[str, Array]:
    """The missing points are the presenter's, warped as her others must be to meet the given ones."""
    ours = {name: place.astype(float) for name, place in load_head().rest_points.items()}
    (to_ours, our_offset), (matrix, offset) = (
        frame_of(each["3.5"], each["3.6"], up_of(each)) for each in (ours, given)
    )
    start = {name: to_ours @ ours[name] + our_offset for name in landmarks.FEATURES}
    shifts = [matrix @ place + offset - start[name] for name, place in given.items()]
    warp = RBFInterpolator([start[name][:2] for name in given], shifts, smoothing=1)
    points = {name: place + warp(place[None, :2])[0] for name, place in start.items()}
    points = _on_surface(model.placed(matrix, offset), points, _GUESSED_REACH)
    return {name: np.linalg.solve(matrix, place - offset).astype(float) for name, place in points.items()} | {**given}


def squared(left: Array, right: Array) -> tuple[Array, Array]:
    """Eyes that lie nearly along an axis are put exactly along it."""
    middle, half, axis = (left + right) / 2, (left - right) / 2, AXES[nearest_axis(left - right)]
    is_square = half @ axis > np.linalg.norm(half) * np.cos(np.radians(_SQUARE_DEGREES))
    return (middle + half @ axis * axis, middle - half @ axis * axis) if is_square else (left, right)


def _camera(parts: Sequence[Part], framing: Framing) -> Renderer:
    whole = {part.name: replace(without_shares(part), morphs={}, turn=np.ones_like(part.turn)) for part in parts}
    return Renderer(
        Look(size=(_SIDE, _SIDE), background=_BACKGROUND), Head(whole, {}, np.zeros(3, np.float32), {}, framing)
    )


def _sighted(model: Model, up: str | None) -> tuple[Array, Array, Array] | None:
    """Roughly the left and the right eye, and the way up."""
    positions = np.concatenate([part.positions for part in model.parts]).astype(float)
    centre, radius = (positions.min(axis=0) + positions.max(axis=0)) / 2, 0.55 * np.ptp(positions, axis=0).max()
    camera = _camera(
        [moved(part, np.eye(3) / radius, -centre / radius) for part in model.parts], Framing((0, 0, 0), 1, 1, 200)
    )
    angles = product(np.array([0, -1, 1, 2]) * np.pi / 2 / ANGLE_UNIT_RAD, repeat=3)
    poses = [fap_vector(zip(("head_roll", "head_pitch", "head_yaw"), each, strict=True)) for each in angles]
    views = {tuple(map(nearest_axis, head_rotation(faps)[1:])): faps for faps in poses}
    for upward, front in sorted(
        views, key=lambda view: (view[0] != "y", view[0] != "z", view[1] not in (model.front, "-y"))
    ):
        if up not in (None, upward):
            continue
        turn, picture = (
            head_rotation(views[upward, front]).round(),
            Image.fromarray(camera.draw(views[upward, front])[..., :3]),
        )
        seen = (positions - centre) @ turn.T / radius
        top = (seen[seen[:, 1].argmax()] * (1, -1, 0) + 1)[:2] * _SIDE / 2
        # A whole body's face is small, and at the top.
        for corner, side in (((0, 0), _SIDE), ((top - (_SIDE / 8, _SIDE / 40)).round(), _SIDE // 4)):
            faces = landmarks.find_faces(picture.crop((*corner, *np.add(corner, side))))
            if faces and max(abs(faces[0].roll_degrees), abs(faces[0].yaw_degrees)) < _WIDEST_DEGREES:
                found = landmarks.features(faces[0].landmarks + np.append(corner, 0) * (1, -1, 0))
                eyes = np.array([found["3.5"], found["3.6"]]) / _SIDE * 2 + (-1, 1, 0)
                is_near = np.linalg.norm((seen - eyes.mean(axis=0))[:, :2], axis=1) < np.linalg.norm(eyes[0] - eyes[1])
                eyes[:, 2] = seen[is_near, 2].max(initial=-1) - 0.3 * np.linalg.norm(eyes[0] - eyes[1])
                left, right = eyes @ turn * radius + centre
                return left, right, AXES[upward]
    return None


def _on_surface(parts: Sequence[Part], points: dict[str, Array], reach: float) -> dict[str, Array]:
    """Each point takes the mesh's depth, if that is anywhere near the landmark's; the lips' line takes their groove."""
    places = np.concatenate([places_of(part) for part in parts])
    triangles = joined_triangles(parts)
    found = np.array([*points.values()])
    z = depths(places, triangles, found)[0]
    if not np.isfinite(z).any():
        raise InputError(OFF_THE_MODEL)
    found[:, 2] += np.median((z - found[:, 2])[np.isfinite(z)])
    found[:, 2] = np.where(np.abs(z - found[:, 2]) < 9, z, found[:, 2])
    points = dict(zip(points, found, strict=True))
    steps = np.arange(-reach, reach + 0.1, 0.2)
    for upper, lower in (*_LIP_PAIRS, ("2.4", "2.4"), ("2.5", "2.5")):
        if points[upper][1] - points[lower][1] > _GROOVE_REACH:
            continue
        middle = (points[upper] + points[lower]) / 2
        profile = np.maximum(depths(places, triangles, middle + np.outer(steps, (0, 1, 0)))[0], middle[2] - 9)
        sunk = np.interp(steps, steps[[0, -1]], profile[[0, -1]]) - profile
        if sunk.max() > 0.5:
            middle = np.array(
                [middle[0], middle[1] + steps[sunk > 0.9 * sunk.max()].mean(), profile[[0, -1]].min() - 1.5]
            )
        points[upper] = points[lower] = middle
    return points
