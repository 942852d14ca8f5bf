from openpyxl import Workbook

from eval.reading import measure_reading
from eval.sentences import load_sentences


def test_the_reader_is_scored_against_a_workbook(tmp_path):
    book = Workbook()
    for row in (["sentence", "index", "pinyin"], [" 银行", 2, "hang2"], ["银行", "１，０", "xing2"]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert measure_reading(tmp_path / "t.xlsx")["misses"] == ["row 3: 银行: wanted xing2, read hang2"]


def test_sentences_are_a_table_s_column_text_or_else_its_lines(tmp_path):
    book = Workbook()
    for row in (["id", "text"], [1, "你好"]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    (tmp_path / "t.csv").write_text("id,Text\n1,你好", encoding="utf-8")
    (tmp_path / "lines.csv").write_text("你好", encoding="utf-8")
    assert [load_sentences(tmp_path / name) for name in ("t.xlsx", "t.csv", "lines.csv")] == [["你好"]] * 3
