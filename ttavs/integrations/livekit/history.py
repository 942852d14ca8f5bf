"""Tells a session what was heard of a reply that was cut short."""

from math import inf

from livekit import rtc
from livekit.agents.voice.io import AudioOutput, AudioOutputCapabilities

from ttavs.datatypes.events import Said
from ttavs.integrations.livekit.carrying import chunks_in
from ttavs.pipeline.performance import text_heard


class HeardText(AudioOutput):
    """The first of a session's audio outputs. It goes by the sound that was played.

    LiveKit's own estimate goes by the clock, so it runs ahead after a stall, and it may stop short of a comma.
    """

    def __init__(self, output: AudioOutput) -> None:
        super().__init__(label="ttavs", capabilities=AudioOutputCapabilities(pause=True), next_in_chain=output)
        self._said: list[Said] | None = None  # None while the voice is not ours
        self._zero = self._seconds = 0.0
        self._is_capturing = False

    @property
    def sample_rate(self) -> int | None:
        return self._output.sample_rate

    async def capture_frame(self, frame: rtc.AudioFrame) -> None:
        if not self._is_capturing:
            self._is_capturing, self._said, self._seconds = True, None, 0.0
        for chunk in chunks_in(frame):
            self._zero = self._zero if chunk.offset else self._seconds
            self._said = self._said or []
            self._said += [(self._zero + time, text) for time, text in chunk.said]
        self._seconds += frame.duration
        await self._output.capture_frame(frame)
        await super().capture_frame(frame)

    def flush(self) -> None:
        super().flush()
        self._is_capturing = False
        self._output.flush()

    def clear_buffer(self) -> None:
        self._output.clear_buffer()

    def on_playback_finished(
        self, *, playback_position: float, interrupted: bool, synchronized_transcript: str | None = None
    ) -> None:
        if self._said is not None:
            synchronized_transcript = text_heard(self._said, playback_position if interrupted else inf)
        super().on_playback_finished(
            playback_position=playback_position,
            interrupted=interrupted,
            synchronized_transcript=synchronized_transcript,
        )

    @property
    def _output(self) -> AudioOutput:
        assert self.next_in_chain
        return self.next_in_chain
