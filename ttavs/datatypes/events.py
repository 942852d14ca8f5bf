"""Timed events. `start`, `end` and `time` are seconds from the start of the whole utterance."""

from dataclasses import dataclass

Span = tuple[int, int]
"""`[start, end)` in code points of the input, tags included."""
Said = tuple[float, str]
"""A piece of the text as written but without tags, and the time from which it counts as heard."""


@dataclass(frozen=True, slots=True)
class WordEvent:
    text: str
    span: Span
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class SyllableEvent:
    text: str
    pinyin: str  # as spoken
    lexical: str  # before tone sandhi
    initial: str
    final: str
    span: Span
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class PhoneEvent:
    symbol: str  # an initial, or a final without its tone; or in capitals, an English phone in ARPAbet
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class VisemeEvent:
    name: str  # one of the 20
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class ExpressionEvent:
    name: str
    intensity: float  # 0 to 1
    start: float
    end: float
    span: Span  # of the tag that asked for it


@dataclass(frozen=True, slots=True)
class MarkEvent:
    name: str
    time: float
    span: Span  # of its tag


@dataclass(frozen=True, slots=True)
class SignEvent:
    """From the hands' arrival in a sign's first pose until they may leave its last."""

    name: str  # in its dictionary
    concept: str
    text: str  # the word that it stands for, or helps to spell
    letter: str  # if it spells one
    span: Span
    start: float
    end: float
