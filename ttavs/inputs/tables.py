"""Reads tables as spreadsheets save them, and writes ones that they can safely open."""

import csv
import re
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from io import StringIO
from pathlib import Path
from typing import Any
from unicodedata import normalize

from ssml_ext import suggestion
from ttavs.errors import InputError, LimitError
from ttavs.inputs.cells import Cells, Unreadable
from ttavs.inputs.text import read_text
from ttavs.inputs.workbooks import SAVE_AGAIN, SUFFIXES, is_workbook, read_sheets
from ttavs.runtime.files import check_writable, replacing

Row = dict[str, str]
Headers = Sequence[Sequence[str]]

_SEPARATORS = "\t,;|"
LARGEST_TABLE_BYTES = 2**28
_LINES_ABOVE_HEADER = 20
_MOST_LISTED = 8
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")
_SAVED_ERRORS = ("#N/A", "#NAME?", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!")
_QUALTRICS_MARK = '{"ImportId":'  # starts each cell of its third header row


@dataclass(slots=True)
class Table:
    name: str  # for a message: the file, and a workbook's sheet
    unit: str  # what the numbers of its rows count: "line" or "row"
    columns: list[str] = field(default_factory=list)
    rows: dict[int, Row] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)  # rows with a cell that is needed and cannot be read
    warnings: list[str] = field(default_factory=list)

    def places(self, numbers: Sequence[int]) -> str:
        """Such as "line 3" or "rows 3, 4 and 9"."""
        return f"{self.unit}{'s' if len(numbers) > 1 else ''} {listed([str(number) for number in numbers])}"


def listed(items: Sequence[str]) -> str:
    *most, last = [*items[:_MOST_LISTED], f"{len(items) - _MOST_LISTED:,} more"] if items[_MOST_LISTED:] else items
    return f"{', '.join(most)} and {last}" if most else last


def unit_of(path: Path) -> str:
    return "row" if is_workbook(path) else "line"


def read_table(
    path: Path, *headers: Sequence[str], encoding: str | None = None, verbatim: str | None = None
) -> Iterator[tuple[int, Row]]:
    """The numbered rows of `load_table`, for a command that can use only a whole table. It prints the warnings."""
    table = load_table(path, *headers, encoding=encoding, verbatim=verbatim)
    for number, fault in table.faults.items():
        raise InputError(f"{table.name}, {table.places([number])}: {fault}")
    for warning in table.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    yield from table.rows.items()


def load_table(
    path: Path,
    *headers: Sequence[str],
    optional: Collection[str] = (),
    encoding: str | None = None,
    verbatim: str | None = None,
) -> Table:
    """CSV or a workbook, by lower-case column name. The header must hold all the names of one of `headers`.

    A cell that cannot be read is empty, and is a fault if its column is in `headers` or `optional`.
    The column `verbatim` keeps its spaces. With it, tab-separated cells also keep their quotation marks, unless
    the header shows that a spreadsheet has put them there.
    """
    table = Table(str(path), unit_of(path))
    found = _sheet_rows(path, headers, table) if is_workbook(path) else _text_rows(path, headers, encoding, verbatim)
    names = {column: name for column, cell in next(found)[1].items() if (name := _name(cell))}
    for name in names.values():
        if name in table.columns:
            raise InputError(f'{table.name} has two columns named "{name}".')
        table.columns.append(name)
    used, first_column, nameless = {*optional}.union(*headers), min(names), []
    for number, cells in found:
        if all(_name(cells.get(column, "")) == name for column, name in names.items()):
            continue
        if len(table.rows) <= 1 and any(cell.startswith(_QUALTRICS_MARK) for cell in cells.values()):
            table.rows.clear()  # the row before it held the questions
            table.faults.clear()
            continue
        row = table.rows[number] = {}
        for column, name in names.items():
            if isinstance(cell := cells.get(column, ""), Unreadable):
                if name in used:
                    table.faults.setdefault(number, f'The cell under "{name}" {cell}')
                cell = ""
            row[name] = cell if name == verbatim else cell.strip()
        # A nameless column on the far left is an index, as R and pandas write it.
        if any(column > first_column and cells[column].strip() for column in cells.keys() - names.keys()):
            nameless.append(number)
    if nameless:
        table.warnings.append(f"{table.name}, {table.places(nameless)}: a cell with no name above it is ignored.")
    return table


def ignored_columns(columns: Collection[str], known: Collection[str]) -> list[str]:
    """Warnings. A column that may be a known one misspelt has its own."""
    absent = [name for name in known if name not in columns]
    hints = {name: suggestion(name, absent) for name in columns if name not in known}
    warnings = [f'The column "{name[:60]}" is ignored.{hint}' for name, hint in hints.items() if hint]
    if others := [f'"{name[:60]}"' for name, hint in hints.items() if not hint]:
        warnings.append(
            f"The columns {listed(others)} are ignored." if others[1:] else f"The column {others[0]} is ignored."
        )
    return warnings


def _name(cell: str) -> str:
    if isinstance(cell, Unreadable):
        return ""
    visible = re.sub("[\u200b\ufeff]", "", normalize("NFKC", cell))
    return re.sub(r"[\s-]+", "_", visible.strip().strip('"').strip().lower())


def _is_header(cells: Iterable[str], headers: Headers) -> bool:
    names = set(map(_name, cells))
    return any(names.issuperset(wanted) for wanted in headers)


def _no_header(path: Path, headers: Headers, first_rows: Iterable[Iterable[str]], where: str = "") -> InputError:
    message = f"{path} needs a header with the columns {'; or '.join(', '.join(each) for each in headers)}{where}."
    names = max(
        ({_name(cell) for cell in cells} for cells in first_rows),
        key=lambda row: len(row.intersection(headers[0])),
        default=set(),
    )
    for wanted in (name for name in headers[0] if name not in names):
        for near in get_close_matches(wanted, names, n=1, cutoff=0.75):
            message += f' Is "{near}" meant to be "{wanted}"?'
    return InputError(message)


def _sheet_rows(path: Path, headers: Headers, table: Table) -> Iterator[tuple[int, Cells]]:
    """The header and the rows below it, from the first sheet that has one. `table` gets its name and warnings."""
    sheets, starts = read_sheets(path, lambda cells: _is_header(cells.values(), headers), _LINES_ABOVE_HEADER), []
    for sheet in sheets:
        if start := next((number for number, cells in sheet.rows.items() if _is_header(cells.values(), headers)), 0):
            starts.append((sheet, start))
    if not starts:
        first_rows = (cells.values() for sheet in sheets for cells in sheet.rows.values())
        raise _no_header(path, headers, first_rows, ", on a sheet that is not hidden")
    (sheet, start), *others = starts
    table.name = f'{path}, sheet "{sheet.name}"'
    if others:
        names = listed([f'"{other.name}"' for other, _ in others])
        table.warnings.append(f'{path}: only the sheet "{sheet.name}" is read, and not {names}.')
    if hidden := [number for number in sheet.hidden if number > start]:
        table.warnings.append(f"{table.name}, {table.places(hidden)}: a hidden or filtered row is read like any other.")
    return ((number, cells) for number, cells in sheet.rows.items() if number >= start)


def _lines(path: Path, encoding: str | None) -> list[str]:
    is_named_a_workbook = path.suffix.lower() in SUFFIXES
    if is_named_a_workbook and path.name.startswith("~$"):
        raise InputError(f"{path} is the lock file that Excel keeps beside an open workbook. Name the workbook itself.")
    try:
        text = read_text(path, encoding=encoding, limit_bytes=LARGEST_TABLE_BYTES)
    except InputError as error:
        if is_named_a_workbook and path.exists() and not isinstance(error, LimitError):
            raise InputError(f"{path} is not an .xlsx workbook, or is damaged. {SAVE_AGAIN}") from None
        raise
    if is_named_a_workbook and text.lstrip().startswith("<"):
        raise InputError(f"{path} is a web page or XML under a workbook's name. {SAVE_AGAIN}")
    return StringIO(text).readlines()


def _text_rows(path: Path, headers: Headers, encoding: str | None, verbatim: str | None) -> Iterator[tuple[int, Cells]]:
    """The header, and each row below it that is not empty."""
    lines = _lines(path, encoding)
    start, separator = _find_header(lines, headers, path)
    is_bare = verbatim and separator == "\t" and not lines[start].startswith('"')
    csv.field_size_limit(LARGEST_TABLE_BYTES)
    reader = csv.reader(
        lines[start:],
        delimiter=separator,
        quoting=csv.QUOTE_NONE if is_bare else csv.QUOTE_MINIMAL,
        skipinitialspace=not verbatim,
    )
    header = next(reader)
    if not _is_header(header, headers):  # the names were all inside one pair of quotation marks
        raise InputError(f"{path}, line {start + 1}: the whole header is in one cell. Split it into columns.")
    yield start + 1, dict(enumerate(header, 1))
    line = start + reader.line_num + 1
    for cells in reader:
        if any(cell.strip() for cell in cells[len(header) :]):
            raise InputError(
                f"{path}, line {line}: it has more cells than the header. Quote a cell that holds {separator!r}."
            )
        if reader.line_num + start == len(lines) > line and "".join(lines[line - 1 :]).count('"') % 2:
            raise InputError(f"{path}, line {line}: a quotation mark is never closed.")
        if any(cell.strip() for cell in cells):
            yield (
                line,
                {at: Unreadable.error(cell) if cell in _SAVED_ERRORS else cell for at, cell in enumerate(cells, 1)},
            )
        line = start + reader.line_num + 1


def _find_header(lines: list[str], headers: Headers, path: Path) -> tuple[int, str]:
    """A title, or Excel's `sep=;`, may stand above it."""
    first_lines = lines[:_LINES_ABOVE_HEADER]
    for at, line in enumerate(first_lines):
        for separator in sorted(_SEPARATORS, key=line.count, reverse=True):
            if _is_header(line.split(separator), headers):
                return at, separator
    raise _no_header(path, headers, (re.split(f"[{_SEPARATORS}]", line) for line in first_lines))


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> None:
    """UTF-8 with the mark that Excel needs. Text that a spreadsheet would run as a formula gets a leading '."""
    check_writable(path)
    with replacing(path) as draft, draft.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        csv.writer(file).writerows([columns, *([_inert(row.get(name)) for name in columns] for row in rows)])


def _inert(value: Any) -> str:
    text = "" if value is None else str(value)
    is_formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(tuple("=+-@＝＋－＠"))
    return f"'{text}" if is_formula and not _PLAIN_NUMBER.fullmatch(text) else text


def unguarded(cell: str) -> str:
    """Without the ' that `write_table` puts before what looks like a formula."""
    return cell[1:] if _inert(cell[1:]) == cell else cell
