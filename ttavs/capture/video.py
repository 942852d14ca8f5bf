"""A video becomes FAP frames, with its sound."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from io import BytesIO
from math import ceil
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ttavs.capture.footage import Footage
from ttavs.capture.frames import even_frames
from ttavs.capture.movement import faps_of
from ttavs.capture.neutral import find_neutral, named_neutral
from ttavs.capture.photo import read_face
from ttavs.capture.readings import reading_of
from ttavs.datatypes.arrays import Array, Samples
from ttavs.errors import InputError
from ttavs.mpeg4 import COLUMN, FAP_COUNT
from ttavs.pipeline.performance import Performance
from ttavs.vision.tracking import Tracker

HIGHEST_FPS = 120
_NEUTRAL_S = 0.1  # on each side of the time that the user names
_SMALL_FACE_PIXELS, _FAR_TURN_AU = 80, 70_000  # past these, the lips are hard to see
_MOST_TIMES_SHOWN, _CHUNK_S = 8, 10
_MISSING_S = 0.5  # sound that goes on for longer than this without pictures is worth a warning


@dataclass(frozen=True)
class Capture:
    faps: Array  # (frames, 68) in whole FAPU; frame k shows the time k / fps of `audio`
    fps: float
    is_seen: NDArray[np.bool_]  # (frames,): False where there was no face, and the FAPs are made up
    audio: Samples  # mono; empty if there is none
    sample_rate: int
    warnings: tuple[str, ...]

    def chunks(self) -> Iterator[Performance]:
        """A few seconds at a time, as the writers of files take it, with silence wherever there is no sound."""
        step = round(_CHUNK_S * self.fps)
        for first in range(0, len(self.faps), step):
            faps = self.faps[first : first + step]
            start, end = (round(frame / self.fps * self.sample_rate) for frame in (first, first + len(faps)))
            audio = self.audio[start:end]
            yield Performance(
                text="",
                voice="",
                seed=0,
                audio=np.pad(audio, (0, end - start - len(audio))),
                sample_rate=self.sample_rate,
                offset=start / self.sample_rate,
                fps=self.fps,
                first_frame=first,
                faps=faps.astype(np.float32),
                warnings=self.warnings,
            )


class _Track(NamedTuple):
    times: Array  # of every picture
    end: float
    is_seen: NDArray[np.bool_]  # for each of them
    readings: NDArray[np.floating]  # (seen, 68)
    warnings: list[str]


def capture_video(
    path: Path,
    *,
    fps: float = 30,
    neutral: float | Path | None = None,
    progress: Callable[[float, float], object] = lambda done, total: None,
) -> Capture:
    """`neutral` is a time at which the face is at rest, or a photograph of it. `progress` is given seconds."""
    if not 1 <= fps <= HIGHEST_FPS:
        raise InputError(f"The frame rate is from 1 to {HIGHEST_FPS}, not {fps:g}.")
    footage = Footage(path)
    photographed = read_face(neutral) if isinstance(neutral, Path) else None
    track, audio = _follow(footage, path, progress), footage.sound()
    readings = track.readings.astype(float)
    seen_times, end = track.times[track.is_seen], max(track.end, len(audio) / footage.sample_rate)

    if photographed:
        rest, doubts = named_neutral(photographed.reading[None], keeps_pose=False)
    elif isinstance(neutral, float | int):
        rest, doubts = named_neutral(readings[_near(seen_times, neutral, path)], keeps_pose=True)
    else:
        rest, doubts = find_neutral(readings)

    wanted, lost = np.arange(max(ceil(end * fps - 0.05), 1)) / fps, _losses(track, end)
    faps = even_frames(seen_times, faps_of(readings, rest), lost, wanted, fps)
    is_seen = np.interp(wanted, track.times, track.is_seen) > 0.5
    is_seen &= (wanted > track.times[0] - 1 / fps) & (wanted < track.end)
    warnings = [*track.warnings, *_about_losses(lost, end), *doubts]
    if footage.is_damaged or track.end < footage.seconds - _MISSING_S > end:
        warnings.append(f"{path} is damaged or cut short. What could be read of it was used.")
    return Capture(faps, fps, is_seen, audio, footage.sample_rate, tuple(warnings))


def _follow(footage: Footage, path: Path, progress: Callable[[float, float], object]) -> _Track:
    tracker, times, sizes, readings, end = Tracker(), [], [], BytesIO(), 0.0
    for time, end, picture in footage.pictures():
        face = tracker.follow(picture, time)
        times.append(time)
        sizes.append(face.size if face else 0)
        if face:
            readings.write(reading_of(face.landmarks).astype(np.float32).tobytes())
        progress(end, max(footage.seconds, end))
    if not times:
        raise InputError(f"{path} is damaged: none of its pictures can be decoded.")
    if not any(sizes):
        raise InputError(f"No face was found in {path}. It takes one that is turned to the camera, and not tiny.")

    track = _Track(
        np.array(times),
        end,
        np.array(sizes) > 0,
        np.frombuffer(readings.getbuffer(), np.float32).reshape(-1, FAP_COUNT),
        tracker.warnings,
    )
    if tracker.company_at is not None:
        track.warnings.append(
            f"There is another face at {tracker.company_at:.1f} s. The one that was largest at first is followed; "
            "crop the video to follow another."
        )
    if (size := np.median(np.array(sizes)[track.is_seen])) < _SMALL_FACE_PIXELS:
        track.warnings.append(f"The face is only {size:.0f} pixels high, so small movements are lost.")
    if (share := np.mean(np.abs(track.readings[:, COLUMN["head_yaw"]]) > _FAR_TURN_AU)) > 0.1:
        track.warnings.append(f"The face is turned far aside for {share:.0%} of the time, and is less sure there.")
    return track


def _near(times: Array, time: float, path: Path) -> NDArray[np.bool_]:
    distances = np.abs(times - time)
    if not distances.min() <= 2 * _NEUTRAL_S:
        raise InputError(
            f"{path} shows no face at {time:g} s for --neutral. It is seen from {times[0]:.1f} to {times[-1]:.1f} s."
        )
    return np.asarray(distances <= max(_NEUTRAL_S, distances.min()))


def _losses(track: _Track, end: float) -> list[tuple[float, float]]:
    """The times of the sightings before and after each stretch with no face. The video's ends are infinitely far."""
    times = np.concatenate([[-np.inf, 0], track.times, [end, np.inf]])
    is_seen = [True, track.times[0] < _MISSING_S, *track.is_seen, end - track.end < _MISSING_S, True]
    is_seen[1], is_seen[-2] = is_seen[1] and is_seen[2], is_seen[-2] and is_seen[-3]
    changes = np.flatnonzero(np.diff(is_seen))
    return [(times[gone], times[back + 1]) for gone, back in changes.reshape(-1, 2)]


def _about_losses(lost: list[tuple[float, float]], end: float) -> list[str]:
    spans = [f"{max(before, 0):.2f} to {min(after, end):.2f} s" for before, after in lost[:_MOST_TIMES_SHOWN]]
    more = f", and {len(lost) - len(spans)} more times" if len(lost) > len(spans) else ""
    return [f"No face was seen from {', '.join(spans)}{more}. The movement is eased over that."] if lost else []
