"""Reads sound files."""

from collections.abc import Iterator
from fractions import Fraction
from io import BytesIO
from pathlib import Path
from typing import IO, Any

import av
import numpy as np

from ttavs.datatypes.arrays import Samples
from ttavs.errors import InputError, LimitError

Source = Path | bytes
LONGEST_RECORDING = 4 * 3600
# Playlists and the like, which FFmpeg would follow to other files and hosts, are not among them.
_CONTAINERS = "wav,w64,mp3,mov,flac,ogg,aac,aiff,matroska,caf,amr,asf,avi,flv,mpeg,mpegts"


def read_recording(source: Source, longest_s: float = LONGEST_RECORDING) -> tuple[Samples, int]:
    """The sound of a file or its bytes as mono, at its own rate."""
    blocks, rates = zip(*recording_blocks(source, longest_s), strict=True)
    return np.concatenate(blocks), rates[0]


def recording_blocks(source: Source, longest_s: float = LONGEST_RECORDING) -> Iterator[tuple[Samples, int]]:
    """The same, about a second at a time."""
    name = "The audio" if isinstance(source, bytes) else str(source)
    held, length, given, rate = [], 0, 0, 0
    try:
        with BytesIO(source) if isinstance(source, bytes) else source.open("rb") as file:
            for block, rate in _decoded(file):
                held.append(np.nan_to_num(block, copy=False, posinf=0, neginf=0))
                if (length := length + len(block)) > longest_s * rate:
                    raise LimitError(f"{name} is over the limit of {longest_s:g} s.")
                if length - given >= rate:
                    yield np.concatenate(held), rate
                    held, given = [], length
    except av.FFmpegError:
        raise InputError(f"{name} is damaged, or is not WAV, MP3, M4A, FLAC, Ogg or a video.") from None
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}.") from None
    if not length:
        raise InputError(f"{name} holds no sound.")
    if held:
        yield np.concatenate(held), rate


def _decoded(file: IO[bytes]) -> Iterator[tuple[Samples, int]]:
    with av.open(file, "r", options={"format_whitelist": _CONTAINERS}, metadata_errors="ignore") as container:
        planar: Any = None
        for frame in container.decode(audio=0) if container.streams.audio else ():
            planar = planar or av.AudioResampler("fltp", rate=frame.sample_rate, threads=1)
            yield from ((each.to_ndarray().mean(axis=0), each.sample_rate) for each in planar.resample(frame))


def sound_frame(audio: Samples, sample_rate: int) -> av.AudioFrame:
    frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(audio)[None], "fltp", "mono")
    frame.sample_rate, frame.time_base = sample_rate, Fraction(1, sample_rate)
    return frame
