"""Follows one face from picture to picture."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image

from ttavs.errors import MachineError
from ttavs.vision import landmarks
from ttavs.vision.attention import SIDE, AttentionMesh
from ttavs.vision.landmarks import Face

_PRESENT = 5.0  # the attention mesh's presence, as a logit; clear faces get 25 or more
_SURE = 12.0  # the plain mesh's presence, above which it is a real face, and not upside down
# A crop that proves to be off by this share of its side is taken again, up to so many times.
_DRIFT, _MOST_TRIES = 0.04, 3
_SEARCH_EVERY_S, _SURVEY_EVERY_S = 0.1, 2.0  # for the face when it is lost, and for others when it is not
_BYSTANDER_SHARE = 0.3  # a face smaller than this share of the subject's is part of the background

Fit = Callable[[Image.Image, Face], Face | None]


class Tracker:
    """Takes the largest face that it first sees, and keeps to it."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.company_at: float | None = None  # when another face was first seen
        self.quarters = 0  # the turns, anticlockwise, that set the pictures upright
        self._last: Face | None = None
        self._others: list[Face] = []
        self._is_lost = True
        self._searched = self._surveyed = -np.inf
        try:
            self._fit: Fit = _close_fit(landmarks.fetched_model("attention"))
        except MachineError as error:
            if not landmarks.is_installed("mesh"):
                raise
            self._fit = lambda picture, near: landmarks.face_at(picture, *landmarks.square_round(near.landmarks))
            self.warnings.append(f"An older model is used, which is slower and sees less of lips and lids. {error}")

    def follow(self, picture: Image.Image, time: float) -> Face | None:
        """The face in the next picture, whose landmarks are those of the picture once it is set upright."""
        if self._last is None:
            return self._first(picture, time)
        picture = _turned(picture, self.quarters)
        face = self._fit(picture, self._last)
        if face is None and (not self._is_lost or time - self._searched >= _SEARCH_EVERY_S):
            self._searched = time
            face = self._found_again(picture, self._last)
        elif face and time - self._surveyed >= _SURVEY_EVERY_S:
            self._survey(_faces_in(picture), face, time)
        self._last, self._is_lost = face or self._last, face is None
        return face

    def _first(self, picture: Image.Image, time: float) -> Face | None:
        if time - self._searched < _SEARCH_EVERY_S:
            return None
        self._searched = time
        faces = _faces_in(picture)
        if not _is_upright(faces) and (faces or time - self._surveyed >= _SURVEY_EVERY_S):
            self._surveyed = time
            for quarters in (1, 3, 2):
                if _is_upright(turned := _faces_in(_turned(picture, quarters))):
                    self.quarters, faces = quarters, turned
                    break
        self._last = self._fit(_turned(picture, self.quarters), faces[0]) if faces else None
        if self._last:
            self._is_lost = False
            self._survey(faces, self._last, time)
        else:
            self.quarters = 0
        return self._last

    def _found_again(self, picture: Image.Image, last: Face) -> Face | None:
        """The face nearest to where it was lost, unless that is more like one of the others."""
        for face in sorted(_faces_in(picture), key=lambda each: _distance(each, last)):
            is_other = any(_distance(face, other) < min(_distance(face, last), 1) for other in self._others)
            if not is_other and face.size > _BYSTANDER_SHARE * last.size:
                return self._fit(picture, face)
        return None

    def _survey(self, faces: list[Face], subject: Face, time: float) -> None:
        self._surveyed = time
        self._others = [face for face in faces if _distance(face, subject) > 0.5]
        if self.company_at is None and any(face.size > _BYSTANDER_SHARE * subject.size for face in self._others):
            self.company_at = time


def _faces_in(picture: Image.Image) -> list[Face]:
    """The largest first. A doubtful one counts only if there is no other."""
    faces = landmarks.find_faces(picture)
    return [face for face in faces if face.presence > _SURE] or faces


def _turned(picture: Image.Image, quarters: int) -> Image.Image:
    return picture.rotate(90 * quarters, expand=True) if quarters else picture


def _is_upright(faces: list[Face]) -> bool:
    return bool(faces) and faces[0].presence > _SURE and abs(faces[0].roll_degrees) < 46


def _distance(face: Face, other: Face) -> float:
    """In sizes of the other face."""
    return float(np.linalg.norm((face.landmarks - other.landmarks)[:, :2].mean(axis=0)) / other.size)


@cache
def _close_fit(model: Path) -> Fit:
    mesh = AttentionMesh(model, landmarks.REINSTALL)

    def fit(picture: Image.Image, near: Face) -> Face | None:
        square = landmarks.square_round(near.landmarks)
        for _ in range(_MOST_TRIES):
            centre, across = square[0], landmarks.FACE_CROP * square[1]
            found, presence = mesh(landmarks.crop(picture, SIDE, centre, across, resampling=Image.Resampling.BILINEAR))
            if presence < 0:
                return None
            face = Face(landmarks.placed(found, SIDE, centre, across), presence)
            used, square = square, landmarks.square_round(face.landmarks)
            if np.abs(np.subtract(square, used)).max() < _DRIFT * abs(across):
                break
        return face if presence > _PRESENT else None

    return fit
