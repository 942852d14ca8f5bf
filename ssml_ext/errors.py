"""Places in the input, and the error that points at one."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple


class Place(NamedTuple):
    offset: int = 0  # code points from the start
    line: int = 1
    column: int = 1

    def after(self, text: str) -> "Place":
        lines = text.count("\n")
        column = len(text) - text.rfind("\n") if lines else self.column + len(text)
        return Place(self.offset + len(text), self.line + lines, column)


class MarkupError(ValueError):
    """The markup is wrong at `line` and `column`, which count from 1."""

    def __init__(self, message: str, line: int, column: int) -> None:
        super().__init__(message, line, column)
        self.message, self.line, self.column = message, line, column

    def __str__(self) -> str:
        return f"line {self.line}, column {self.column}: {self.message}"


def error_at(place: Place, message: str) -> MarkupError:
    return MarkupError(message, place.line, place.column)


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence with the nearest known word, after a space; or nothing if none is near."""
    near = get_close_matches(word, list(known), n=1, cutoff=cutoff)
    return f' Did you mean "{near[0]}"?' if near else ""
