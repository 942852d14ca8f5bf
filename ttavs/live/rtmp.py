"""Pushes a presenter to a streaming server, as H.264 and AAC in FLV."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from math import inf
from time import monotonic, sleep
from typing import Any
from urllib.parse import urlsplit

import av
import certifi
from av.video.frame import PictureType

from ttavs.errors import InputError, MachineError
from ttavs.export.colours import Converter, tag_colours
from ttavs.inputs.recording import sound_frame
from ttavs.live.frame import Frame
from ttavs.live.presenter import Presenter

SAMPLE_RATE = 48_000
# What streaming sites ask for: stereo, a key frame every two seconds, and 2,500 kbit/s for 720p at 30 frames a second.
_SOUND_BITS_PER_S, _KEY_FRAME_S, _BITS_PER_PIXEL = 128_000, 2.0, 0.09
_SILENT_SERVER_S = 10
_FIRST_RETRY_S, _LAST_RETRY_S = 1, 15
_TRIAL_S = 1.0  # of a still picture and silence, as a server that refuses a key hangs up only after it has answered
_LONGEST_SOUND_WAIT_S = 0.2  # for a picture to be sent beside, when pictures are being dropped


def server_in(url: str) -> str:
    """The part of an address that may be shown. The rest holds the stream key."""
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in ("rtmp", "rtmps") and parts.hostname and parts.port != 0 and parts.path.strip("/"):
            return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
    raise InputError("The address is rtmp://HOST/APP/KEY or rtmps://HOST/APP/KEY: your site's server, then your key.")


def push(presenter: Presenter, url: str, tell: Callable[[str], None], *, kilobits_per_s: int | None = None) -> None:
    """Runs until the presenter is closed. If the server is lost, she waits where she was until it is back.

    She must be idle at first. Raises MachineError if the first connection fails, as the address may be wrong.
    """
    server, (width, height) = server_in(url), presenter.size
    bits_per_s = 1000 * kilobits_per_s if kilobits_per_s else round(_BITS_PER_PIXEL * width * height * presenter.fps)
    connected_at, retry_s = None, _FIRST_RETRY_S
    if (still := next((frame for frame in presenter if frame.picture is not None), None)) is None:
        return
    while True:
        try:
            with _connection(url, presenter, bits_per_s) as stream:
                for _ in range(round(_TRIAL_S * presenter.fps)):
                    stream.send(still)
                    sleep(1 / presenter.fps)
                connected_at = monotonic()
                tell(f"Live on {server}.")
                for frame in presenter:
                    stream.send(frame)
                    for warning in (warning for chunk in frame.chunks for warning in chunk.warnings):
                        tell(f"warning: {warning}")
                return
        except av.FFmpegError as error:  # its own message holds the address
            cause = error.strerror
        if connected_at is None:
            raise MachineError(f"Cannot stream to {server} ({cause}). Check the address, the key and the network.")
        if monotonic() - connected_at > _LAST_RETRY_S:
            retry_s = _FIRST_RETRY_S
        tell(f"warning: Cannot stream to {server} ({cause}). Trying again in {retry_s} s.")
        sleep(retry_s)
        connected_at, retry_s = inf, min(2 * retry_s, _LAST_RETRY_S)


@contextmanager
def _connection(url: str, presenter: Presenter, bits_per_s: int) -> Iterator["_Stream"]:
    options = {
        "rw_timeout": str(_SILENT_SERVER_S * 10**6),
        "max_interleave_delta": str(round(_LONGEST_SOUND_WAIT_S * 10**6)),
        "flvflags": "no_duration_filesize",
    }
    if url.lower().startswith("rtmps"):  # FFmpeg would give the key to anyone who answers
        options |= {"tls_verify": "1", "ca_file": os.environ.get("SSL_CERT_FILE") or certifi.where()}
    container = av.open(urlsplit(url).geturl(), "w", "flv", container_options=options)
    try:
        stream = _Stream(container, presenter, bits_per_s)
        container.start_encoding()
        yield stream
        with suppress(av.FFmpegError):
            stream.finish()
    finally:
        with suppress(av.FFmpegError):
            container.close()


class _Stream:
    """One connection's. Both kinds of packet are stamped from counts, so they cannot drift."""

    def __init__(self, container: Any, presenter: Presenter, bits_per_s: int) -> None:
        self._container, self._fps = container, presenter.fps
        options = {"preset": "superfast", "tune": "zerolatency", "threads": "1", "forced-idr": "1"}
        options |= {"maxrate": str(bits_per_s), "bufsize": str(2 * bits_per_s), "sc_threshold": "0"}
        self._video = container.add_stream("libx264", Fraction(self._fps).limit_denominator(1001), options)
        (self._video.width, self._video.height), self._video.bit_rate = presenter.size, bits_per_s
        self._audio = container.add_stream("aac", presenter.sample_rate, layout="stereo", bit_rate=_SOUND_BITS_PER_S)
        self._frames = self._samples = 0
        self._key_frame_at = -inf
        self._video.pix_fmt, self._converter = "yuv420p", Converter("yuv420p")
        tag_colours(self._video)

    def send(self, frame: Frame) -> None:
        sound = sound_frame(frame.audio, self._audio.sample_rate)
        sound.pts, self._samples = self._samples, self._samples + len(frame.audio)
        self._container.mux(self._audio.encode(sound))
        if frame.picture is not None:
            picture = self._converter.converted(frame.picture)
            picture.pts = self._frames
            if self._frames - self._key_frame_at >= round(_KEY_FRAME_S * self._fps):
                picture.pict_type, self._key_frame_at = PictureType.I, self._frames
            self._container.mux(self._video.encode(picture))
        self._frames += 1

    def finish(self) -> None:
        self._container.mux([*self._video.encode(None), *self._audio.encode(None)])
