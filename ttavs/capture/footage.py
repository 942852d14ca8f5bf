"""Reads a video as a player shows it: upright, and with sound and pictures on one clock."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.video.reformatter import VideoReformatter
from PIL import Image

from ttavs.datatypes.arrays import Samples
from ttavs.errors import InputError, LimitError

LONGEST_VIDEO_S, LARGEST_SIDE = 3600, 8192
# Playlists and the like, which FFmpeg would follow to other files and hosts, are not among them.
_CONTAINERS = "mov,matroska,avi,flv,mpeg,mpegts,asf,ogg,gif"
_KEPT_SIDE, _HIGHEST_RATE, _SILENT_RATE = 1920, 48_000, 24_000  # more than the first two would only take time
_SHORTEST_STEP_S = 1 / 75  # of slow motion, only some pictures are looked at
_SLIP_S = 0.04  # sound that is farther than this from its time stamp is put back on it


class Footage:
    """Times are seconds from whichever starts first, the sound or the pictures."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.is_damaged = False  # some of what was read could not be decoded
        with self._opened() as container:
            video, sound = self._video(container), _sound(container)
            if max(video.width, video.height) > LARGEST_SIDE:
                raise LimitError(f"{path} has pictures over the limit of {LARGEST_SIDE} pixels a side.")
            self.seconds: float = (container.duration or 0) / av.time_base  # as the file says, if it does
            self._check_length(self.seconds)
            self.sample_rate: int = min(sound.rate, _HIGHEST_RATE) if sound else _SILENT_RATE
        self._start = min(self._first_time(pick) for pick in (self._video, _sound))

    def pictures(self) -> Iterator[tuple[float, float, Image.Image]]:
        """Each picture, after the times at which it comes and goes."""
        reformatter, last = VideoReformatter(), -np.inf
        with self._opened() as container:
            stream = self._video(container)
            stream.thread_type = "AUTO"
            step, aspect = 1 / float(stream.guessed_rate or 30), float(stream.sample_aspect_ratio or 1)
            for frame in self._decoded(container, stream):
                time = max(last + step, 0) if frame.time is None else frame.time - self._start
                self._check_length(time)
                if time - last < _SHORTEST_STEP_S:
                    continue
                size = np.array([frame.width * aspect, frame.height])
                width, height = np.ceil(size * min(_KEPT_SIDE / size.max(), 1)).astype(int).tolist()
                picture = Image.fromarray(reformatter.reformat(frame, width, height, "rgb24").to_ndarray())
                lasts = float(frame.duration * frame.time_base) if frame.duration else step
                yield time, time + lasts, picture.rotate(frame.rotation, expand=True) if frame.rotation else picture
                last = time

    def sound(self) -> Samples:
        """Mono, with silence where the file has no sound yet or has lost some. Empty if it has none at all."""
        samples, rate = BytesIO(), self.sample_rate  # it grows in place, where joining blocks would hold them twice
        with self._opened() as container:
            resampler, kind = None, None
            for frame in self._decoded(container, stream) if (stream := _sound(container)) else ():
                length = samples.tell() // 4
                late = 0 if frame.time is None else frame.time - self._start - length / rate
                self._check_length(length / rate + max(late, 0))
                if late < -_SLIP_S:
                    continue
                if late > (_SLIP_S if length else 0):
                    samples.write(bytes(4 * round(late * rate)))
                if resampler is None or kind != (frame.format.name, frame.layout.name, frame.sample_rate):
                    resampler = av.AudioResampler("fltp", rate=rate)
                    kind = frame.format.name, frame.layout.name, frame.sample_rate
                for block in resampler.resample(frame):
                    samples.write(np.nan_to_num(block.to_ndarray().mean(axis=0), posinf=0, neginf=0).tobytes())
        return np.frombuffer(samples.getbuffer(), np.float32)

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        options = {"format_whitelist": _CONTAINERS}
        try:
            if self._path.is_file() and not self._path.stat().st_size:
                raise InputError(f"{self._path} is empty.")
            with self._path.open("rb") as file, av.open(file, "r", options=options, metadata_errors="ignore") as opened:
                yield opened
        except av.FFmpegError:
            raise InputError(f"{self._path} is damaged, or is not a video such as MP4, MOV, WebM or MKV.") from None
        except OSError as error:
            raise InputError(f"Cannot read {self._path}: {error.strerror}.") from None

    def _video(self, container: Any) -> Any:
        for stream in container.streams.video:
            if stream.codec_context and not stream.disposition & av.stream.Disposition.attached_pic:
                return stream
        raise InputError(f"{self._path} holds no video that can be decoded.")

    def _decoded(self, container: Any, stream: Any) -> Iterator[Any]:
        for packet in container.demux(stream):
            try:
                yield from packet.decode()
            except av.FFmpegError:
                self.is_damaged = True

    def _first_time(self, pick: Any) -> float:
        with self._opened() as container:
            frame = next(self._decoded(container, stream), None) if (stream := pick(container)) else None
            return np.inf if frame is None else frame.time or 0.0

    def _check_length(self, seconds: float) -> None:
        if seconds > LONGEST_VIDEO_S:
            raise LimitError(f"{self._path} is over the limit of {LONGEST_VIDEO_S // 60} minutes. Cut it into parts.")


def _sound(container: Any) -> Any:
    """The first that can be decoded: phones add tracks of spatial sound that cannot."""
    return next((stream for stream in container.streams.audio if stream.codec_context and stream.rate), None)
