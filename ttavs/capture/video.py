"""A video becomes FAP frames, with its sound."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ttavs.animation.animator import make_possible
from ttavs.capture.footage import read_pictures, read_sound
from ttavs.datatypes.arrays import Array, Samples
from ttavs.errors import InputError
from ttavs.mpeg4 import FAP_COUNT, LOW_LEVEL, columns, measure_fapu
from ttavs.vision import landmarks as lm

_RIGID = [33, 133, 362, 263, 168, 6, 197, 195, 5, 4, 10, 151, 109, 338, 127, 356, 234, 454]


@dataclass(frozen=True)
class Capture:
    faps: Array  # (frames, 68) in FAPU; frame k shows the time k / fps of `audio`
    fps: float
    is_seen: Array  # (frames,): False where there was no face
    audio: Samples  # mono; empty if there is none
    sample_rate: int
    warnings: tuple[str, ...]


def capture_video(path: Path, *, fps: float = 30) -> Capture:
    sound = read_sound(path)
    times, seen, shapes, face = [], [], [], None
    for time, picture in read_pictures(path):
        if face is None:
            face = next((each.landmarks[:468] for each in lm.find_faces(picture)), None)
        if face is not None:
            flat = face[:, 0] - 1j * face[:, 1]
            turn = np.exp(1j * np.angle(flat[263] - flat[33]))
            low, high = (edge((flat / turn).view(float).reshape(-1, 2), axis=0) for edge in (np.min, np.max))
            crop = complex(*(low + high) / 2) * turn, 1.5 * (high - low).max() * turn
            found, presence = lm._run("mesh", picture, *crop)
            face = lm._placed(found, 192, *crop) if presence.item() > 0 else None
        times.append(time - sound.start)
        seen.append(face is not None)
        if face is not None:
            shapes.append(_upright(face))
    if not shapes:
        raise InputError(f"There is no face in {path}.")
    points = {name: np.array([shape[name] for shape in shapes]) for name in shapes[0]}
    gap = points["2.2"][:, 1] - points["2.3"][:, 1]
    neutral = {name: np.median(each[gap <= np.quantile(gap, 0.1)], axis=0) for name, each in points.items()}
    fapu, wanted = measure_fapu(neutral), np.arange(round(times[-1] * fps) + 1) / fps
    faps = np.zeros((len(wanted), FAP_COUNT))
    for fap in (LOW_LEVEL[column - 2] for column in columns("open_jaw", "*lip*", "*_eyebrow")):
        moved = (points[fap.point] - neutral[fap.point]) @ fap.axis / fapu[fap.unit]
        faps[:, fap.column] = np.interp(wanted, np.array(times)[seen], moved)
    return Capture(make_possible(faps), fps, np.interp(wanted, times, seen) > 0.5, sound.samples, sound.rate, ())


def _upright(face: Array) -> dict[str, Array]:
    left = face[[263, 356, 454]].mean(axis=0) - face[[33, 127, 234]].mean(axis=0)
    forward = np.cross(left, face[10] - face[2])
    axes = np.array([each / np.linalg.norm(each) for each in (left, np.cross(forward, left), forward)])
    face = face - face[_RIGID].mean(axis=0)
    return lm.features(face @ axes.T / np.linalg.norm(face[_RIGID]))
