"""Draws and encodes segments of video. Each begins with a key frame and needs no other, so any process can make it."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from io import BytesIO
from typing import Any, NamedTuple

import av
import numpy as np
from av.packet import PacketSideData, packet_sidedata_type_from_literal

from ttavs.export.colours import Converter, tag_colours
from ttavs.head.model import Floats
from ttavs.render.boxes import Box
from ttavs.render.look import TRANSPARENT, Look
from ttavs.render.offscreen import Patch, Picture, Renderer

# With one encoding thread, a file is the same on any number of cores.
_X264, _VP9 = {"threads": "1"}, {"deadline": "realtime", "crf": "24", "b": "0", "row-mt": "1"}
_CODECS = {
    ("mp4", "best"): ("libx264", _X264 | {"preset": "veryfast", "crf": "19"}),
    ("mp4", "live"): ("libx264", _X264 | {"preset": "ultrafast", "qp": "22", "x264-params": "deblock=1,1"}),
    ("webm", "best"): ("libvpx-vp9", _VP9 | {"cpu-used": "6"}),
    ("webm", "live"): ("libvpx-vp9", _VP9 | {"cpu-used": "8"}),
}
_OPACITY: Any = "matroska_block_additional"  # VP9 carries it beside each frame


@dataclass(frozen=True)
class Encoding:
    look: Look
    kind: str  # mp4 or webm
    rate: Fraction  # frames a second

    def add_stream(self, container: Any) -> Any:
        codec, options = _CODECS[self.kind, self.look.quality]
        stream = container.add_stream(codec, self.rate, options)
        stream.width, stream.height = self.look.size
        stream.pix_fmt = "yuva420p" if self.look.background == TRANSPARENT else "yuv420p"
        tag_colours(stream)
        return stream


class Encoded(NamedTuple):
    """One frame, as plain data. Its times are counts of frames."""

    data: bytes
    shown_at: int
    decoded_at: int
    is_key: bool
    opacity: bytes

    def packet(self, stream: Any, rate: Fraction) -> Any:
        packet: Any = av.Packet(self.data)
        packet.stream, packet.time_base, packet.is_keyframe = stream, 1 / rate, self.is_key
        packet.pts, packet.dts, packet.duration = self.shown_at, self.decoded_at, 1
        if self.opacity:
            side: Any = PacketSideData(packet_sidedata_type_from_literal(_OPACITY), len(self.opacity))  # type: ignore[call-arg]
            side.update(self.opacity)
            packet.set_sidedata(side)
        return packet


class Segment:
    def __init__(self, encoding: Encoding, renderer: Renderer, first_frame: int) -> None:
        self._renderer, self._next_frame = renderer, first_frame
        self._container = av.open(BytesIO(), "w", encoding.kind)  # so that the encoder is set up as the file's is
        self._stream = encoding.add_stream(self._container)
        self._converted = Converter(self._stream.pix_fmt).converted
        self._rest = _planes(self._converted(renderer.rest))
        self._frame = av.VideoFrame(*encoding.look.size, self._stream.pix_fmt)  # the encoders copy it, so one will do
        self._planes = _planes(self._frame)
        self._patched: Box | None = None

    def add(self, parameters: Floats, *, is_last: bool) -> Iterator[Encoded]:
        """The encoder holds some frames back until the last."""
        for patch in self._renderer.patches(parameters):
            self._paste(patch)
            self._frame.pts, self._next_frame = self._next_frame, self._next_frame + 1
            yield from self._encoded(self._frame)
        if is_last:
            yield from self._encoded(None)

    def _encoded(self, frame: av.VideoFrame | None) -> Iterator[Encoded]:
        for packet in self._stream.encode(frame):
            opacity = bytes(packet.get_sidedata(_OPACITY)) if packet.has_sidedata(_OPACITY) else b""
            yield Encoded(bytes(packet), packet.pts, packet.dts, packet.is_keyframe, opacity)

    def _paste(self, patch: Patch) -> None:
        """Only the patch is converted, as the rest has been."""
        if patch.box != self._patched:
            self._patched = patch.box
            for plane, rest in zip(self._planes, self._rest, strict=True):
                plane[:] = rest
        planes = zip(self._planes, _planes(self._converted(patch.pixels)), (1, 2, 2, 1), strict=False)
        for plane, new, pixels_a_value in planes:
            left, top = patch.box.left // pixels_a_value, patch.box.top // pixels_a_value
            plane[top : top + new.shape[0], left : left + new.shape[1]] = new


def _planes(frame: av.VideoFrame) -> list[Picture]:
    rows = (np.frombuffer(memoryview(plane), np.uint8).reshape(-1, plane.line_size) for plane in frame.planes)
    return [padded[:, : plane.width] for padded, plane in zip(rows, frame.planes, strict=True)]
