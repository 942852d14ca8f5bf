"""Reads a batch's table: an id, a text, and any options for each row."""

import json
import re
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, ValidationError, ValidationInfo, field_validator

from ttavs.errors import InputError
from ttavs.export import FORMATS, format_named
from ttavs.head import HEADS, head_file
from ttavs.inputs.numbers import plain_number, yes_or_no
from ttavs.inputs.option_fields import with_fields
from ttavs.inputs.tables import LARGEST_TABLE_BYTES, ignored_columns, load_table, unit_of
from ttavs.inputs.text import read_text
from ttavs.inputs.workbooks import is_workbook
from ttavs.options import OPTIONS
from ttavs.render.look import colour_named

MANIFEST = "manifest.json"
_FILE_OPTIONS = (*(name for name, option in OPTIONS.items() if option.names_file), "audio", "timings")
# No system takes these in a file's name, or some system takes them for something else.
_UNFIT_ID = re.compile(
    r'[\x00-\x1f/\\:*?"<>|\ud800-\udfff]|^\.|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE
)
_LONGEST_ID_BYTES = 200
_NumberedCells = Iterator[tuple[int, dict[str, Any] | InputError]]
_OptionFields: Any = with_fields(OPTIONS.values())


class Row(_OptionFields):
    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)

    id: str
    text: str = ""
    format: str = "mp4"  # several are joined by +
    audio: str | None = None
    timings: str | None = None

    @field_validator(*OPTIONS, mode="before")
    @classmethod
    def _as_people_type_it(cls, value: Any, about: ValidationInfo) -> Any:
        if not isinstance(value, str):
            return value
        option = OPTIONS[str(about.field_name)]
        if option.type in (int, float, int | None, float | None):
            return plain_number(value)
        if option.type in (bool, bool | None):
            return value if (answer := yes_or_no(value)) is None else answer
        return re.sub("[ｘＸ＊]", "x", value) if option.name == "size" else value

    def inputs(self) -> dict[str, Path]:
        files = {name: Path(value) for name in _FILE_OPTIONS if _names_file(name, value := getattr(self, name))}
        return files | ({"head": head_file(self.head)} if self.head else {})

    def outputs(self) -> dict[str, str]:
        """Each format's file name."""
        if _UNFIT_ID.search(self.id) or len(self.id.encode()) > _LONGEST_ID_BYTES:
            raise InputError('An id is a plain file name, without / \\ : * ? " < > | or a dot at either end.')
        names = {}
        for name in map(format_named, re.split(r"[\s+,]+", self.format.strip())):
            suffix = FORMATS[name].suffix
            names[name] = f"{self.id}.{name}.json" if suffix == "json" else f"{self.id}.{suffix or name}"
        if MANIFEST in map(str.lower, names.values()):
            raise InputError(f"Its file would replace {MANIFEST}.")
        return names


def _names_file(option: str, value: Any) -> bool:
    if option not in _FILE_OPTIONS or not isinstance(value, str):
        return False
    return not (colour_named(value) if option == "background" else option == "head" and value in HEADS)


def read_rows(
    table: Path, defaults: Mapping[str, Any], encoding: str | None
) -> tuple[dict[str, tuple[int, Row | InputError]], list[str]]:
    """By id, each row's line and the row or what is wrong with it; and warnings. Paths start at the table's folder."""
    rows: dict[str, tuple[int, Row | InputError]] = {}
    lines: dict[str, int] = {}
    columns: dict[str, None] = {}
    unit, (found, faults, warnings) = unit_of(table), _cells(table, encoding)
    for line, cells in found:
        if isinstance(cells, InputError) or cells.get("id") in (None, ""):
            fault = cells if isinstance(cells, InputError) else InputError(faults.get(line, "It has no id."))
            rows[f"({unit} {line})"] = line, fault
            continue
        name = str(cells["id"]).strip()
        if (first := lines.setdefault(unicodedata.normalize("NFC", name).casefold(), line)) != line:
            raise InputError(
                f'{table}: {unit}s {first} and {line} have the same id, "{name[:60]}". Letter case does not count.'
            )
        columns |= dict.fromkeys(cells)
        given = {
            key: str(table.parent / value) if _names_file(key, value) else value
            for key, value in cells.items()
            if value not in (None, "")
        }
        if line in faults or not given.keys() & {"text", "audio"}:
            rows[name] = line, InputError(faults.get(line, "It has no text, and no audio to follow."))
            continue
        try:
            rows[name] = line, Row.model_validate({**defaults, **given, "id": name})
        except ValidationError as error:
            rows[name] = line, InputError(" ".join(map(_complaint, error.errors())))
    if not rows:
        raise InputError(f"{table} has no rows.")
    return rows, warnings + ignored_columns(columns, Row.model_fields)


def _complaint(detail: Any) -> str:
    return f"{detail['loc'][0]}: {detail['msg'].removeprefix('Value error, ').rstrip('.')}."


def _cells(path: Path, encoding: str | None) -> tuple[_NumberedCells, dict[int, str], list[str]]:
    """The rows, the faults of those with a cell that cannot be read, and warnings."""
    if path.suffix.lower() in (".jsonl", ".ndjson", ".json") and not is_workbook(path):
        return _json_lines(path, encoding), {}, []
    table = load_table(path, ("id", "text"), ("id", "audio"), optional=Row.model_fields, encoding=encoding)
    return iter(table.rows.items()), table.faults, table.warnings


def _json_lines(table: Path, encoding: str | None) -> _NumberedCells:
    for number, line in enumerate(read_text(table, encoding=encoding, limit_bytes=LARGEST_TABLE_BYTES).split("\n"), 1):
        try:
            cells = {key.lower().replace("-", "_"): value for key, value in json.loads(line).items()}
        except (ValueError, AttributeError, RecursionError):
            if line.strip():
                yield number, InputError("It is not one JSON object.")
            continue
        if isinstance(cells.get("size"), list):
            cells["size"] = "x".join(map(str, cells["size"]))
        yield number, cells
