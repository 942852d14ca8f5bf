"""Arguments that several commands take."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal
from unicodedata import east_asian_width

import typer

from ttavs.commands.flags import flag
from ttavs.errors import InputError
from ttavs.inputs.text import LARGEST_FILE_BYTES, decode, read_text

Text = Annotated[
    str | None, typer.Argument(help="Plain or marked-up text, or - for standard input.", show_default=False)
]
File = Annotated[Path | None, typer.Option("--file", "-f", help="Read the text from a file.")]
Encoding = Annotated[str | None, typer.Option(help="The text file's encoding, where it cannot be told.")]
LexiconFile = Annotated[Path | None, flag("lexicon")]
ExpressionsFile = Annotated[Path | None, flag("expressions")]
SignsFile = Annotated[Path | None, flag("signs")]
VisemesFile = Annotated[Path | None, flag("visemes")]
HeadFile = Annotated[Path | None, flag("head")]
Framing = Annotated[Literal["head", "body"], flag("framing")]
Voice = Annotated[str, flag("voice")]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output", "-o", help="A file such as .mp4, .wav, .fap or .json; may be repeated. With none, a window."
    ),
]
Format = Annotated[str | None, typer.Option(help="The format, where the suffix does not tell it.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask cluster to do the work on.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]

_SHOWN_BEFORE, _SHOWN_AFTER = 30, 40


def text_from(text: str | None, file: Path | None, encoding: str | None) -> str:
    if (text is None) == (file is None):
        raise InputError("Give the text once: as an argument, with -f FILE, or as - for standard input.")
    if "-" in (text, str(file)):
        return decode(sys.stdin.buffer.read(LARGEST_FILE_BYTES + 1), encoding=encoding, name="standard input")
    if text and re.search("[\udc80-\udcff]", text):  # the terminal's encoding is not the locale's
        return decode(os.fsencode(text), encoding=encoding, name="the text")
    return read_text(file, encoding=encoding) if file else text or ""


@contextmanager
def showing_place(text: str) -> Iterator[None]:
    """Adds the line at fault, and a caret, to a markup error."""
    from ssml_ext import MarkupError

    try:
        yield
    except MarkupError as error:
        line = "".join(char if char.isprintable() else " " for char in text.split("\n")[error.line - 1])
        at = error.column - 1
        before = line[max(at - _SHOWN_BEFORE, 0) : at]
        indent = sum(2 if east_asian_width(char) in "WF" else 1 for char in before)
        raise InputError(f"{error}\n  {before}{line[at : at + _SHOWN_AFTER]}\n  {' ' * indent}^") from None
