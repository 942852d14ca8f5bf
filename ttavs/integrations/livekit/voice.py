"""Our voice as a LiveKit plugin."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import aclosing
from typing import Any

from livekit.agents import AgentSession, APIConnectionError, APIError, tts, utils
from livekit.agents.types import DEFAULT_API_CONNECT_OPTIONS, APIConnectOptions, TimedString
from livekit.agents.voice.agent_session import DEFAULT_TTS_TEXT_TRANSFORMS

from ttavs.errors import MachineError
from ttavs.inputs.pcm import as_pcm, checked_rate
from ttavs.inputs.resampling import Resampler
from ttavs.integrations.livekit.carrying import carrier
from ttavs.integrations.livekit.history import HeardText
from ttavs.integrations.source import Source, log
from ttavs.pipeline.transcript import middle_of
from ttavs.speech import Speech

SAMPLE_RATE = 24_000  # that of LiveKit's own outputs


class Voice(tts.TTS):
    """Speaks each reply as one utterance, here or through the `ttavs serve` at `url`.

    It takes the options of `Synthesizer`, and `flush_after`.
    """

    def __init__(
        self,
        *,
        url: str | None = None,
        api_key: str | None = None,
        chat: bool = True,
        sample_rate: int = SAMPLE_RATE,
        **options: Any,
    ) -> None:
        capabilities = tts.TTSCapabilities(streaming=True, aligned_transcript=True)
        super().__init__(capabilities=capabilities, sample_rate=checked_rate(sample_rate), num_channels=1)
        self._source = Source(url, api_key, chat=chat, **options)
        self._name, self._is_chat = options.get("voice", "default"), chat
        self._session: AgentSession | None = None
        self._warming: asyncio.Task[None] | None = None

    @property
    def model(self) -> str:
        return self._name

    @property
    def provider(self) -> str:
        return "ttavs"

    def attach(self, session: AgentSession) -> None:
        """Makes the session's chat history hold what was heard. Call it before the session starts."""
        self._session, session.options.use_tts_aligned_transcript = session, True
        if self._is_chat and session.options.tts_text_transforms is DEFAULT_TTS_TEXT_TRANSFORMS:
            session.options.tts_text_transforms = None  # they hold back each clause, and unmark code and *directions*
        if session.agent_state != "initializing":
            self._join_output(session)

    def prewarm(self) -> None:
        """A session calls this when its outputs are in place, and before its agent can speak."""
        if self._session:
            self._join_output(self._session)
        elif not self._warming:
            log.warning("Without voice.attach(session), the chat history keeps tags, and words that were not heard.")
        self._warming = self._warming or asyncio.create_task(self._source.warm_up())

    def synthesize(
        self, text: str, *, conn_options: APIConnectOptions = DEFAULT_API_CONNECT_OPTIONS
    ) -> tts.ChunkedStream:
        return self._synthesize_with_stream(text, conn_options=conn_options)

    def stream(self, *, conn_options: APIConnectOptions = DEFAULT_API_CONNECT_OPTIONS) -> tts.SynthesizeStream:
        return _Stream(self, self._source, conn_options)

    async def aclose(self) -> None:
        if self._warming:
            await utils.aio.cancel_and_wait(self._warming)

    def _join_output(self, session: AgentSession) -> None:
        if (output := session.output.audio) and not isinstance(output, HeardText):
            session.output.audio = HeardText(output)
            self._sample_rate = output.sample_rate or self._sample_rate  # resampling would lose the chunks


class _Stream(tts.SynthesizeStream):
    def __init__(self, voice: Voice, source: Source, conn_options: APIConnectOptions) -> None:
        super().__init__(tts=voice, conn_options=conn_options)
        self._source = source

    async def _run(self, output_emitter: tts.AudioEmitter) -> None:
        name, rate = utils.shortuuid(), self._tts.sample_rate
        output_emitter.initialize(request_id=name, sample_rate=rate, num_channels=1, mime_type="audio/pcm", stream=True)
        if not isinstance(first := await anext(self._input_ch, None), str):
            return
        self._mark_started()
        output_emitter.start_segment(segment_id=name)

        async def pieces() -> AsyncIterator[str]:
            yield first
            while isinstance(piece := await anext(self._input_ch, None), str):  # a stream ends at its first flush
                yield piece

        resampler = None
        try:
            async with aclosing(self._source.speak(pieces())) as chunks:
                async for chunk in chunks:
                    output_emitter.push_timed_transcript([carrier(chunk), *_timed_words(chunk)])
                    resampler = resampler or Resampler(chunk.sample_rate, rate)
                    output_emitter.push(as_pcm(resampler.next(chunk.audio)))
                    output_emitter.flush()
        except MachineError as error:
            raise APIConnectionError(str(error)) from error
        except Exception as error:  # a session hears of no other kind
            raise APIError(str(error), retryable=False) from error


def _timed_words(chunk: Speech) -> Iterator[TimedString]:
    """Punctuation that comes after its word's chunk takes no time."""
    for time, text in chunk.said:
        word = min(chunk.words, key=lambda each: abs(middle_of(each) - time), default=None)
        start, end = (word.start, word.end) if word and time >= chunk.offset else (chunk.offset, chunk.offset)
        yield TimedString(text, start_time=start, end_time=end)
