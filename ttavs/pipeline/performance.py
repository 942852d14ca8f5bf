"""What the pipeline yields, as plain data: sound, FAP and BAP frames, and timed events."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from ttavs.datatypes.events import (
    ExpressionEvent,
    MarkEvent,
    PhoneEvent,
    Said,
    SignEvent,
    SyllableEvent,
    VisemeEvent,
    WordEvent,
)
from ttavs.errors import InputError
from ttavs.mpeg4 import FAPS
from ttavs.mpeg4.baps import BAPS
from ttavs.text.phrase import Phrase

TIMELINE_FORMAT, TIMELINE_VERSION = "ttavs.timeline", 1
RECORDING = "recording"  # the voice of sound that a user brought
_PLAIN_FIELDS = ("text", "voice", "seed", "offset", "duration", "sample_rate", "fps", "first_frame")
_EVENT_LISTS = ("words", "syllables", "phones", "visemes", "expressions", "marks", "signs")


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Performance:
    """A whole utterance, or one chunk of a stream. Times are seconds from the utterance's start."""

    text: str  # the input, tags included; for a chunk, its stretch of the input
    voice: str
    seed: int
    audio: NDArray[np.float32] = field(repr=False)  # mono, -1 to 1
    sample_rate: int
    offset: float = 0.0  # when `audio` starts
    fps: float
    first_frame: int = 0  # row k of `faps` shows the time (first_frame + k) / fps
    faps: NDArray[np.float32] = field(repr=False)  # (frames, 68) in whole FAPU; column p - 1 is FAP p
    # (frames, 186) in whole units of 0.00001 radian; column p - 1 is BAP p. With the framing "head" there are none.
    baps: NDArray[np.float32] | None = field(default=None, repr=False)
    words: tuple[WordEvent, ...] = field(default=(), repr=False)
    syllables: tuple[SyllableEvent, ...] = field(default=(), repr=False)
    phones: tuple[PhoneEvent, ...] = field(default=(), repr=False)
    visemes: tuple[VisemeEvent, ...] = field(default=(), repr=False)
    expressions: tuple[ExpressionEvent, ...] = field(default=(), repr=False)
    marks: tuple[MarkEvent, ...] = field(default=(), repr=False)
    signs: tuple[SignEvent, ...] = field(default=(), repr=False)
    said: tuple[Said, ...] = field(default=(), repr=False)  # in order of time
    warnings: tuple[str, ...] = ()
    head: Path | None = None  # what a picture of it shows; None is the default head
    _dominance: tuple[Callable[[], Any], ...] = field(default=(), repr=False)  # each phrase's curves, for the plot
    _signed: tuple[Phrase, ...] = field(default=(), repr=False)  # those that begin in it, for a message of signs
    _runs_on: bool = field(default=False, repr=False)  # its first viseme began in the chunk before

    @property
    def duration(self) -> float:
        return len(self.audio) / self.sample_rate

    @property
    def framing(self) -> Literal["head", "body"]:
        return "head" if self.baps is None else "body"

    def heard(self, seconds: float) -> str:
        """The text that has been heard that many seconds into the utterance, with its punctuation and without tags."""
        return text_heard(self.said, seconds)

    def timeline(self) -> dict[str, Any]:
        """All but the sound, ready for JSON."""
        lists = [name for name in _EVENT_LISTS if name != "signs" or self.baps is not None]
        return {
            "format": TIMELINE_FORMAT,
            "version": TIMELINE_VERSION,
            **{name: getattr(self, name) for name in _PLAIN_FIELDS},
            "frames": len(self.faps),
            **{name: [_plain(event) for event in getattr(self, name)] for name in lists},
            "said": [[round(time, 6), text] for time, text in self.said],
            "faps": _curves((fap.name for fap in FAPS), self.faps),
            **({} if self.baps is None else {"baps": _curves(BAPS, self.baps)}),
            "warnings": list(self.warnings),
        }

    @classmethod
    def join(cls, chunks: Iterable[Self]) -> Self:
        """The consecutive chunks of a stream as one."""
        parts = list(chunks)
        if not parts:
            raise InputError("There are no chunks to join.")
        events: dict[str, Any] = {
            name: tuple(event for part in parts for event in getattr(part, name)) for name in _EVENT_LISTS
        }
        return replace(
            parts[0],
            text="".join(part.text for part in parts),
            audio=np.concatenate([part.audio for part in parts]),
            faps=np.concatenate([part.faps for part in parts]),
            baps=_baps_of(parts),
            said=tuple(piece for part in parts for piece in part.said),
            warnings=tuple(dict.fromkeys(warning for part in parts for warning in part.warnings)),
            _dominance=tuple(curves for part in parts for curves in part._dominance),
            _signed=tuple(phrase for part in parts for phrase in part._signed),
            **events | {"expressions": _rejoin(events["expressions"]), "visemes": _visemes_of(parts)},
        )


def text_heard(said: Iterable[Said], seconds: float) -> str:
    return "".join(text for time, text in said if time <= seconds).strip()


def parameters_of(performance: Performance, frames: int | slice = slice(None)) -> NDArray[np.float32]:
    """All that a picture needs, as `(frames, 68)`, or with a body as `(frames, 68 + 186)`."""
    return np.hstack([each[frames] for each in (performance.faps, performance.baps) if each is not None])


def _curves(names: Iterable[str], frames: NDArray[np.float32]) -> dict[str, list[int]]:
    return {name: values.astype(int).tolist() for name, values in zip(names, frames.T, strict=True) if values.any()}


def _baps_of(parts: Sequence[Performance]) -> NDArray[np.float32] | None:
    bodies = [part.baps for part in parts if part.baps is not None]
    if bodies and len(bodies) < len(parts):
        raise InputError("Chunks that have a body cannot be joined to chunks that have none.")
    return np.concatenate(bodies) if bodies else None


def _visemes_of(parts: Iterable[Performance]) -> tuple[VisemeEvent, ...]:
    joined: list[VisemeEvent] = []
    for part in parts:
        is_cut = bool(part._runs_on and joined and part.visemes)
        if is_cut:
            joined[-1] = replace(joined[-1], end=part.visemes[0].end)
        joined += part.visemes[1:] if is_cut else part.visemes
    return tuple(joined)


def _rejoin(expressions: Iterable[ExpressionEvent]) -> tuple[ExpressionEvent, ...]:
    """Makes one event of a tag that runs on over several phrases, unless another tag came between."""
    joined: list[ExpressionEvent] = []
    running: dict[str, int] = {}  # where each name of the latest tag is in `joined`
    for event in expressions:
        if joined and joined[-1].span != event.span:
            running = {}
        if event.name in running:
            joined[running[event.name]] = replace(joined[running[event.name]], end=event.end)
        else:
            running[event.name] = len(joined)
            joined.append(event)
    return tuple(joined)


def _plain(event: Any) -> dict[str, Any]:
    """An event as JSON holds it. A microsecond is far less than a sample."""
    return {
        name: round(value, 6) if isinstance(value, float) else list(value) if isinstance(value, tuple) else value
        for name, value in asdict(event).items()
    }
