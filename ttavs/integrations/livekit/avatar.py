"""The presenter as a LiveKit avatar, in the agent's own process."""

import asyncio
from collections.abc import AsyncIterator
from time import monotonic
from typing import Any

from livekit import rtc
from livekit.agents import AgentSession
from livekit.agents.voice.avatar import AudioSegmentEnd, AvatarOptions, AvatarRunner, QueueAudioOutput, VideoGenerator

from ttavs.errors import InputError
from ttavs.integrations.livekit.carrying import chunks_in
from ttavs.integrations.livekit.voice import SAMPLE_RATE
from ttavs.integrations.playback import Picture, Playback, Played
from ttavs.integrations.segment import Cue, mono
from ttavs.integrations.source import log

_CLOSING_SILENCE_S = 0.015  # LiveKit ends an utterance with 10 ms of its own
_RUNNER_GIVES_UP_S = 0.3  # when its pictures are this late, it counts their times anew


class Avatar:
    """Takes a session's sound, and publishes it in a room with her pictures.

    It takes `size`, `view`, `background`, `quality` and the options of `Synthesizer`. Behind another voice, the lips
    are made here or by the `ttavs serve` at `url`.
    """

    def __init__(self, *, url: str | None = None, api_key: str | None = None, **options: Any) -> None:
        self._playback = Playback(url, api_key, **options)
        self._runner: AvatarRunner | None = None
        self._closing: asyncio.Task[None] | None = None

    async def start(self, agent_session: AgentSession, room: rtc.Room) -> None:
        """Call it before the session starts. She runs until that closes."""
        if self._runner:
            raise InputError("This avatar has been started already. Make one for each session.")
        await self._playback.open(SAMPLE_RATE)
        presenter, self._session = self._playback.presenter, agent_session
        sound = QueueAudioOutput(wait_playback_start=True)  # it names no rate, as resampling would lose the chunks
        options = AvatarOptions(*presenter.size, presenter.fps, SAMPLE_RATE, audio_channels=1)
        self._runner = AvatarRunner(room, audio_recv=sound, video_gen=_Generator(self._playback), options=options)
        await self._runner.start()
        agent_session.output.replace_audio_tail(sound)
        agent_session.on("agent_state_changed", self._react)
        agent_session.on("user_state_changed", self._react)
        agent_session.on("close", self._begin_closing)

    async def aclose(self) -> None:
        """Returns when her threads and OpenGL are free."""
        self._begin_closing()
        if self._closing:
            await asyncio.shield(self._closing)

    def _react(self, _: object) -> None:
        session = self._session
        self._playback.show(
            is_listening=session.user_state == "speaking", is_thinking=session.agent_state == "thinking"
        )

    def _begin_closing(self, _: object = None) -> None:
        if self._runner and not self._closing:
            self._closing = asyncio.create_task(self._close(self._runner))

    async def _close(self, runner: AvatarRunner) -> None:
        try:
            await runner.aclose()
        finally:
            await self._playback.close()


class _Generator(VideoGenerator):
    """It gives no sound between replies, because the runner counts all sound as part of one."""

    def __init__(self, playback: Playback) -> None:
        self._playback = playback
        self._known_s = 0.0  # how much of the coming sound is in chunks that she has already
        self._handing_over = asyncio.Lock()

    async def push_audio(self, frame: rtc.AudioFrame | AudioSegmentEnd) -> None:
        if isinstance(frame, AudioSegmentEnd):
            self._known_s = 0.0
            self._playback.end()
            self._playback.cue(Cue(frame))
            return
        for chunk in chunks_in(frame):
            self._known_s += chunk.duration if chunk.offset else chunk.duration + _CLOSING_SILENCE_S
            self._playback.add(chunk)
        self._known_s = max(self._known_s - frame.duration, 0.0)
        if not self._known_s:
            self._playback.add(mono(frame.data.tobytes(), frame.sample_rate, frame.num_channels))

    async def clear_buffer(self) -> None:
        """It waits for sound that the runner has in its hands, which would else be counted as the next reply's."""
        self._known_s = 0.0
        self._playback.interrupt()
        async with self._handing_over:
            pass

    async def __aiter__(self) -> AsyncIterator[rtc.VideoFrame | rtc.AudioFrame | AudioSegmentEnd]:
        presenter, picture, next_at = self._playback.presenter, None, 0.0
        async for event in self._events():
            if isinstance(event, Picture):
                if event.rgba is not None:
                    picture = rtc.VideoFrame(*presenter.size, rtc.VideoBufferType.RGBA, event.rgba.tobytes())
                # The runner shows pictures at a fixed rate. It warns if they are too few, so the last stands in for
                # one that was dropped. It lags for good if they are too many, so one that would wait is left out.
                if picture and monotonic() > next_at - 0.5 / presenter.fps:
                    yield picture
                    now = monotonic()
                    next_at = (next_at if now - next_at < _RUNNER_GIVES_UP_S else now) + 1 / presenter.fps
            elif isinstance(event, Played):
                async with self._handing_over:
                    yield rtc.AudioFrame(event.pcm, SAMPLE_RATE, 1, len(event.pcm) // 2)
            else:
                yield event.value

    async def _events(self) -> AsyncIterator[Picture | Played | Cue]:
        """The session's sound has no other way out, so it goes on if she can no longer be drawn."""
        try:
            async for event in self._playback:
                yield event
        except Exception as error:
            log.error("The avatar's picture stands still from here on: %s", error)
            async for event in self._playback:
                yield event
