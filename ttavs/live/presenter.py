"""The public face of live video."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Iterator
from functools import lru_cache, partial
from queue import SimpleQueue
from threading import Condition, Lock, Thread
from time import sleep
from typing import Any, Literal, Self

from ttavs.datatypes.arrays import Array
from ttavs.errors import InputError, LimitError
from ttavs.inputs.pcm import checked_rate
from ttavs.inputs.text import checked_text
from ttavs.live import making
from ttavs.live.frame import Frame
from ttavs.live.pacing import Pacer
from ttavs.live.playlist import Playlist
from ttavs.live.playout import Playout
from ttavs.live.turn import Check, Turn, chunk_check, sound_check
from ttavs.options import PictureOptions, StreamingOptions, showing
from ttavs.pipeline.performance import parameters_of
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.speech import Speech
from ttavs.synthesizer import Synthesizer

MOST_TURNS = 1000
MADE_AHEAD_S = 4.0  # enough for a slow voice's long phrase, and little to throw away on an interruption
_IDLE_LOOP_S, _IDLE_LOOPS_KEPT = 60, 8


class Presenter:
    """Yields a `Frame` every `1 / fps` seconds, to `for` or `async for`, until it is closed.

    She speaks her turns in order, and idles between them. The voice, head, framing and frame rate are the
    synthesizer's. Any thread may call any method, but only one loop at a time takes the frames. docs/live.md has more.
    """

    def __init__(
        self,
        synthesizer: Synthesizer | None = None,
        *,
        sample_rate: int | None = None,
        idle_expression: str = "neutral",
        size: tuple[int, int] | str = PictureOptions.size,
        view: Literal["front", "side"] = PictureOptions.view,
        background: str | None = PictureOptions.background,
        quality: Literal["best", "live"] = "live",
    ) -> None:
        self._synth = synth = synthesizer or Synthesizer()
        example = synth.idle(1)
        self._fps, self._rate = example.fps, example.sample_rate if sample_rate is None else checked_rate(sample_rate)
        picture: dict[str, Any] = {"size": size, "view": view, "background": background, "quality": quality}
        self._look = Look(example.head, framing=example.framing, **picture)
        self._idle_loop = lru_cache(_IDLE_LOOPS_KEPT)(partial(_idle_loop_of, synth))
        self._idle_expression, self._changed, self._closing = idle_expression, Condition(), Lock()
        self._playlist = Playlist(self._fps, self._rate, self._idle_loop(idle_expression))
        self._renderer = Renderer(self._look)
        self._pacer = Pacer(self._playlist, self._fps, self._renderer.draw, self._changed)
        self._unmade = SimpleQueue[tuple[Playout, Iterator[Speech]] | None]()
        self._drops: dict[Playout, Callable[[], None]] = {}  # of the turns that are still to be made
        Thread(target=self._make_all, name="ttavs-turns", daemon=True).start()

    @property
    def fps(self) -> float:
        return self._fps

    @property
    def sample_rate(self) -> int:
        """Of the frames' sound. By default it is the voice's."""
        return self._rate

    @property
    def size(self) -> tuple[int, int]:
        return self._look.size

    @property
    def idle_expression(self) -> str:
        """What she shows while she waits, such as "listening" or "thinking". It can be set at any time."""
        return self._idle_expression

    @idle_expression.setter
    def idle_expression(self, expression: str) -> None:
        loop = self._idle_loop(expression)
        with self._changed:
            self._idle_expression, self._playlist.idle = expression, loop

    def say(self, text: str) -> Turn:
        """A turn with the whole of its text. Bad markup is raised at once."""
        self._synth.check(checked_text(text))
        turn = self.begin()
        turn.feed(text)
        turn.end()
        return turn

    @showing(StreamingOptions)
    def begin(self, **options: Any) -> Turn:
        """A turn to feed text to, cut anywhere."""
        flush_after, utterance = StreamingOptions(**options).flush_after, self._synth.begin()
        inbox, playout = making.Inbox(), Playout(self._rate)
        return self._add(inbox, playout, checked_text, making.spoken(inbox, utterance, flush_after), utterance.drop)

    def begin_following(self, *, sample_rate: int) -> Turn:
        """A turn to feed sound and tags to, as `Synthesizer.follow` takes them."""
        follower = self._synth.begin_following(sample_rate=sample_rate)
        inbox, playout = making.Inbox(), Playout(self._rate)
        return self._add(inbox, playout, sound_check(playout, sample_rate), making.followed(inbox, follower))

    def begin_playing(self) -> Turn:
        """A turn to feed a `Speech` to that is made already, whole or as the chunks of one stream."""
        inbox = making.Inbox()
        return self._add(inbox, Playout(self._rate), chunk_check(), making.as_fed(inbox))

    def interrupt(self) -> list[Turn]:
        """Silences her from the next frame on, and cancels every turn. It gives those, which know what was heard."""
        with self._changed:
            turns, drops, self._drops = self._playlist.interrupt(), self._drops, {}
            self._changed.notify_all()
        for drop in drops.values():
            drop()
        return turns

    def close(self) -> None:
        """Cancels every turn, ends the loop that takes the frames, and frees the threads and OpenGL."""
        with self._closing:
            if not self._pacer.is_closed:
                self._pacer.close()
                self.interrupt()
                self._unmade.put(None)
                self._renderer.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Iterator[Frame]:
        self._pacer.start()
        while not self._pacer.is_closed:
            sleep(self._pacer.seconds_to_next())
            yield self._pacer.take()

    async def __aiter__(self) -> AsyncIterator[Frame]:
        self._pacer.start()
        while not self._pacer.is_closed:
            await asyncio.sleep(self._pacer.seconds_to_next())
            yield self._pacer.take()

    def _add(
        self,
        inbox: making.Inbox,
        playout: Playout,
        check: Check,
        chunks: Iterator[Speech],
        stop_work: Callable[[], None] = lambda: None,
    ) -> Turn:
        def drop() -> None:
            inbox.put(making.Signal.DROP)
            stop_work()

        with self._changed:
            if self._pacer.is_closed:
                raise InputError("This presenter has been closed.")
            if len(self._playlist.turns) >= MOST_TURNS:
                raise LimitError(f"{MOST_TURNS:,} turns are waiting already.")
            turn = Turn(inbox, playout, check)
            self._playlist.turns[turn], self._drops[playout] = playout, drop
            self._unmade.put((playout, chunks))
        return turn

    def _make_all(self) -> None:
        for playout, chunks in iter(self._unmade.get, None):
            error = None
            try:
                while self._wait_for_room(playout) and (chunk := next(chunks, None)) is not None:
                    with self._changed:
                        if not playout.outcome:
                            playout.add(chunk)
            except Exception as raised:
                error = raised
            with self._changed:
                if self._drops.pop(playout, None):
                    playout.complete(error)
            if error and not playout.outcome:
                logging.getLogger("ttavs").warning("A turn has failed: %s", error)

    def _wait_for_room(self, playout: Playout) -> bool:
        """Says whether the turn is still wanted."""
        with self._changed:
            self._changed.wait_for(lambda: playout.outcome or self._playlist.seconds_in_hand < MADE_AHEAD_S)
            return not playout.outcome


def _idle_loop_of(synth: Synthesizer, expression: str) -> Array:
    return parameters_of(synth.idle(_IDLE_LOOP_S, expression=expression)).astype(float)
