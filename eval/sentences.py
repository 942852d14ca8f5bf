"""The sentences that measures run on."""

import re
from pathlib import Path

from ttavs.errors import InputError
from ttavs.inputs.tables import read_table
from ttavs.inputs.text import read_text
from ttavs.inputs.workbooks import SUFFIXES, is_workbook


def load_sentences(file: Path | None, own: str = "everyday.txt") -> list[str]:
    """One a line, from `file` or from the project's own. A line that starts with # is a comment.

    In a workbook, or in CSV whose first line has that name, they are the column `text`.
    """
    path = file or Path(__file__).with_name(own)
    if _is_table(path):
        sentences = [row["text"] for _, row in read_table(path, ["text"]) if row["text"]]
    else:
        sentences = [line.strip() for line in read_text(path).splitlines() if line.strip() and not line.startswith("#")]
    if not sentences:
        raise InputError(f"{path} holds no sentences.")
    return sentences


def _is_table(path: Path) -> bool:
    if path.suffix.lower() in (".csv", ".tsv") and not is_workbook(path):
        return "text" in re.split(r'[\s,;|"]+', read_text(path).partition("\n")[0].lower())
    return path.suffix.lower() in SUFFIXES or is_workbook(path)
