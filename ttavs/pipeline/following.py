"""The way through for sound with no text: pieces of sound in, and the same sound out with a face."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Generic

import numpy as np

from expressions import Repertoire
from ttavs.animation.choreography import Track
from ttavs.animation.live import LiveFace
from ttavs.animation.standing import body_frames
from ttavs.body.figure import Figure
from ttavs.errors import InputError
from ttavs.inputs.pcm import Piece, PieceReader
from ttavs.listening.hearing import Hearing
from ttavs.listening.spectra import STEP_RATE
from ttavs.options import SpeechOptions
from ttavs.pipeline.chunking import Chunk, frames_between
from ttavs.pipeline.directing import Director
from ttavs.pipeline.gesturing import LiveGesturing

_NO_PAPER = 'The blend "paper" needs a text, so lips from sound alone use "natural".'


class Follower(Generic[Chunk]):
    """One stream of sound. Run each call's iterator to its end before the next call. Each chunk is `blank`, filled in.

    With `tags`, the stream is a whole recording, and those stand around it.
    """

    def __init__(
        self, repertoire: Repertoire, options: SpeechOptions, blank: Chunk, tags: str = "", figure: Figure | None = None
    ) -> None:
        self._blank, self._reader, self._hearing = blank, PieceReader(), Hearing(blank.sample_rate)
        self._face, self._director = LiveFace(options, blank.sample_rate), Director(repertoire, has_arms=bool(figure))
        self._options, self._gesturing = options, LiveGesturing(figure, options) if figure else None
        self._held, self._sample = np.zeros(0, np.float32), 0  # the sound that no chunk has yet, and where it starts
        self._text, self._viseme, self._is_finished = tags, "", False
        self._warnings = self._director.read(tags, 0.0, is_for_all=True)
        if options.blend == "paper":
            self._warnings.append(_NO_PAPER)

    def feed(self, piece: Piece | str) -> Iterator[Chunk]:
        """The chunks that this piece of sound completes. A str holds tags, which act where the sound so far ends."""
        if self._is_finished:
            raise InputError("This stream of sound has been finished. Begin another.")
        rate = self._blank.sample_rate
        if isinstance(piece, str):
            self._warnings += self._director.read(piece, (self._sample + len(self._held)) / rate, is_for_all=False)
            self._text += piece
            return
        audio = self._reader.samples(piece)
        for first in range(0, len(audio), rate):
            self._hearing.add(audio[first : first + rate])
            self._held = np.concatenate([self._held, audio[first : first + rate]])
            if (last := (self._hearing.steps_known - 1) * rate // STEP_RATE) > self._sample:
                yield self._chunk(last)

    def finish(self) -> Iterator[Chunk]:
        """The rest of the sound. No silence is added to it."""
        was_open, self._is_finished = not self._is_finished, True
        if was_open and len(self._held):
            self._hearing.end()
            yield self._chunk(self._sample + len(self._held))

    def _chunk(self, last: int) -> Chunk:
        first, rate = self._sample, self._blank.sample_rate
        start, end, frames = first / rate, last / rate, frames_between(first, last, self._blank)
        self._face.hear(self._hearing.take())
        arms = self._arms(start, end)
        acts, expressions, marks = self._director.take(start, end, is_last=self._is_finished)
        faps, visemes = self._face.next(acts, start, end, frames)
        chunk = replace(
            self._blank,
            text=self._text,
            audio=self._held[: last - first],
            offset=start,
            first_frame=frames.start,
            faps=faps.astype(np.float32),
            baps=arms and body_frames(arms, np.array(frames) / self._blank.fps, faps, self._options),
            visemes=visemes,
            expressions=expressions,
            marks=marks,
            warnings=tuple(self._warnings),
            _runs_on=visemes[0].name == self._viseme,
        )
        self._held, self._sample = self._held[last - first :], last
        self._text, self._viseme, self._warnings = "", visemes[-1].name, []
        return chunk

    def _arms(self, start: float, end: float) -> Track | None:
        if self._gesturing is None:
            return None
        tags, stresses = self._director.take_gestures(end), self._face.stresses
        arms, self._director.acts, warnings, _ = self._gesturing.plan(tags, stresses, start, end, self._director.acts)
        self._warnings += warnings
        return arms
