"""The text of a document character by character, each with its place and manner."""

from dataclasses import dataclass
from typing import Literal

from expressions import Act
from ssml_ext import Prosody
from ttavs.events import Span


@dataclass(frozen=True, slots=True)
class Cell:
    char: str
    span: Span
    prosody: Prosody
    voice: str | None = None


@dataclass(frozen=True, slots=True)
class Spelled:
    """Text that a tag says how to read, as `<sub>`, `<say-as>`, `<phoneme>` and `<w>` do. It is one word."""

    cells: tuple[Cell, ...]
    spoken: str | None = None
    pinyin: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Anchor:
    """A mark, or one end of a face tag."""

    what: Act | str
    edge: Literal["open", "close", "point"]
    span: Span


@dataclass(frozen=True, slots=True)
class Pause:
    """The end of a phrase. Pauses in a row come to the longest of them, but breaks add up."""

    seconds: float
    is_break: bool = False


@dataclass(frozen=True, slots=True)
class Notice:
    message: str


Element = Cell | Spelled | Anchor | Pause | Notice
