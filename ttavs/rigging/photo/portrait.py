"""Reads a picture and finds its one face, by the detector or by points that the user gives."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from warnings import catch_warnings

import numpy as np
from PIL import Image

from ttavs.datatypes.arrays import Array
from ttavs.errors import InputError
from ttavs.rigging.face.placing import frame_of
from ttavs.rigging.formats.points_file import NEEDED, PicturePoints, read_picture_points
from ttavs.rigging.geometry.textures import flattened, read_picture
from ttavs.rigging.photo.canvas import Canvas
from ttavs.rigging.photo.glasses import wears_glasses
from ttavs.rigging.photo.outline import Outline, by_proportion, from_landmarks
from ttavs.rigging.photo.tracing import looks_drawn, with_drawn_features, with_traced_lips
from ttavs.vision import landmarks

_WIDEST_TURN_DEGREES, _SMALLEST_FACE_PIXELS = 28, 48
_BYSTANDER_SHARE = 0.3  # a face smaller than this share of the largest is part of the background
_SURE = 12.0  # the landmarks' presence; faces that were upside down got up to 6, and upright photographs 15 or more
_FACE_SPANS = 2.6  # a face's height, in distances between its eyes
_AGREEMENT = 9.0  # millimetres; landmarks that are farther from the given points have not found the face
# What can be rigged, in millimetres at eyes that are 54 apart.
_MOUTH_DROPS, _MOUTH_WIDTHS, _LEAST_EYE_WIDTH = (12, 100), (8, 110), 3
_EDGE_POINTS = {
    "l": ("left eye", ("3.1", "3.3", "3.7", "3.11")),
    "r": ("right eye", ("3.2", "3.4", "3.8", "3.12")),
    "mouth": ("mouth", ("2.2", "2.3")),
}
_BY_POINTS = "give the pixels of its pupils and of the corners of its mouth with --points"


class Portrait(NamedTuple):
    canvas: Canvas
    outline: Outline
    found: PicturePoints
    warnings: list[str]


def read_portrait(path: Path, points: Path | None = None) -> Portrait:
    picture = read_picture(path)
    with catch_warnings(action="ignore"), Image.open(path) as whole:
        shrunk = max(picture.size) / max(whole.size)  # a large picture is read smaller
    given, glasses = read_picture_points(points) if points else ({}, None)
    if points:
        seen = {name: place * shrunk for name, place in given.items()}
        _check_inside(seen, picture, shrunk, points)
        quarters = round(np.angle(complex(*seen["3.5"] - seen["3.6"])) / (np.pi / 2))
        turned = picture.rotate(90 * quarters, expand=True)
        seen = {name: _turned(place, picture, quarters) for name, place in seen.items()}
        canvas, outline, warnings = _at_points(
            turned, {name: np.array([x, -y, 0]) for name, (x, y) in seen.items()}, points
        )
    else:
        quarters, turned, face = _detected(picture, path)
        (canvas, outline), warnings = _at_landmarks(turned, face), []
    found = {
        name: np.clip(_turned(canvas.pixels(place), turned, -quarters), 0, picture.size) / shrunk
        for name, place in outline.points.items()
    }
    if glasses is None:
        glasses = wears_glasses(canvas)
    return Portrait(canvas, outline, PicturePoints(found, glasses), warnings)


def _turned(pixel: Array, picture: Image.Image, quarters: int) -> Array:
    """Where it is once the picture has been turned anticlockwise."""
    size = picture.size[::-1] if quarters % 2 else picture.size
    place = (complex(*pixel) - complex(*picture.size) / 2) * (-1j) ** quarters + complex(*size) / 2
    return np.array([place.real, place.imag])


def _check_inside(pixels: Mapping[str, Array], picture: Image.Image, shrunk: float, path: Path) -> None:
    for name, place in pixels.items():
        if (place < 0).any() or (place > np.add(picture.size, 1)).any():
            width, height = (round(side / shrunk) for side in picture.size)
            raise InputError(f'In {path}: the point "{name}" is outside the picture, of {width} by {height} pixels.')
    span, least = np.linalg.norm(pixels["3.5"] - pixels["3.6"]), _SMALLEST_FACE_PIXELS / _FACE_SPANS
    if span < least:
        raise InputError(f"In {path}: the pupils are only {span:.0f} pixels apart. It takes {np.ceil(least):.0f}.")


def _detected(picture: Image.Image, path: Path) -> tuple[int, Image.Image, landmarks.Face]:
    """The quarter turns that set the picture upright, that picture, and its one face."""
    sightings = []
    for quarters in (0, 1, 3, 2):
        faces = landmarks.find_faces(flattened(picture.rotate(90 * quarters, expand=True)))
        if faces and abs(faces[0].roll_degrees) < 46:
            sightings.append((quarters, faces))
            if faces[0].presence > _SURE:
                break
    if not sightings:
        raise InputError(
            f"No face was found in {path}. The detector learned from photographs, so it misses many drawn faces, "
            f"and also faces that are tiny, covered or in profile. If there is one, {_BY_POINTS}."
        )
    quarters, faces = max(sightings, key=lambda each: each[1][0].presence)
    turned = picture.rotate(90 * quarters, expand=True)
    face, count = faces[0], sum(each.size > _BYSTANDER_SHARE * faces[0].size for each in faces)
    if count > 1:
        raise InputError(f"There are {count} faces in {path}. Crop it to one, or choose one with --points.")
    for degrees, fault in (face.yaw_degrees, "turned aside, towards a profile"), (face.pitch_degrees, "tipped far"):
        if abs(degrees) > _WIDEST_TURN_DEGREES:
            raise InputError(
                f"The face in {path} seems to be {fault}. Use one that faces the camera. "
                f"If this one does, as a drawing may mislead the detector, {_BY_POINTS}."
            )
    if face.size < _SMALLEST_FACE_PIXELS:
        raise InputError(f"The face in {path} is only {face.size:.0f} pixels high. It takes {_SMALLEST_FACE_PIXELS}.")
    flat = np.array([*landmarks.features(face.landmarks).values()])[:, :2] * (1, -1)
    if (flat < 0).any() or (flat > turned.size).any():
        raise InputError(f"The face in {path} is cut off by the picture's edge. Use one that shows all of it.")
    return quarters, turned, face


def _canvas(picture: Image.Image, points: Mapping[str, Array]) -> Canvas:
    depth = (points["3.5"][2] + points["3.6"][2]) / 2
    left, right = (np.append(points[pupil][:2], depth) for pupil in ("3.5", "3.6"))
    return Canvas(picture, *frame_of(left, right, np.cross((0, 0, 1), left - right)))


def _at_landmarks(picture: Image.Image, face: landmarks.Face) -> tuple[Canvas, Outline]:
    canvas = _canvas(picture, landmarks.features(face.landmarks))
    outline = from_landmarks(canvas.placed(face.landmarks))
    if looks_drawn(canvas):
        canvas = replace(canvas, is_drawn=True)
        return canvas, with_drawn_features(canvas, outline._replace(irises={}))[0]
    return canvas, with_traced_lips(canvas, outline)


def _at_points(picture: Image.Image, given: Mapping[str, Array], path: Path) -> tuple[Canvas, Outline, list[str]]:
    """The other points come from landmarks that agree with these, or else from the picture's ink and proportions."""
    canvas = _canvas(picture, given)
    places = {name: canvas.placed(place) for name, place in given.items()}
    drop, width = -(places["2.4"] + places["2.5"])[1] / 2, (places["2.4"] - places["2.5"])[0]
    if not (_MOUTH_DROPS[0] < drop < _MOUTH_DROPS[1] and _MOUTH_WIDTHS[0] < width < _MOUTH_WIDTHS[1]):
        raise InputError(
            f"In {path}: the mouth is too small, too wide, or too near to or far from the eyes to be rigged."
        )
    warnings, is_drawn = [], looks_drawn(canvas)
    if not is_drawn and (fitted := _fitted(picture, given)):
        canvas, outline = fitted
        places = {name: canvas.placed(place) for name, place in given.items()}
    else:
        canvas = replace(canvas, is_drawn=True)
        outline, missed = with_drawn_features(canvas, by_proportion(places))
        if not is_drawn:
            warnings.append("No photographed face fits these points, so the picture is treated as a drawing.")
        warnings += [
            f"The {what} has no clear outline, so its shape is a guess. If it looks wrong, give {', '.join(names)}."
            for what, names in (_EDGE_POINTS[part] for part in missed)
            if not given.keys() & names
        ]
        places |= {name: outline.points[name] for name in NEEDED}  # the ink has said more exactly where they are
    outline = outline.corrected(places)
    for part, (upper, lower, _) in ("lips", outline.lips), *(("eyelids", lids) for lids in outline.lids.values()):
        if upper[-1, 0] - upper[0, 0] < _LEAST_EYE_WIDTH or (upper - lower)[:, 1].mean() < -1:
            raise InputError(f"In {path}: the points of the {part} cross. The check sheet shows where each belongs.")
    return canvas, outline, warnings


def _fitted(picture: Image.Image, given: Mapping[str, Array]) -> tuple[Canvas, Outline] | None:
    left, right, corner, other = (complex(given[name][0], -given[name][1]) for name in NEEDED)
    face = landmarks.face_at(flattened(picture), (left + right + corner + other) / 4, _FACE_SPANS * (left - right))
    if face is None:
        return None
    canvas, outline = _at_landmarks(picture, face)
    misses = [np.linalg.norm((canvas.placed(given[name]) - outline.points[name])[:2]) for name in NEEDED]
    return (canvas, outline) if max(misses) < _AGREEMENT else None
