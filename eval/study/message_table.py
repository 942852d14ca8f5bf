"""A study's messages, from a table."""

import re
from pathlib import Path

from ttavs.errors import InputError
from ttavs.inputs.tables import read_table


def messages_in(path: Path, encoding: str | None, kind: str) -> list[dict[str, str]]:
    messages = []
    for number, (line, row) in enumerate(read_table(path, ["text"], encoding=encoding), 1):
        if not row["text"]:
            raise InputError(f"{path}, line {line}: the text is empty.")
        name = re.sub(r"(?<=\d)\.0$", "", row.get("id", "")) or f"{kind[0]}{number}"
        messages.append({"id": name, "text": row["text"], "emotion": row.get("emotion", "")})
    return messages
