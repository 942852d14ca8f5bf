import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttavs import read
from ttavs.text.normalising.numerals import number

CASES = {
    "2008/08/08": "二零零八年八月八日",
    "2030.01.28": "二零三零年一月二十八日",
    "3月5日-8日": "三月五日到八日",
    "2029-2030赛季": "二零二九至二零三零赛季",
    "5000年历史": "五千年历史",
    "90后": "九零后",
    "8:00 PM": "晚上八点",
    "以108:102战胜": "以一百零八比一百零二战胜",
    "G1234次": "G幺二三四次",
    "订单号是30518": "订单号是三零五幺八",
    "010-62345678": "零幺零六二三四五六七八",
    "快打120": "快打幺二零",
    "打了120个": "打了一百二十个",
    "GPT-4和A380": "GPT四和A三八零",
    "x²+2x-1=0": "x的平方加二x减一等于零",
    "1920x1080": "一千九百二十乘一千零八十",
    "-1/3": "负三分之一",
    "10%-15%": "百分之十到百分之十五",
    "$1,299.99": "一千二百九十九点九九美元",
    "１２，０００元": "一万两千元",
    "2-3天，2楼，2两": "两到三天，二楼，二两",
    "功率60W，10w+": "功率六十瓦，十万加",
    "https://example.com/a?id=12": "example点com斜杠a问号id等于一二",
    "### 2.标题": "二、标题",
    "- *斜体*和`代码`": "斜体和代码",
    '<say-as interpret-as="date" format="dmy">5/6/2030</say-as>': "二零三零年六月五日",
}


@pytest.mark.parametrize(("text", "spoken"), CASES.items())
def test_context_picks_how_a_number_is_read(text, spoken):
    assert (read(text).spoken, read(text).warnings) == (spoken, ())


def value_of(numeral):
    for unit, size in (("亿", 10**8), ("万", 10**4), ("千", 1000), ("百", 100), ("十", 10)):
        if unit in numeral:
            count, _, rest = numeral.partition(unit)
            return (value_of(count) or 1) * size + value_of(rest)
    return "零一二三四五六七八九".index(numeral[-1:].replace("两", "二"))


@given(st.lists(st.sampled_from("000129"), min_size=1, max_size=12).map("".join).map(int))
def test_a_numeral_means_its_number(value):
    assert value_of(number(str(value))) == value
    assert "零零" not in number(str(value))


@given(st.text("0125.,:-/%~$¥+=年月日点个kmx ()", max_size=24))
def test_no_digit_is_left_unread(text):
    assert not any(char.isdigit() for char in read(text).spoken)
