"""Reads a video as a player shows it: upright, and with sound and pictures on one clock."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import av
import numpy as np
from PIL import Image

from ttavs.datatypes.arrays import Samples
from ttavs.errors import InputError, LimitError

LONGEST_VIDEO_S = 3600
# Playlists and the like, which FFmpeg would follow to other files and hosts, are not among them.
_CONTAINERS = "mov,matroska,avi,flv,mpeg,mpegts,asf,ogg,gif"
_SILENT_RATE = 24_000


class Sound(NamedTuple):
    samples: Samples  # mono; empty if there is none
    rate: int
    start: float  # on the file's clock


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with (
            path.open("rb") as file,
            av.open(file, "r", options={"format_whitelist": _CONTAINERS}, metadata_errors="ignore") as container,
        ):
            yield container
    except av.FFmpegError:
        raise InputError(f"{path} is damaged, or is not a video such as MP4, MOV, WebM, MKV or AVI.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def read_sound(path: Path) -> Sound:
    blocks, rate, start = [], _SILENT_RATE, 0.0
    with _opened(path) as container:
        planar: Any = None
        for frame in container.decode(audio=0) if container.streams.audio else ():
            if planar is None:
                planar, rate, start = av.AudioResampler("fltp", rate=frame.sample_rate), frame.sample_rate, frame.time
            blocks += [each.to_ndarray().mean(axis=0) for each in planar.resample(frame)]
    return Sound(np.concatenate([np.zeros(0, np.float32), *blocks]), rate, start)


def read_pictures(path: Path) -> Iterator[tuple[float, Image.Image]]:
    with _opened(path) as container:
        for frame in container.decode(video=0):
            if frame.time > LONGEST_VIDEO_S:
                raise LimitError(f"{path} is over the limit of {LONGEST_VIDEO_S} s.")
            yield frame.time, frame.to_image().rotate(frame.rotation, expand=True)
