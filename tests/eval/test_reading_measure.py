import pytest

from eval.reading import measure_reading
from ttavs import InputError


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        ("sentence\tindex\tchar\tpinyin\n去银行\t2\t行\thang2\n去银行\t2\t行\txing2\n", "polyphones"),
        ("Text,Pinyin\r\n你好,ni2 hao3\r\n你好,ni3 hao3\r\n", "pinyin"),
        ('input;expected\n"200个";二百个。\n3个;四个\n', "normalisation"),
    ],
)
def test_a_table_with_one_wrong_row_scores_half(tmp_path, table, kind):
    (tmp_path / "table").write_bytes(table.encode("utf-8-sig"))
    result = measure_reading(tmp_path / "table")
    assert (result["kind"], result["accuracy"]) == (kind, 0.5)
    assert result["misses"][0].startswith("line 3")


def test_an_unknown_header_is_refused(tmp_path):
    (tmp_path / "table").write_text("a\tb\n1\t2\n")
    with pytest.raises(InputError, match="columns"):
        measure_reading(tmp_path / "table")


def test_an_index_that_misses_its_character_is_refused(tmp_path):
    (tmp_path / "table").write_text("sentence\tindex\tchar\tpinyin\n 去银行\t2\t行\thang2\n", encoding="utf-8")
    with pytest.raises(InputError, match="line 2: index 2"):
        measure_reading(tmp_path / "table")
