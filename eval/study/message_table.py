"""A study's messages, from a table."""

import re
from pathlib import Path

from eval.study.slips import Slips, folded, numbers_by, quoted
from ttavs.errors import InputError
from ttavs.inputs.tables import ignored_columns, load_table

_COLUMNS = ("id", "text", "emotion")
# What stands under id in a total or a second header.
_LABELS = ("total", "sum", "count", "mean", "id", "no.", "合计", "总计", "合計", "總計", "编号", "序号", "編號", "序號")


def messages_in(path: Path, encoding: str | None, kind: str) -> list[dict[str, str]]:
    table = load_table(path, ["text"], optional=_COLUMNS, encoding=encoding)
    table.warnings += [f"{table.name}: {warning}" for warning in ignored_columns(table.columns, _COLUMNS)]
    slips, messages = Slips(table), {}
    for count, (number, row) in enumerate(table.rows.items(), 1):
        if number in table.faults:
            continue
        name = re.sub(r"(?<=\d)\.0$", "", row.get("id", "")) or f"{kind[0]}{count}"
        if not row["text"]:
            slips.error([number], "The text is empty.")
            continue
        if row.get("id") == "":
            slips.doubt([number], f'The id is empty, so the message is called "{name}".')
        if folded(name) in _LABELS:
            slips.doubt([number], "It looks like a summary or a second header, but is taken as a message.")
        messages[number] = {"id": name, "text": row["text"], "emotion": row.get("emotion", "")}
    for name, numbers in numbers_by(messages, lambda message: message["id"]).items():
        if numbers[1:]:
            slips.error(numbers, f"Two messages have the id {quoted(name)}.")
    for numbers in numbers_by(messages, lambda message: folded(message["id"])).values():
        if len({messages[at]["id"] for at in numbers}) > 1:
            slips.doubt(numbers, "The ids differ only in how they are typed. They are taken as different messages.")
    for numbers in numbers_by(messages, lambda message: folded(message["text"])).values():
        if numbers[1:]:
            slips.doubt(numbers, "The text is the same. Each is taken as a message of its own.")
    slips.tell()
    if not messages and kind == "messages":
        raise InputError(f"{table.name} has no messages.")
    return list(messages.values())
