"""MP4 with H.264 and AAC, and WebM with VP9 and Opus. Both streams are stamped from counts, so they cannot drift."""

import struct
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import av

from ttavs.export.captions import captions_of
from ttavs.export.compressed import add_sound_stream
from ttavs.export.footage import Footage
from ttavs.export.segments import Encoded, Encoding
from ttavs.export.writing import Write, gathering
from ttavs.inputs.recording import sound_frame
from ttavs.pipeline.performance import Performance, parameters_of
from ttavs.render.look import TRANSPARENT, Look
from ttavs.render.offscreen import Renderer

_SOUND_CODECS = {"mp4": "aac", "webm": "libopus"}
# With no random identifiers, a file is the same each time.
_CONTAINER_OPTIONS = {"mp4": {"movflags": "+faststart"}, "webm": {"fflags": "+bitexact"}}
_SOUND_BITS_PER_S = 80_000


@contextmanager
def writer(path: Path, look: Look, kind: str) -> Iterator[Write]:
    if kind == "mp4":
        look.check_even()
    look = look.opaque() if kind == "mp4" else replace(look, background=look.background or TRANSPARENT)
    with (
        closing(Renderer(look)) as renderer,
        av.open(str(path), "w", kind, options=_CONTAINER_OPTIONS[kind]) as container,
        closing(_Movie(container, renderer, look, kind)) as movie,
        gathering(movie.finish) as keep,
    ):

        def write(chunk: Performance) -> None:
            movie.write(chunk)
            keep(replace(chunk, faps=chunk.faps[:0].copy(), baps=None, syllables=(), phones=(), visemes=()))

        yield write


class _Movie:
    def __init__(self, container: Any, renderer: Renderer, look: Look, kind: str) -> None:
        self._container, self._renderer, self._look, self._kind = container, renderer, look, kind
        self._sound: deque[Any] = deque()  # packets that wait for their pictures, so that a player finds them together
        self._samples = 0

    def write(self, chunk: Performance) -> None:
        if not self._container.streams:
            self._add_streams(chunk)
        sound = sound_frame(chunk.audio, chunk.sample_rate)
        sound.pts = self._samples
        self._samples += len(chunk.audio)
        self._sound += self._container.streams.audio[0].encode(sound)
        self._mux(self._footage.add(parameters_of(chunk)))

    def finish(self, speech: Performance, end: float) -> None:
        _, audio, *captions = self._container.streams
        self._sound += audio.encode(None)
        self._mux(self._footage.finish())
        self._container.mux(list(self._sound))
        for stream in captions:
            for caption in captions_of(speech, end):
                text = caption.text.encode(errors="replace")[:60_000]
                packet = av.Packet(struct.pack(">H", len(text)) + text)
                start, stop = (round(1000 * (time - speech.offset)) for time in caption[:2])
                packet.stream, packet.time_base = stream, Fraction(1, 1000)
                packet.pts, packet.dts, packet.duration = start, start, stop - start
                self._container.mux(packet)

    def close(self) -> None:
        if hasattr(self, "_footage"):
            self._footage.close()

    def _mux(self, frames: Iterable[Encoded]) -> None:
        for frame in frames:
            while self._sound and self._sound[0].pts * self._sound[0].time_base <= frame.decoded_at / self._rate:
                self._container.mux(self._sound.popleft())
            self._container.mux(frame.packet(self._container.streams[0], self._rate))

    def _add_streams(self, chunk: Performance) -> None:
        self._rate = Fraction(chunk.fps).limit_denominator(1001)
        encoding = Encoding(self._look, self._kind, self._rate)
        encoding.add_stream(self._container)
        self._footage = Footage(encoding, self._renderer)
        sound = add_sound_stream(self._container, _SOUND_CODECS[self._kind], chunk.sample_rate, _SOUND_BITS_PER_S)
        if (self._kind, self._look.quality) == ("mp4", "live"):
            sound.options = {"aac_coder": "fast"}
        if self._look.captions and self._kind == "mp4":
            stream = self._container.add_mux_stream("mov_text")
            stream.time_base, stream.metadata["language"] = Fraction(1, 1000), "zho"
