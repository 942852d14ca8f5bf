import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttavs import InputError, LimitError
from ttavs.inputs.lines import lines_of

LINES = ["大家好，欢迎来到直播间！", "", "上午十点，我们不见不散。", "Hello 各位观众朋友们"]


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32", "gbk"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    has_last_end=st.booleans(),
    step=st.integers(1, 90),
)
def test_lines_read_the_same_however_they_were_saved_and_cut(encoding, end, has_last_end, step):
    data = (end.join(LINES) + (end if has_last_end else "")).encode(encoding)
    assert list(lines_of(data[at : at + step] for at in range(0, len(data), step))) == LINES


def test_a_line_is_given_before_the_next_block_is_asked_for():
    def blocks():
        yield "你好\r".encode()
        raise AssertionError

    assert next(lines_of(blocks())) == "你好"


def test_a_line_that_cannot_be_read_spoils_no_other():
    first, bad, last = lines_of(["你好\n".encode() + b"\xff\x00\x81\n" + "再见".encode()])
    assert (first, type(bad), last) == ("你好", InputError, "再见")


def test_a_named_encoding_is_used_and_an_unknown_one_is_refused_at_once():
    assert list(lines_of(["上\n好".encode("utf-16-le")], "utf-16-le")) == ["上", "好"]
    with pytest.raises(InputError, match="Unknown encoding"):
        lines_of([], "klingon")


def test_an_endless_line_is_refused():
    with pytest.raises(LimitError):
        list(lines_of(bytes(2**20) for _ in range(20)))
