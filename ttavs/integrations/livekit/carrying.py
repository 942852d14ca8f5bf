"""Carries our voice's chunks beside its sound. Timed text is all that LiveKit keeps with a frame on its way."""

from livekit import rtc
from livekit.agents.types import USERDATA_TIMED_TRANSCRIPT, TimedString

from ttavs.speech import Speech


class _Carrier(TimedString):
    chunk: Speech


def carrier(chunk: Speech) -> TimedString:
    """It is empty, so it adds nothing to a transcript."""
    text = _Carrier("")
    text.chunk = chunk
    return text


def chunks_in(frame: rtc.AudioFrame) -> list[Speech]:
    """Those that begin in the frame, or soon after it."""
    return [text.chunk for text in frame.userdata.get(USERDATA_TIMED_TRANSCRIPT, ()) if isinstance(text, _Carrier)]
