"""The presenter as a Pipecat service, between a voice and the output transport."""

import asyncio
from typing import Any

import numpy as np
from PIL import Image
from pipecat.frames.frames import (
    AggregatedTextProgressFrame,
    CancelFrame,
    EndFrame,
    Frame,
    FunctionCallCancelFrame,
    FunctionCallInProgressFrame,
    FunctionCallResultFrame,
    InterruptionFrame,
    LLMFullResponseEndFrame,
    LLMFullResponseStartFrame,
    MixerControlFrame,
    OutputImageRawFrame,
    SystemFrame,
    TTSAudioRawFrame,
    TTSStartedFrame,
    TTSStoppedFrame,
    TTSTextFrame,
    UserStartedSpeakingFrame,
    UserStoppedSpeakingFrame,
)
from pipecat.processors.frame_processor import FrameDirection, FrameProcessor, FrameProcessorSetup
from pipecat.utils.time import nanoseconds_to_seconds, seconds_to_nanoseconds

from ttavs.integrations.pipecat.voice import CHUNK, SECONDS
from ttavs.integrations.playback import Picture, Playback, Played
from ttavs.integrations.segment import Cue, mono


class Avatar(FrameProcessor):
    """Plays the voice's sound in real time, with RGB pictures. Other frames keep their places in that sound.

    It takes `size`, `view`, `background`, `quality` and the options of `Synthesizer`. Behind another voice, the lips
    are made here or by the `ttavs serve` at `url`.
    """

    def __init__(
        self, *, url: str | None = None, api_key: str | None = None, name: str | None = None, **options: Any
    ) -> None:
        super().__init__(name=name)
        self._playback = Playback(url, api_key, **options)
        self._playing: asyncio.Task[None] | None = None
        self._zero: int | None = None  # when another voice takes its utterance to have begun
        self._last_word = 0
        self._is_user_speaking, self._is_reply_awaited, self._calls = False, False, set[str]()

    async def setup(self, setup: FrameProcessorSetup) -> None:  # type: ignore[override]
        await super().setup(setup)
        self._is_started, self._fault = asyncio.Event(), None
        try:
            await self._playback.open(setup.audio_out_sample_rate)
        except Exception as error:
            self._fault = error
        self._playing = self.create_task(self._play())

    async def cleanup(self) -> None:
        await super().cleanup()
        await self._stop()

    async def process_frame(self, frame: Frame, direction: FrameDirection) -> None:
        await super().process_frame(frame, direction)
        if direction is FrameDirection.UPSTREAM or self._fault or not self._playing:
            await self.push_frame(frame, direction)
        elif isinstance(frame, SystemFrame | MixerControlFrame):
            await self._obey(frame)
            await self.push_frame(frame)
        elif isinstance(frame, EndFrame):
            self._playback.end()
            self._playback.cue(Cue(frame, is_interruptible=False))
        else:
            self._hold(frame)
        self._is_started.set()

    async def _obey(self, frame: Frame) -> None:
        if isinstance(frame, CancelFrame):
            await self._stop()
            return
        if isinstance(frame, InterruptionFrame):
            self._playback.interrupt()
            self._zero, self._last_word = None, 0
        self._react(frame)

    def _hold(self, frame: Frame) -> None:
        if isinstance(frame, TTSAudioRawFrame):
            self._seconds_at(0)
            piece = frame.metadata.get(CHUNK) or mono(frame.audio, frame.sample_rate, frame.num_channels)
            self._playback.add(piece, frame, is_interruptible=frame.interruptible)
            return
        seconds = frame.metadata.get(SECONDS)
        if isinstance(frame, TTSStartedFrame | TTSStoppedFrame):
            self._playback.end()
            self._zero = None
        elif seconds is None and frame.pts and isinstance(frame, TTSTextFrame | AggregatedTextProgressFrame):
            seconds, self._last_word = self._seconds_at(frame.pts), frame.pts
        self._playback.cue(Cue(frame, frame.interruptible), seconds)

    def _seconds_at(self, pts: int) -> float:
        """Pipecat times words from when their first sound was pushed, or from the word before if that is later."""
        self._zero = self._zero or max(self.get_clock().get_time(), self._last_word)
        return nanoseconds_to_seconds(pts - self._zero)

    def _react(self, frame: Frame) -> None:
        match frame:
            case UserStartedSpeakingFrame() | UserStoppedSpeakingFrame():
                self._is_user_speaking = isinstance(frame, UserStartedSpeakingFrame)
            case LLMFullResponseStartFrame():
                self._is_reply_awaited = True
            case LLMFullResponseEndFrame() | TTSAudioRawFrame() | InterruptionFrame():
                self._is_reply_awaited = False
            case FunctionCallInProgressFrame(cancel_on_interruption=True):  # others run in the background
                self._calls.add(frame.tool_call_id)
            case FunctionCallResultFrame() | FunctionCallCancelFrame():
                self._calls.discard(frame.tool_call_id)
        is_thinking = self._is_reply_awaited or bool(self._calls)
        self._playback.show(is_listening=self._is_user_speaking, is_thinking=is_thinking)

    async def _play(self) -> None:
        await self._is_started.wait()
        try:
            if self._fault:
                raise self._fault
            async for event in self._playback:
                if not (frame := self._frame_for(event)):
                    continue
                self._react(frame)
                await self.push_frame(frame)
                if isinstance(frame, EndFrame):
                    return
        except Exception as error:
            self._fault = error
            await self.push_error(f"There is no avatar from here on: {error}", error, force_treat_as_permanent=True)
            for cue in self._playback.give_up():
                await self.push_frame(cue.value)

    def _frame_for(self, event: Picture | Played | Cue) -> Frame | None:
        presenter = self._playback.presenter
        if isinstance(event, Picture):
            if event.rgba is None:
                return None
            return OutputImageRawFrame(Image.fromarray(event.rgba).tobytes("raw", "RGB"), presenter.size, "RGB")
        if isinstance(event, Played):
            origin = event.origin
            pcm = np.frombuffer(event.pcm, "<i2").repeat(origin.num_channels).tobytes()
            sound = TTSAudioRawFrame(pcm, presenter.sample_rate, origin.num_channels, context_id=origin.context_id)
            sound.interruptible, sound.transport_destination = origin.interruptible, origin.transport_destination
            return sound
        if event.value.pts:
            event.value.pts = self.get_clock().get_time() + seconds_to_nanoseconds(self._playback.cushion_s)
        return event.value

    async def _stop(self) -> None:
        if playing := self._playing:
            self._playing = None
            await self.cancel_task(playing)
            await self._playback.close()
