"""The messages of a socket or a data channel: text in, token by token, or sound; speech and how it ended, out."""

import asyncio
from base64 import b64encode
from collections import deque
from collections.abc import Iterator
from math import inf
from time import monotonic
from typing import Any, Protocol

from pydantic import ValidationError

from ttavs.datatypes.events import Said
from ttavs.errors import InputError
from ttavs.export import arkit, live2d
from ttavs.export.wav import pcm
from ttavs.pipeline.performance import text_heard
from ttavs.pipeline.utterance import suggesting_chat
from ttavs.service import metrics
from ttavs.service.refusals import Refusal, as_json, refusal_for
from ttavs.service.scheduler import Listener
from ttavs.service.schemas import MESSAGE, AudioMessage, CancelMessage, StreamOptions, TextMessage
from ttavs.service.state import ServiceState
from ttavs.service.turn import SoundTurn, TextTurn, Turn
from ttavs.speech import Speech

_MOST_WAITING = 16  # utterances in one conversation
_PAUSE_S = 0.05  # of reading, while too much sound is waiting


class Client(Protocol):
    """The other end. Once it has gone, its methods raise ConnectionError."""

    async def receive(self) -> str | bytes: ...

    async def send(self, message: str) -> None: ...

    async def deliver(self, chunk: Speech, message: str) -> None:
        """Takes the next chunk of the utterance, and the message for it. It returns when it could take another."""

    async def finish(self) -> None:
        """The utterance has no more chunks. It returns when the utterance may be called over."""

    def stop(self) -> float | None:
        """The utterance is dropped. It gives the seconds that were played of it, if only this side can know them."""


class Conversation:
    """Speaks a client's utterances in order. Each ends with exactly one of `done`, `cancelled` and `error`."""

    def __init__(self, client: Client, state: ServiceState, options: StreamOptions) -> None:
        self._client, self._state, self._options = client, state, options
        self._synth = state.synthesizer(options)
        self._turns: deque[Turn] = deque()  # those that have not had their last message
        # The one that text and sound go to, until `end` or `cancel`, even if it has failed.
        self._open: Turn | None = None
        # What each recent one has said, by its number. A client may still be playing one that is done.
        self._recent = deque[tuple[int, list[Said]]](maxlen=2 * _MOST_WAITING)
        self._count, self._active_at = 0, monotonic()

    async def run(self) -> None:
        """Returns when the client has gone, or has been idle for too long."""
        try:
            async with asyncio.TaskGroup() as self._tasks:
                try:
                    await self._listen()
                finally:
                    self._drop_all()
        except* ConnectionError:
            pass

    async def _listen(self) -> None:
        while (seconds_left := self._active_at + self._state.settings.idle_s - monotonic()) > 0:
            try:
                async with asyncio.timeout(seconds_left):
                    received = await self._client.receive()
            except TimeoutError:
                continue
            self._active_at = monotonic()
            await self._obey(received)
            await asyncio.sleep(0)  # a client that never stops sending must not hold the loop
            while self._sound_waiting() > self._state.settings.max_upload_bytes:
                await asyncio.sleep(_PAUSE_S)

    def _sound_waiting(self) -> int:
        return sum(turn.waiting_bytes for turn in self._turns if isinstance(turn, SoundTurn))

    async def _obey(self, written: str | bytes) -> None:
        try:
            message = MESSAGE.validate_json(written)
        except ValidationError:
            advice = (
                'Send JSON: {"type": "text", "text": "…"}, {"type": "audio", "audio": "…", "sample_rate": 16000}, '
                '{"type": "flush"}, {"type": "end"} or {"type": "cancel"}.'
            )
            return await self._send("error", self._count, Refusal(400, "bad_message", advice).body)
        if isinstance(message, CancelMessage):
            return await self._cancel(message)
        if message.type == "flush":
            if isinstance(self._open, TextTurn) and self._open in self._turns:
                self._open.flush()
            return None
        turn = self._open = self._open or await self._begin()
        if not isinstance(message, TextMessage | AudioMessage):
            self._open = None
            return turn.end()
        if turn in self._turns:
            try:
                if isinstance(message, AudioMessage):
                    turn = self._open = self._for_sound(turn)
                    turn.add_sound(message.audio, message.sample_rate)
                elif isinstance(turn, SoundTurn):  # the limit is on each message, as a stream may be hours long
                    self._state.accept(message.text)
                    turn.add(message.text)
                else:
                    with suggesting_chat():
                        self._state.accept(message.text, len(turn.written), is_chat=self._options.chat)
                    turn.add(message.text)
            except InputError as error:
                await self._fail(turn, error)
        return None

    def _for_sound(self, turn: Turn) -> SoundTurn:
        """An utterance is taken to be text until sound comes. Its text so far must be only tags."""
        if isinstance(turn, SoundTurn):
            return turn
        if turn.seconds:
            raise InputError("This utterance has text, so it cannot have sound too. Send `end` first.")
        if turn.task:
            turn.task.cancel()
        self._turns[self._turns.index(turn)] = changed = SoundTurn(turn.number, turn.written)
        self._start_first()
        return changed

    async def _cancel(self, message: CancelMessage) -> None:
        """With `at`, each answer tells what was heard: all of an utterance before the one meant, and none after it."""
        played = self._client.stop() if self._turns else None
        self._open, dropped, at = None, self._drop_all(), played if message.at is None else message.at
        if at is None:
            for number in dropped or [self._count]:
                await self._send("cancelled", number)
            return
        meant = message.utterance if message.utterance is not None else dropped[0] if dropped else self._count
        said = dict(self._recent)
        for number in sorted({*dropped, *([meant] if meant in said else [])}) or [self._count]:
            seconds = at if number == meant else inf if number < meant else -inf
            await self._send("cancelled", number, {"heard": text_heard(said.get(number, ()), seconds)})

    async def _begin(self) -> TextTurn:
        self._count += 1
        turn = TextTurn(self._count, self._options.flush_after)
        self._recent.append((turn.number, turn.said))
        self._turns.append(turn)
        if len(self._turns) > _MOST_WAITING:
            await self._fail(turn, Refusal(503, "overloaded", f"{_MOST_WAITING} utterances are waiting already."))
        self._start_first()
        return turn

    def _start_first(self) -> None:
        if self._turns and not self._turns[0].task:
            self._turns[0].task = self._tasks.create_task(self._speak(self._turns[0]))

    async def _speak(self, turn: Turn) -> None:
        try:
            self._state.check_open()
            with self._state.counted("utterances"):
                await (self._say(turn) if isinstance(turn, TextTurn) else self._follow(turn))
                await self._end(turn, "done")
        except ConnectionError:
            raise
        except Exception as error:
            await self._end(turn, "error", refusal_for(error).body)

    async def _say(self, turn: TextTurn) -> None:
        utterance, listener, is_new = self._state.begin(self._synth), Listener(), True
        utterance.expect(turn.coming)

        async def send(chunks: Iterator[Speech]) -> None:
            if not self._options.chat or turn.seconds < self._state.settings.max_speech_s:
                await self._send_chunks(turn, self._state.metered(chunks, is_chat=self._options.chat), listener)

        while not turn.is_finished:
            if stall := await turn.wait():  # one clause at most, so it takes no stream from those who talk
                await send(utterance.flush(keep_unfinished=stall.keep_unfinished))
                continue
            async with self._state.streaming(is_new=is_new, has_spoken=turn.seconds > 0):
                await send(turn.work(utterance))
            is_new = False

    async def _follow(self, turn: SoundTurn) -> None:
        follower, listener, is_new = self._synth.begin_following(sample_rate=turn.sample_rate), Listener(), True
        while not turn.is_finished:
            await turn.wait()
            async with self._state.streaming(is_new=is_new):
                await self._send_chunks(turn, self._state.metered_sound(turn.work(follower)), listener)
            is_new = False

    async def _send_chunks(self, turn: Turn, chunks: Iterator[Speech], listener: Listener) -> None:
        heard_at = turn.heard_at
        async for chunk, message in self._state.scheduler.each(self._told(turn, chunks), listener.slack):
            turn.said.extend(chunk.said)
            turn.seconds = chunk.offset + chunk.duration
            await self._client.deliver(chunk, message)
            listener.was_sent(chunk)
            self._active_at = monotonic()
            if not chunk.offset:
                metrics.FIRST_CHUNK.observe(monotonic() - heard_at)

    def _told(self, turn: Turn, chunks: Iterator[Speech]) -> Iterator[tuple[Speech, str]]:
        for chunk in chunks:
            extras: dict[str, Any] = {"audio": b64encode(pcm(chunk)).decode()} if self._options.audio else {}
            if self._options.arkit:
                extras["arkit"] = arkit.curves(chunk)
            if self._options.live2d:
                extras["live2d"] = live2d.curves(chunk)
            yield chunk, as_json({"type": "chunk", "utterance": turn.number, **chunk.timeline(), **extras})

    async def _fail(self, turn: Turn, error: Exception) -> None:
        if turn.task:
            turn.task.cancel()
            self._client.stop()
        self._retire(turn, "error")
        await self._send("error", turn.number, refusal_for(error).body)

    async def _end(self, turn: Turn, outcome: str, body: dict[str, Any] | None = None) -> None:
        """A turn is retired only after its last message, so that a `cancel` can still stop that message."""
        await self._client.finish()
        await self._send(outcome, turn.number, body)
        self._retire(turn, outcome)

    def _retire(self, turn: Turn, outcome: str) -> None:
        metrics.UTTERANCES.labels(outcome).inc()
        self._turns.remove(turn)
        self._start_first()

    def _drop_all(self) -> list[int]:
        """Stops every utterance. A cancelled task sends nothing more, whatever its thread still finishes."""
        turns, self._turns = self._turns, deque()
        for turn in turns:
            metrics.UTTERANCES.labels("cancelled").inc()
            if turn.task:
                turn.task.cancel()
        return [turn.number for turn in turns]

    async def _send(self, kind: str, number: int, body: dict[str, Any] | None = None) -> None:
        await self._client.send(as_json({"type": kind, "utterance": number, **(body or {})}))
