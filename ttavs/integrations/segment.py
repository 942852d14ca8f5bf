"""One stretch of a framework's sound, from its first piece until it has been played."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import aclosing
from typing import Any, NamedTuple

import numpy as np

from ttavs.errors import InputError, LimitError
from ttavs.inputs.pcm import checked_rate
from ttavs.integrations.source import Source, log
from ttavs.live.presenter import Presenter
from ttavs.live.turn import LONGEST_WAITING_SOUND_S, Turn
from ttavs.speech import Speech

# Following holds back the last of the sound. It is let go when no more has come, and what is in hand is running out.
_PAUSE_S, _RUNNING_OUT_S = 0.2, 0.4
_SLACK_S = 0.005  # for rounding, and what a resampler holds back
_END = None


class Sound(NamedTuple):
    pcm: bytes  # 16-bit, mono
    sample_rate: int


class Cue(NamedTuple):
    """Something of the framework's that keeps its place in the sound."""

    value: Any
    is_interruptible: bool = True


def mono(pcm: bytes, sample_rate: int, channels: int) -> Sound:
    if channels < 1 or len(pcm) % (2 * channels):
        raise InputError(f"{len(pcm)} bytes are not whole 16-bit samples of {channels} channels.")
    mixed = np.frombuffer(pcm, "<i2").reshape(-1, channels).mean(axis=1)
    return Sound(np.rint(mixed).astype("<i2").tobytes(), checked_rate(sample_rate))


class Segment:
    """It is most often one turn of the presenter. A pause in another voice's sound, or a new rate, begins another."""

    def __init__(self, *, is_interruptible: bool) -> None:
        self.is_interruptible, self.is_ended = is_interruptible, False
        self.origin: Any = None  # the framework's own frame that brought its first sound
        self.turns: list[Turn] = []
        self.is_made, self.is_over = asyncio.Event(), asyncio.Event()
        self._seconds_given = 0.0
        self._cues: list[tuple[float, Cue]] = []
        self._pieces: list[Speech | Sound | None] = []
        self._news = asyncio.Event()

    @property
    def seconds_in_hand(self) -> float:
        return self._seconds_given - self._seconds_played

    @property
    def is_played(self) -> bool:
        return self.is_made.is_set() and all(turn.outcome for turn in self.turns)

    def add(self, piece: Speech | Sound) -> None:
        seconds = piece.duration if isinstance(piece, Speech) else len(piece.pcm) / 2 / piece.sample_rate
        if self.seconds_in_hand + seconds > LONGEST_WAITING_SOUND_S:
            raise LimitError(f"The sound that waits to be played is over the limit of {LONGEST_WAITING_SOUND_S:,} s.")
        if seconds:
            self._seconds_given += seconds
            self._put(piece)

    def add_cue(self, cue: Cue, seconds: float | None) -> None:
        self._cues.append((self._seconds_given if seconds is None else seconds, cue))

    def end(self) -> None:
        self.is_ended = True
        self._cues = [(min(seconds, self._seconds_given), cue) for seconds, cue in self._cues]
        self._put(_END)

    def drop_interruptible_cues(self) -> None:
        self._cues = [(seconds, cue) for seconds, cue in self._cues if not cue.is_interruptible]

    def take_cues(self, *, all_of_them: bool) -> list[Cue]:
        """Those that the sound has reached, in order."""
        until = np.inf if all_of_them else self._seconds_played + _SLACK_S
        due = sorted((each for each in self._cues if each[0] <= until), key=lambda each: each[0])
        self._cues = [each for each in self._cues if each[0] > until]
        return [cue for _, cue in due]

    async def make(self, presenter: Presenter, sources: Sequence[Source]) -> None:
        """Feeds the presenter until the segment ends. Lips come from the first of the sources that works."""
        while (piece := await self._next()) is not _END:
            if isinstance(piece, Speech):
                await self._play(self._begin(presenter))
            else:
                await self._follow(presenter, sources, piece.sample_rate)

    @property
    def _seconds_played(self) -> float:
        return sum(turn.seconds for turn in self.turns)

    def _put(self, piece: Speech | Sound | None) -> None:
        self._pieces.append(piece)
        self._news.set()

    async def _next(self) -> Speech | Sound | None:
        """The next piece, which stays where it is."""
        while not self._pieces:
            self._news.clear()
            await self._news.wait()
        return self._pieces[0]

    def _begin(self, presenter: Presenter) -> Turn:
        self.turns.append(presenter.begin_playing())
        return self.turns[-1]

    async def _play(self, turn: Turn) -> None:
        try:
            turn.feed(self._pieces.pop(0))
            while isinstance(chunk := await self._next(), Speech) and chunk.offset:
                turn.feed(self._pieces.pop(0))
        finally:
            turn.end()

    async def _follow(self, presenter: Presenter, sources: Sequence[Source], sample_rate: int) -> None:
        unanswered = bytearray()

        async def pieces() -> AsyncIterator[bytes]:
            if unanswered:  # by the source before
                yield bytes(unanswered)
            while pcm := await self._more_sound(sample_rate):
                unanswered.extend(pcm)
                yield pcm

        for source in sources:
            turn = self._begin(presenter)
            try:
                async with aclosing(source.follow(pieces(), sample_rate)) as chunks:
                    async for chunk in chunks:
                        turn.feed(chunk)
                        del unanswered[: 2 * len(chunk.audio)]
                return
            except Exception as error:
                if source is sources[-1]:
                    raise
                log.warning("%s The lips are made in this process instead.", error)
            finally:
                turn.end()

    async def _more_sound(self, sample_rate: int) -> bytes:
        """All that has come at that rate. It is empty once something else comes, or nothing does in time."""
        try:
            async with asyncio.timeout(max(_PAUSE_S, self.seconds_in_hand - _RUNNING_OUT_S)):
                await self._next()
        except TimeoutError:
            pass
        run = []
        for piece in self._pieces:
            if not isinstance(piece, Sound) or piece.sample_rate != sample_rate:
                break
            run.append(piece.pcm)
        del self._pieces[: len(run)]
        return b"".join(run)
