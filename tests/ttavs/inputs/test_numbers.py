import pytest

from ttavs import InputError
from ttavs.inputs.numbers import plain_number


@pytest.mark.parametrize(
    ("written", "number"),
    [
        *((written, 1.5) for written in ("1.5", "1,5", "１．５", "１，５", "1。5", " +1,50 ", "150%", "１５０ ％")),
        *(("0,250", 0.25), ("1.200", 1.2), ("1234,567", 1234.567), ("−３", -3), (",5", 0.5), ("1e2", 100)),
    ],
)
def test_a_number_is_read_as_it_was_typed(written, number):
    assert float(plain_number(written)) == number


@pytest.mark.parametrize("written", ["1,200", "２９，９７０", "-1,000"])
def test_a_comma_that_could_part_thousands_is_not_guessed_at(written):
    with pytest.raises(InputError, match=r"could be -?[\d.]+ or -?\d+\."):
        plain_number(written)


@pytest.mark.parametrize("written", ["1.200,5", "1,200.5", "1 200", "1\u202f200,5", "1'200", "1,2,3", "1²", "1½"])
def test_no_number_is_made_of_what_is_not_plainly_one(written):
    with pytest.raises(ValueError, match=written):
        float(plain_number(written))
