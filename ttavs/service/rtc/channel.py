"""A conversation's client whose chunks are played by a presenter here, and whose messages use a data channel."""

import asyncio
from collections import deque
from contextlib import suppress
from functools import partial

from aiortc import RTCDataChannel
from pydantic import ValidationError

from ttavs.errors import InputError, LimitError
from ttavs.live.frame import Frame
from ttavs.live.presenter import MADE_AHEAD_S, Presenter
from ttavs.live.turn import Turn
from ttavs.service.refusals import Refusal, as_json, refusal_for
from ttavs.service.schemas import IdleMessage
from ttavs.service.state import ServiceState
from ttavs.speech import Speech

_MOST_UNSENT_BYTES = 2**22
_LEAST_MESSAGE_BYTES = 100  # what an empty one costs to keep


class ChannelClient:
    """A `chunk` is sent as it begins to sound, and an utterance is over only when it has been heard."""

    def __init__(self, channel: RTCDataChannel, presenter: Presenter, state: ServiceState) -> None:
        self._channel, self._presenter, self._state = channel, presenter, state
        self._received, self._received_bytes = asyncio.Queue[str | bytes](), 0
        self._turn: Turn | None = None
        self._unsent, self._frame_passed = deque[str](), asyncio.Event()
        channel.on("message", self._keep)

    def tell_of(self, frame: Frame) -> None:
        for _ in frame.chunks:
            try:
                self._send(self._unsent.popleft())
            except ValueError:  # as when its text holds a model's long reasoning
                self._refuse(Refusal(400, "bad_message", "A chunk is left out, as it is larger than your side takes."))
        self._frame_passed.set()

    async def receive(self) -> str | bytes:
        while True:
            written = await self._received.get()
            self._received_bytes -= len(written) + _LEAST_MESSAGE_BYTES
            try:
                idle = IdleMessage.model_validate_json(written)
            except ValidationError:
                return written
            try:
                await self._state.scheduler.run(
                    partial(setattr, self._presenter, "idle_expression", idle.expression), lambda: 0.0
                )
            except InputError as error:
                self._refuse(Refusal(400, "bad_message", str(error)))

    async def send(self, message: str) -> None:
        self._send(message)

    async def deliver(self, chunk: Speech, message: str) -> None:
        turn = self._turn = self._turn or self._presenter.begin_playing()
        self._unsent.append(message)
        turn.feed(chunk)
        while chunk.offset + chunk.duration - turn.seconds > MADE_AHEAD_S:
            await self._next_frame()

    async def finish(self) -> None:
        if turn := self._turn:
            turn.end()
            while not turn.outcome:
                await self._next_frame()
        self._turn = None

    def stop(self) -> float:
        turn, self._turn = self._turn, None
        self._presenter.interrupt()
        self._unsent.clear()
        return turn.seconds if turn else 0.0

    async def _next_frame(self) -> None:
        self._frame_passed.clear()
        await self._frame_passed.wait()

    def _keep(self, message: str | bytes) -> None:
        """A channel cannot be left unread as a socket can, so one that brings too much is closed."""
        self._received_bytes += len(message) + _LEAST_MESSAGE_BYTES
        if self._received_bytes <= (limit := self._state.settings.max_upload_bytes):
            return self._received.put_nowait(message)
        with suppress(ConnectionError):
            self._refuse(LimitError(f"The messages that wait are over the limit of {limit:,} bytes."))
        return self._channel.close()

    def _refuse(self, error: Exception) -> None:
        self._send(as_json({"type": "error", "utterance": 0, **refusal_for(error).body}))

    def _send(self, message: str) -> None:
        if self._channel.readyState != "open" or self._channel.bufferedAmount > _MOST_UNSENT_BYTES:
            raise ConnectionResetError
        self._channel.send(message)
