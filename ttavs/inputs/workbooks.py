"""Reads the sheets of an .xlsx workbook.

openpyxl's own reader is not used. When it streams, it does not tell of merged cells, hidden rows or formulas without
a result, and it takes the dates of a Chinese Excel for numbers.
"""

import posixpath
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from ttavs.errors import InputError, LimitError
from ttavs.inputs.cells import DATE, MERGED, UNCALCULATED, Cells, Unreadable, format_codes, number_text, unescaped

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".et", ".ods", ".numbers")
LARGEST_UNPACKED_BYTES = 2**28
MOST_CELLS = 10_000_000
SAVE_AGAIN = "Save it as an Excel workbook (.xlsx) or as CSV."

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")  # a stream's name in a compound file
_OTHER_ZIPS = {
    "content.xml": "an OpenDocument file (.ods)",
    "Index/Document.iwa": "a Numbers file",
    "Index.zip": "a Numbers file",
    "xl/workbook.bin": "a binary workbook (.xlsb)",
}
_EAST_ASIAN_DATES = (*range(27, 37), *range(50, 59))  # built-in formats, which a workbook does not spell out
# No spreadsheet writes past these.
_DEEPEST_XML, _LONGEST_ELEMENT_BYTES, _LAST_COLUMN = 100, 2**22, 16_384
_TRUE = ("1", "true")


@dataclass(slots=True)
class Sheet:
    name: str
    rows: dict[int, Cells] = field(default_factory=dict)  # by the sheet's own numbers. None is empty
    hidden: list[int] = field(default_factory=list)


def is_workbook(path: Path) -> bool:
    """Whether it is some spreadsheet's own file, of any kind and by any name."""
    return _start_of(path, 4) in (_ZIP, _COMPOUND_FILE)


def _start_of(path: Path, size: int) -> bytes:
    try:
        if not path.is_file():  # a pipe can be read only once
            return b""
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def read_sheets(path: Path, is_header: Callable[[Cells], bool], rows_above: int) -> list[Sheet]:
    """The visible sheets. One that has no header among its first `rows_above` filled rows is read no further."""
    if _start_of(path, 4) == _COMPOUND_FILE:
        if _ENCRYPTED in _start_of(path, LARGEST_UNPACKED_BYTES):
            raise InputError(f"{path} is protected by a password. Save a copy without one.")
        raise InputError(f"{path} is in the format of Excel 97-2003 (.xls), or another as old. {SAVE_AGAIN}")
    try:
        with ZipFile(path) as archive:
            for kind in (kind for part, kind in _OTHER_ZIPS.items() if part in archive.namelist()):
                raise InputError(f"{path} is {kind}. {SAVE_AGAIN}")
            book = _Book(path, archive)
            return [book.sheet(name, part, is_header, rows_above) for name, part in book.visible.items()]
    except InputError:
        raise
    except (BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, LookupError, ValueError, NotImplementedError):
        raise InputError(f"{path} is cut off or damaged. Copy it again, or save it again from a spreadsheet.") from None


class _Book:
    def __init__(self, path: Path, archive: ZipFile) -> None:
        self._path, self._archive = path, archive
        self._parts = {each.filename.replace("\\", "/").lower(): each for each in archive.infolist()}
        self._bytes_left, self._cells_left = LARGEST_UNPACKED_BYTES, MOST_CELLS
        if "xl/workbook.xml" not in self._parts:
            raise InputError(f"{path} is a zip archive, but no workbook. If the table is inside, unpack it first.")
        by_id, by_type = {}, {}
        for tag, link, _ in self._elements("xl/_rels/workbook.xml.rels"):
            if tag == "Relationship":
                part = posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/").lower()
                by_id[link["Id"]] = by_type[posixpath.basename(link["Type"])] = part
        self.visible: dict[str, str] = {}  # each sheet's part, by its name
        self._awaits_calculation = False  # a program that cannot calculate asks for it, and may store 0 meanwhile
        for tag, attributes, _ in self._elements("xl/workbook.xml"):
            if tag == "sheet" and attributes.get("state", "visible") == "visible":
                (link_id,) = (value for name, value in attributes.items() if name.endswith(":id"))
                self.visible[attributes["name"]] = by_id[link_id]
            elif tag == "calcPr":
                self._awaits_calculation = attributes.get("fullCalcOnLoad") in _TRUE
        self._strings = list(self._shared_strings(by_type.get("sharedStrings")))
        self._formats = self._number_formats(by_type.get("styles"))

    def _spend(self, *, size: int = 0, cells: int = 0) -> None:
        self._bytes_left, self._cells_left = self._bytes_left - size, self._cells_left - cells
        if self._bytes_left < 0:
            raise LimitError(f"{self._path} unpacks to over the limit of {LARGEST_UNPACKED_BYTES:,} bytes.")
        if self._cells_left < 0:
            raise LimitError(f"{self._path} is over the limit of {MOST_CELLS:,} cells.")

    def _elements(self, part: str | None) -> Iterator[tuple[str, dict[str, str], str]]:
        """Each XML element as it ends: its name, its attributes and its text. No tree is kept."""
        if part not in self._parts:
            return
        entry = self._parts[part]
        if entry.flag_bits & 1 or entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise InputError(f"{self._path} is packed as no spreadsheet packs it. {SAVE_AGAIN}")
        self._spend(size=entry.file_size)
        opened, ended, text = list[dict[str, str]](), list[tuple[str, dict[str, str], str]](), list[str]()

        def start(_: str, attributes: dict[str, str]) -> None:
            opened.append(attributes)
            text.clear()

        def end(name: str) -> None:
            ended.append((name.rpartition(":")[2], opened.pop(), "".join(text)))
            text.clear()

        def refuse_entities(*_: object) -> None:
            raise InputError(f"{self._path} has an XML document type, which no spreadsheet writes. {SAVE_AGAIN}")

        parser, unended = expat.ParserCreate(), 0
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text.append, refuse_entities
        with self._archive.open(entry) as file:
            while data := file.read(2**18):
                parser.Parse(data, False)
                unended = 0 if ended else unended + len(data)
                if len(opened) > _DEEPEST_XML or unended > _LONGEST_ELEMENT_BYTES:
                    raise BadZipFile(part)
                yield from ended
                ended.clear()
        parser.Parse(b"", True)
        yield from ended

    def _shared_strings(self, part: str | None) -> Iterator[str]:
        runs = list[str]()
        for tag, _, text in self._elements(part):
            if tag == "t":
                runs.append(text)
            elif tag == "rPh":  # that run was a phonetic guide, which stands above the text
                del runs[-1:]
            elif tag == "si":
                yield unescaped("".join(runs))
                runs.clear()

    def _number_formats(self, part: str | None) -> dict[str, str]:
        """The format's codes for each style, by the style's number."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        formats, styles = BUILTIN_FORMATS | dict.fromkeys(_EAST_ASIAN_DATES, "m-d"), list[int]()
        for tag, attributes, _ in self._elements(part):
            if tag == "numFmt":
                formats[int(attributes["numFmtId"])] = attributes["formatCode"][:255]
            elif tag == "xf":
                styles.append(int(attributes.get("numFmtId", 0)))
            elif tag == "cellStyleXfs":  # those were the named styles, which no cell points to
                styles.clear()
            elif tag == "cellXfs":
                break
        codes = {number: format_codes(written) for number, written in formats.items()}
        return {str(style): codes.get(number, "") for style, number in enumerate(styles)}

    def _text(self, cell: dict[str, str], stored: str | None, is_formula: bool) -> str:
        kind = cell.get("t", "n")
        if not stored:
            return UNCALCULATED if is_formula and (stored is None or kind != "str") else ""
        if is_formula and stored == "0" and self._awaits_calculation:
            return UNCALCULATED
        match kind:
            case "s":
                self._spend(size=len(text := self._strings[int(stored)]))
                return text
            case "n":
                return number_text(stored, self._formats.get(cell.get("s", "0"), ""))
            case "b":
                return "TRUE" if stored in _TRUE else "FALSE"
            case "e":
                return Unreadable.error(stored[:20])
            case "d":
                return DATE
        return unescaped(stored)

    def sheet(self, name: str, part: str, is_header: Callable[[Cells], bool], rows_above: int) -> Sheet:
        from openpyxl.utils import column_index_from_string

        if part not in self._parts:
            raise BadZipFile(part)
        sheet, cells, columns, merges = Sheet(name), Cells(), set[int](), list[str]()
        number = column = 0
        stored, runs, is_formula, has_header = None, list[str](), False, False
        for tag, attributes, text in self._elements(part):
            if tag == "c":
                letters = attributes.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) if letters else column + 1
                if column > _LAST_COLUMN:
                    raise BadZipFile(part)
                if (value := self._text(attributes, "".join(runs) if runs else stored, is_formula)).strip():
                    cells[column] = value
                stored, runs, is_formula = None, [], False
            elif tag == "v":
                stored = text
            elif tag == "t":
                runs.append(text)
            elif tag == "rPh":
                del runs[-1:]
            elif tag == "f":
                is_formula = True
            elif tag == "mergeCell":
                merges.append(attributes["ref"])
            elif tag == "row":
                number, column = int(attributes.get("r", number + 1)), 0
                if not cells:
                    continue
                columns.update(cells)
                self._spend(cells=len(columns))
                if attributes.get("hidden") in _TRUE:
                    sheet.hidden.append(number)
                has_header = has_header or is_header(cells)
                sheet.rows[number], cells = cells, {}
                if not has_header and len(sheet.rows) >= rows_above:
                    break
        self._fill_merged(sheet.rows, merges, sorted(columns))
        return sheet

    def _fill_merged(self, rows: dict[int, Cells], merges: list[str], columns: list[int]) -> None:
        """A cell that is merged downwards holds for each of its rows."""
        from openpyxl.utils import range_boundaries

        numbers = sorted(rows)
        for left, top, right, bottom in filter(all, map(range_boundaries, merges)):
            covered = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
            beside = columns[bisect_right(columns, left) : bisect_right(columns, right)]
            value = rows.get(top, {}).get(left, "")
            self._spend(size=len(covered) * len(value), cells=len(covered) * (1 + len(beside)))
            for number in covered if value else ():
                rows[number] |= {left: value} | dict.fromkeys(beside, MERGED)
