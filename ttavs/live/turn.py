"""What a program holds of one utterance that it has given to a presenter."""

from collections.abc import Callable
from math import inf
from typing import Any

from ttavs.errors import InputError, LimitError
from ttavs.inputs.pcm import PieceReader
from ttavs.live.making import Inbox, Signal
from ttavs.live.playout import Outcome, Playout
from ttavs.pipeline.performance import text_heard
from ttavs.speech import Speech

LONGEST_WAITING_SOUND_S = 3600
Check = Callable[[Any], Any]
"""Gives a piece as it is to be kept, or raises InputError."""


class Turn:
    """One utterance of a `Presenter`, which makes it. No method but `wait` blocks."""

    def __init__(self, inbox: Inbox, playout: Playout, check: Check) -> None:
        self._inbox, self._playout, self._check, self._is_ended = inbox, playout, check, False

    def feed(self, piece: Any) -> None:
        """More text, sound or chunks, whichever it was begun for. Once it is cut short, pieces are ignored."""
        if self._is_ended:
            raise InputError("This turn has been ended. Begin another.")
        self._put(self._check(piece))

    def flush(self) -> None:
        """Speaks the text that is held, and stays open."""
        self._put(Signal.FLUSH)

    def end(self) -> None:
        """That was all. Later turns wait for this."""
        self._is_ended = True
        self._put(Signal.END)

    def wait(self, timeout: float | None = None) -> bool:
        """Waits until it is over, and says whether it is. Another thread must be taking the frames meanwhile.

        Raises its `error`, if it has one.
        """
        is_over = self._playout.is_over.wait(timeout)
        if self.error:
            raise self.error
        return is_over

    @property
    def outcome(self) -> Outcome | None:
        """None until it is over, and then "done", "cancelled" or "error"."""
        return self._playout.outcome

    @property
    def error(self) -> Exception | None:
        """What ended it early. She first says all that was made before that."""
        return self._playout.error if self.outcome == "error" else None

    @property
    def seconds(self) -> float:
        """How much of its sound has gone out in frames."""
        return self._playout.seconds_heard

    @property
    def heard(self) -> str:
        """The text in that much, with its punctuation and without tags."""
        return text_heard(self._playout.said, inf if self.outcome == "done" else self.seconds or -inf)

    def _put(self, item: Any) -> None:
        if not (self._playout.outcome or self._playout.is_whole):
            self._inbox.put(item)


def sound_check(playout: Playout, sample_rate: int) -> Check:
    """Its pieces are copies, so a caller may use its buffer again."""
    reader, fed_s = PieceReader(), 0.0

    def check(piece: Any) -> Any:
        nonlocal fed_s
        if isinstance(piece, str):
            return piece
        samples = reader.samples(piece)
        if not playout.outcome and fed_s + len(samples) / sample_rate > playout.seconds_heard + LONGEST_WAITING_SOUND_S:
            raise LimitError(f"The sound that waits to be played is over the limit of {LONGEST_WAITING_SOUND_S:,} s.")
        fed_s += len(samples) / sample_rate
        return samples

    return check


def chunk_check() -> Check:
    expected: tuple[float, tuple[object, ...]] | None = None

    def check(chunk: Any) -> Speech:
        nonlocal expected
        if not isinstance(chunk, Speech):
            raise InputError(f"A chunk must be a Speech, not {type(chunk).__name__}.")
        kind = chunk.sample_rate, chunk.fps, chunk.framing
        if expected and (abs(chunk.offset - expected[0]) > 1e-3 or kind != expected[1]):
            raise InputError("This chunk does not follow on from the one before. Begin a turn for each utterance.")
        expected = chunk.offset + chunk.duration, kind
        return chunk

    return check
