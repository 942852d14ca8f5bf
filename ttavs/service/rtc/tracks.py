"""A presenter's frames as WebRTC's two tracks."""

import asyncio
from fractions import Fraction
from time import monotonic

import av
import numpy as np
from aiortc import MediaStreamTrack
from av.video.reformatter import VideoReformatter

from ttavs.inputs.pcm import as_pcm
from ttavs.live.frame import Frame

SAMPLE_RATE, _PACKET = 48_000, 960  # aiortc stamps a longer frame's packets wrongly
_VIDEO_CLOCK = 90_000
# A packet may need the start of the next frame, and a picture has yet to be encoded. Each takes about this long.
_SOUND_DELAY_S = 0.015


class SoundTrack(MediaStreamTrack):
    """Its packets leave evenly, as a browser answers unevenness with a longer buffer."""

    kind = "audio"

    def __init__(self) -> None:
        super().__init__()
        self._packets = asyncio.Queue[tuple[float, av.AudioFrame]]()
        self._held, self._sample = np.zeros(0, np.int16), 0

    def add(self, frame: Frame) -> None:
        zero = monotonic() - frame.time + _SOUND_DELAY_S
        self._held = np.concatenate([self._held, np.frombuffer(as_pcm(frame.audio), "<i2")])
        while len(self._held) >= _PACKET:
            packet = av.AudioFrame.from_ndarray(self._held[None, :_PACKET], "s16", "mono")
            packet.sample_rate, packet.pts, packet.time_base = SAMPLE_RATE, self._sample, Fraction(1, SAMPLE_RATE)
            self._packets.put_nowait((zero + self._sample / SAMPLE_RATE, packet))
            self._held, self._sample = self._held[_PACKET:], self._sample + _PACKET

    async def recv(self) -> av.AudioFrame:
        due, packet = await self._packets.get()
        if self._packets.qsize() < 6:  # or else it is behind
            await asyncio.sleep(due - monotonic())
        return packet


class PictureTrack(MediaStreamTrack):
    """An encoder that falls behind gets only the latest picture."""

    kind = "video"

    def __init__(self) -> None:
        super().__init__()
        self._latest, self._converter = asyncio.Queue[Frame](1), VideoReformatter()

    def add(self, frame: Frame) -> None:
        if frame.picture is not None:
            if self._latest.full():
                self._latest.get_nowait()
            self._latest.put_nowait(frame)

    async def recv(self) -> av.VideoFrame:
        return await asyncio.to_thread(self._converted, await self._latest.get())

    def _converted(self, frame: Frame) -> av.VideoFrame:
        """To BT.601, which is all that VP8 knows."""
        assert frame.picture is not None
        picture = self._converter.reformat(
            av.VideoFrame.from_numpy_buffer(frame.picture, "rgba"), format="yuv420p", threads=1
        )
        picture.pts, picture.time_base = round(frame.time * _VIDEO_CLOCK), Fraction(1, _VIDEO_CLOCK)
        return picture
