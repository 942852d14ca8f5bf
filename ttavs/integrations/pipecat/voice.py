"""Our voice as a Pipecat service."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Iterator
from contextlib import aclosing
from dataclasses import dataclass, field
from typing import Any

from pipecat.frames.frames import (
    AggregatedTextFrame,
    AggregatedTextProgressFrame,
    CancelFrame,
    EndFrame,
    Frame,
    InterruptionFrame,
    LLMAssistantPushAggregationFrame,
    LLMFullResponseEndFrame,
    StartFrame,
    TTSAudioRawFrame,
    TTSStartedFrame,
    TTSStoppedFrame,
    TTSTextFrame,
)
from pipecat.processors.frame_processor import FrameDirection
from pipecat.services.settings import TTSSettings
from pipecat.services.tts_service import TextAggregationMode, TTSService
from pipecat.utils.text.base_text_aggregator import TextType
from pipecat.utils.time import seconds_to_nanoseconds

from ttavs.errors import InputError
from ttavs.inputs.pcm import as_pcm, checked_rate
from ttavs.inputs.resampling import Resampler
from ttavs.integrations.pipecat.tags import TagHider, shown
from ttavs.integrations.source import Source
from ttavs.options import SpeechOptions, StreamingOptions
from ttavs.speech import Speech

# Keys of a frame's metadata: the chunk that a sound is of, and how far into its utterance a text is heard.
CHUNK, SECONDS = "ttavs.chunk", "ttavs.seconds"
_LONGEST_STALL_S = 3600.0  # of a reply. Pipecat's own three seconds would cut one in two
_PIPECATS_ARGUMENTS = {
    "name",
    "sample_rate",
    "skip_text_types",
    "text_filters",
    "text_transforms",
    "transport_destination",
}


@dataclass
class _Utterance:
    pieces: asyncio.Queue[str | None] = field(default_factory=asyncio.Queue)
    is_ended: bool = False
    task: asyncio.Task[None] = field(init=False)

    def end(self) -> None:
        self.pieces.put_nowait(None)

    async def text(self) -> AsyncIterator[str]:
        while not self.is_ended:
            if (piece := await self.pieces.get()) is None:
                self.is_ended = True
            else:
                yield piece


class Voice(TTSService):
    """Speaks each reply as one utterance, here or through the `ttavs serve` at `url`.

    It takes the options of `Synthesizer`, `flush_after`, and a few arguments of Pipecat's `TTSService`.
    """

    def __init__(
        self, *, url: str | None = None, api_key: str | None = None, chat: bool = True, **options: Any
    ) -> None:
        ours = SpeechOptions.among(options) | StreamingOptions.among(options)
        theirs = {name: value for name, value in options.items() if name not in ours}
        if unknown := theirs.keys() - _PIPECATS_ARGUMENTS:  # which Pipecat would pass over in silence
            raise TypeError(f"Voice() got an unexpected keyword argument {min(unknown)!r}")
        if theirs.get("sample_rate") is not None:
            theirs["sample_rate"] = checked_rate(theirs["sample_rate"])
        self._given = {"url": url, "api_key": api_key, "chat": chat, **ours}
        self._source = Source(**self._given)
        super().__init__(
            text_aggregation_mode=TextAggregationMode.TOKEN,
            push_start_frame=True,
            stop_frame_timeout_s=_LONGEST_STALL_S,
            max_consecutive_zero_audio_contexts=0,  # a server that was down may come back
            settings=TTSSettings(model=None, voice=ours.get("voice"), language=None),
            **theirs,
        )
        self._utterances: dict[str, _Utterance] = {}
        self._tags: dict[str | None, TagHider] = {}
        self._warming: asyncio.Task[None] | None = None
        self._timing, self._is_for_history = _Timing(), True

    def can_generate_metrics(self) -> bool:
        return True

    async def start(self, frame: StartFrame) -> None:
        await super().start(frame)
        self._warming = self.create_task(self._source.warm_up())

    async def stop(self, frame: EndFrame) -> None:
        for utterance in self._utterances.values():
            utterance.end()
        await super().stop(frame)

    async def cancel(self, frame: CancelFrame) -> None:
        await super().cancel(frame)
        await self._stop_work()

    async def cleanup(self) -> None:
        await super().cleanup()
        await self._stop_work()

    async def run_tts(self, text: str, context_id: str) -> AsyncGenerator[Frame | None, None]:
        if not (utterance := self._utterances.get(context_id)):
            utterance = self._utterances[context_id] = _Utterance()
            utterance.task = self.create_task(self._speak(utterance, context_id))
        utterance.pieces.put_nowait(text)
        if context_id != self._turn_context_id:  # it is no part of a reply, so no end will be announced
            utterance.end()
        yield None

    async def flush_audio(self, context_id: str | None = None) -> None:
        if utterance := self._utterances.get(context_id or ""):
            utterance.end()

    async def on_audio_context_interrupted(self, context_id: str) -> None:
        if utterance := self._utterances.pop(context_id, None):
            await self.cancel_task(utterance.task)

    async def push_frame(self, frame: Frame, direction: FrameDirection = FrameDirection.DOWNSTREAM) -> None:
        """Pipecat's own account of the text is left out, as that holds the tags and all that was not spoken."""
        if isinstance(frame, AggregatedTextFrame) and frame.will_be_spoken and SECONDS not in frame.metadata:
            return
        if isinstance(frame, TTSStartedFrame):
            self._is_for_history = frame.append_to_context
        elif isinstance(frame, TTSTextFrame) and SECONDS in frame.metadata:
            frame.append_to_context = self._is_for_history
        self._timing.stamp(frame, self.get_clock().get_time())
        await super().push_frame(frame, direction)
        if CHUNK in frame.metadata and not frame.interruptible:
            self._timing.keep()

    async def _transform_text(self, text: str, text_type: str) -> str | None:
        turn = self._turn_context_id
        tags = self._tags.get(turn) or TagHider()
        self._tags = {key: value for key, value in self._tags.items() if key in self._utterances}
        self._tags |= {turn: tags} if turn else {}
        hidden = tags.hidden(text)
        if text_type == TextType.SENTENCE and text[-1:].isascii() and not tags.is_in_tag:
            hidden += " "  # which Pipecat strips from the end of a sentence
        filtered = await super()._transform_text(hidden, text_type)
        return filtered and shown(filtered)

    async def _update_settings(self, delta: Any) -> dict[str, Any]:
        before, changed = self._settings.voice, await super()._update_settings(delta)
        if "voice" in changed:
            try:
                self._source = Source(**self._given | {"voice": self._settings.voice})
            except InputError as error:
                self._settings.voice = before
                await self.push_error(str(error), error)
        self._warn_unhandled_updated_settings(changed.keys() - {"voice"})
        return changed

    async def _speak(self, utterance: _Utterance, context_id: str) -> None:
        resampler = None
        try:
            async with aclosing(self._source.speak(utterance.text())) as chunks:
                async for chunk in chunks:
                    resampler = resampler or Resampler(chunk.sample_rate, self.sample_rate)
                    sound = TTSAudioRawFrame(
                        as_pcm(resampler.next(chunk.audio)), self.sample_rate, 1, context_id=context_id
                    )
                    sound.metadata[CHUNK] = chunk
                    for frame in (sound, *_text_frames(chunk, context_id)):
                        await self.append_to_audio_context(context_id, frame)
        except Exception as error:
            await self.push_error(str(error), error)
            async for _ in utterance.text():  # the rest of the reply, which must not begin another utterance
                pass
        del self._utterances[context_id]
        await self.append_to_audio_context(context_id, TTSStoppedFrame(context_id=context_id))
        await self.remove_audio_context(context_id)

    async def _stop_work(self) -> None:
        for context_id in list(self._utterances):
            await self.on_audio_context_interrupted(context_id)
        if warming := self._warming:
            self._warming = None
            await self.cancel_task(warming)


def _text_frames(chunk: Speech, context_id: str) -> Iterator[Frame]:
    """The words, for the chat history. Around them is what Pipecat's clients show: the text, and how far it has got."""
    if not chunk.said:
        return
    text, heard = "".join(word for _, word in chunk.said), ""
    whole = AggregatedTextFrame(text, TextType.SENTENCE, context_id=context_id)
    whole.will_be_spoken, whole.append_to_context, whole.metadata[SECONDS] = True, False, chunk.offset
    yield whole
    for seconds, word in chunk.said:
        heard += word
        spoken = TTSTextFrame(word, TextType.WORD, context_id=context_id, segment_id=whole.id)
        spoken.includes_inter_frame_spaces = True
        progress = AggregatedTextProgressFrame(
            segment_id=whole.id,
            context_id=context_id,
            text=text,
            text_type=TextType.SENTENCE,
            accumulated_text=heard,
            remaining_text=text[len(heard) :],
        )
        for frame in (spoken, progress):
            frame.metadata[SECONDS] = max(seconds, chunk.offset)
            yield frame


class _Timing:
    """When the transport will play each chunk, in nanoseconds. After a stall that is later than its offset."""

    def __init__(self) -> None:
        self._zero = self._sound_ends = self._kept_sound_ends = 0
        self._last_text: int | None = None  # since the history was last written

    def stamp(self, frame: Frame, now: int) -> None:
        if isinstance(frame, InterruptionFrame):
            self._sound_ends, self._last_text = self._kept_sound_ends, None
        elif chunk := frame.metadata.get(CHUNK):
            start = max(now, self._sound_ends)
            self._zero = start - seconds_to_nanoseconds(chunk.offset)
            self._sound_ends = start + seconds_to_nanoseconds(chunk.duration)
        elif SECONDS in frame.metadata:
            frame.pts = self._last_text = self._zero + seconds_to_nanoseconds(frame.metadata[SECONDS])
        elif isinstance(frame, LLMFullResponseEndFrame | LLMAssistantPushAggregationFrame):
            frame.pts, self._last_text = self._last_text, None

    def keep(self) -> None:
        """The sound so far will be played in spite of an interruption."""
        self._kept_sound_ends = self._sound_ends
