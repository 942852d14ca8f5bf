"""Recordings with their texts, as the measures and the fit are given them."""

from collections.abc import Iterator
from pathlib import Path

from ttavs.errors import InputError
from ttavs.inputs.tables import read_table
from ttavs.inputs.text import read_text
from ttavs.inputs.workbooks import SUFFIXES, is_workbook

TEXT_SUFFIXES = (".txt", ".lab")
_MADE_FROM_THEM = (".textgrid", ".fap", ".json", ".toml", ".srt", ".vtt")


def with_texts(path: Path, column: str) -> Iterator[tuple[Path, str]]:
    """`path` is a table with the columns `column` and text, or a recording with its text beside it, or a folder."""
    if path.is_dir():
        sounds = (
            each for each in sorted(path.iterdir()) if each.suffix.lower() not in (*TEXT_SUFFIXES, *_MADE_FROM_THEM)
        )
        yield from ((each, read_text(text)) for each in sounds if (text := _text_beside(each)))
    elif path.suffix.lower() in (".csv", ".tsv", ".txt", *SUFFIXES) or is_workbook(path):
        yield from ((path.parent / row[column], row["text"]) for _, row in read_table(path, (column, "text")))
    elif text := _text_beside(path):
        yield path, read_text(text)
    else:
        raise InputError(f"{path} needs its text beside it, as {path.with_suffix('.txt').name}.")


def _text_beside(audio: Path) -> Path | None:
    return next(filter(Path.is_file, map(audio.with_suffix, TEXT_SUFFIXES)), None)
