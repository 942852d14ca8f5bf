import random
from datetime import date, datetime, time, timedelta
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook

from ttavs import InputError
from ttavs.errors import LimitError
from ttavs.inputs import workbooks
from ttavs.inputs.tables import read_table

SHEET, LINKS = "xl/worksheets/sheet1.xml", "xl/_rels/workbook.xml.rels"


def book_of(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.fixture
def saved(tmp_path):
    def save(book, *changes, parts=None):
        """Each change replaces some text in one part, to make what openpyxl does not write."""
        book.save(path := tmp_path / "t.xlsx")
        with ZipFile(path) as archive:
            texts = {name: archive.read(name).decode() for name in archive.namelist()} | (parts or {})
        for part, old, new in changes:
            assert old in texts[part]
            texts[part] = texts[part].replace(old, new)
        with ZipFile(path, "w", ZIP_DEFLATED) as archive:
            for name, text in texts.items():
                archive.writestr(name, text)
        return path

    return save


def ids(path):
    return {number: row["id"] for number, row in read_table(path, ["id"])}


def with_cell(saved, xml, *changes, **parts):
    return saved(book_of(["id", "x"], [0, 1]), (SHEET, '<c r="A2" t="n"><v>0</v></c>', xml), *changes, **parts)


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (13800138000, "General", "13800138000"),
        (13800138000.0, "0.00E+00", "13800138000"),
        (999999999999999, "0.00", "999999999999999"),
        (7, "000", "007"),
        (1.1, "0.00", "1.10"),
        (-1.25, "0.0", "-1.25"),
        (0.1 + 0.2, "G/通用格式", "0.3"),
        (1e-7, "General", "0.0000001"),
        (0.07, "0%", "7%"),
        (3, '[Red]0" days"', "3"),
        (False, "General", "FALSE"),
        ("１，２００.0", "@", "１，２００.0"),
        ("一_x000D_\n二_x005F_x000D_", "General", "一\n二_x000D_"),
    ],
)
def test_a_cell_reads_as_it_was_typed(saved, value, number_format, text):
    book = book_of(["id"], [value])
    book.active["A2"].number_format = number_format
    assert ids(saved(book)) == {2: text}


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        *((value, "date or a time") for value in (date(2026, 1, 2), datetime(2026, 3, 4, 5), time(3, 2), timedelta(2))),
        ("#N/A", "error #N/A"),
        ("=1+1", "never calculated"),
        (110101199003071234, "over 15 digits"),
    ],
)
def test_a_cell_that_is_not_what_was_typed_is_a_fault_only_where_it_is_used(saved, value, cause):
    assert ids(saved(book_of(["id", "other"], ["a", value]))) == {2: "a"}
    with pytest.raises(InputError, match=f'sheet "Sheet", row 4: The cell under "id" .*{cause}'):
        ids(saved(book_of(["id"], ["a"], [], [value])))


def test_the_dates_of_a_chinese_excel_are_no_numbers(saved):
    book = book_of(["id"], [46024])
    book.active["A2"].number_format = "d-mmm"
    with pytest.raises(InputError, match="date"):
        ids(saved(book, ("xl/styles.xml", 'numFmtId="16"', 'numFmtId="58"')))


def test_a_formula_gives_its_stored_result_but_not_a_stand_in(saved):
    assert ids(with_cell(saved, '<c t="str"><f>B2</f><v>p1</v></c>')) == {2: "p1"}
    assert ids(with_cell(saved, '<c t="str"><f>""</f><v/></c>')) == {2: ""}
    zero = "<c><f>B2</f><v>0</v></c>"
    assert ids(with_cell(saved, zero, ("xl/workbook.xml", 'fullCalcOnLoad="1"', ""))) == {2: "0"}
    with pytest.raises(InputError, match="never calculated"):
        ids(with_cell(saved, zero))


def test_rich_text_is_joined_without_its_phonetic_guide(saved):
    runs = "<r><t>你 </t></r><r><rPr><b/></rPr><t>好</t></r><rPh><t>hao</t></rPh>"
    assert ids(with_cell(saved, f'<c t="inlineStr"><is>{runs}</is></c>')) == {2: "你 好"}
    link = (LINKS, "</Relationships>", '<Relationship Id="s" Type="a/sharedStrings" Target="s.xml"/></Relationships>')
    parts = {"xl/s.xml": f"<sst><si><t>id</t></si><si><t>x</t></si><si>{runs}</si></sst>"}
    assert ids(with_cell(saved, '<c t="s"><v>2</v></c>', link, parts=parts)) == {2: "你 好"}


def test_the_first_visible_sheet_with_the_header_is_read_and_the_rest_is_told(saved, capsys):
    book = book_of(["id"], ["hidden"])
    book.active.sheet_state = "hidden"
    book.active = book.create_sheet("empty")
    sheet = book.create_sheet("名单")
    for row in (["A title"], [], [None, "ID"], [None, "a"], [], [None, "b", "note"]):
        sheet.append(row)
    sheet.merge_cells("A1:C1")
    sheet.row_dimensions[4].hidden = True
    book.create_sheet("more").append(["id"])
    path = saved(book, ("xl/worksheets/sheet3.xml", 'dimension ref="A1:C6"', 'dimension ref="A1"'))
    assert ids(path.rename(path.with_suffix(".csv"))) == {4: "a", 6: "b"}
    told = capsys.readouterr().err
    assert all(each in told for each in ('and not "more"', "row 4: a hidden", "row 6: a cell with no name"))


def test_a_merged_cell_holds_for_the_rows_below_but_not_the_columns_beside(saved):
    book = book_of(["x", "id"], [1, "a"], [2], [3, "b"])
    book.active.merge_cells("B2:B3")
    assert ids(saved(book)) == {2: "a", 3: "a", 4: "b"}
    assert ids(saved(book, (SHEET, "B2:B3", "B4:XFD1048576"))) == {2: "a", 3: "", 4: "b"}
    with pytest.raises(InputError, match=r"row 4: .*merged"):
        ids(saved(book, (SHEET, "B2:B3", "A4:B4")))


def test_empty_styled_rows_do_not_count_against_the_limit_of_cells(saved, monkeypatch):
    monkeypatch.setattr(workbooks, "MOST_CELLS", 10)
    padding = (SHEET, "</sheetData>", '<row><c s="0"/></row>' * 1000 + "</sheetData>")
    assert ids(saved(book_of(["id"], ["a"]), padding)) == {2: "a"}
    with pytest.raises(LimitError, match="10 cells"):
        ids(saved(book_of(["id"], *([at] for at in range(10)))))


def test_a_workbook_cannot_swell_without_limit(saved, monkeypatch):
    with pytest.raises(InputError, match="document type"):
        ids(saved(book_of(["id"]), (SHEET, "<worksheet", '<!DOCTYPE w [<!ENTITY a "aaaa">]><worksheet')))
    for endless in ("<a>" * 200_000 + "</a>" * 200_000, f'<a b="{"c" * 5_000_000}"/>'):
        with pytest.raises(InputError, match="damaged"):
            ids(saved(book_of(["id"]), (SHEET, "</sheetData>", f"{endless}</sheetData>")))
    monkeypatch.setattr(workbooks, "LARGEST_UNPACKED_BYTES", 100_000)
    with pytest.raises(LimitError, match="100,000 bytes"):
        ids(saved(book_of(["id"]), (SHEET, "</sheetData>", " " * 100_000 + "</sheetData>")))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("t.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Excel 97"),
        ("t.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ("~$t.xlsx", b"\x03ann" + b" " * 50, "lock file"),
        ("t.xlsx", bytes(range(256)), "not an .xlsx workbook"),
        ("t.xls", b"<html><table><tr><td>id", "web page"),
        ("t.csv", b"PK\x03\x04\x14\x00", "cut off"),
        ("t.ods", "content.xml", "OpenDocument"),
        ("t.numbers", "Index/Document.iwa", "Numbers"),
        ("t.zip", "t.csv", "unpack it"),
    ],
)
def test_another_kind_of_file_is_named_for_what_it_is(tmp_path, name, content, cause):
    if isinstance(content, bytes):
        (tmp_path / name).write_bytes(content)
    else:
        with ZipFile(tmp_path / name, "w") as archive:
            archive.writestr(content, "id")
    with pytest.raises(InputError, match=f" is .*{cause}") as refusal:
        ids(tmp_path / name)
    assert "--encoding" not in str(refusal.value)


def test_text_under_a_workbook_s_name_is_read(tmp_path):
    (path := tmp_path / "t.xls").write_text("id\tx\n甲\t1", encoding="utf-16")
    assert ids(path) == {2: "甲"}


def test_a_damaged_workbook_is_refused_or_read_rightly(saved):
    whole, rng = (path := saved(book_of(["id"], ["a"], [7]))).read_bytes(), random.Random(1)
    refusals = []
    for _ in range(300):
        at = rng.randrange(len(whole))
        path.write_bytes(whole[:at] + rng.choice([b"", rng.randbytes(1) + whole[at + 1 :]]))
        try:
            assert ids(path) == {2: "a", 3: "7"}
        except InputError as error:
            refusals.append(str(error))
    assert len(refusals) > 150
    assert not any("--encoding" in refusal for refusal in refusals)
