import sys
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from expressions import Repertoire
from ssml_ext import Prosody
from ttavs import read
from ttavs.text import Reader
from ttavs.text.cells import Cell
from ttavs.text.clauses import Clauses
from ttavs.text.normalising.latex import say_formula
from ttavs.text.phrase import Boundary

FORMULAS = {
    r"结果是$\frac{2}{5}$，不是$7$。": "结果是五分之二，不是七。",
    r"$x = \frac{-b \pm \sqrt{b^2 - 4ac}}{2a}$": "x等于二a分之负b加减根号下b的平方减四a c",
    "$$\nE = mc^2\n$$": "E等于m c的平方",
    r"\(f(x, y) = 2x^{n+1} - 3\)": "f x、y等于二x的n加一次方减三",
    r"\[ \sum_{i=1}^{n} i. \]": "从i等于一到n求和、i",
    r"$\lim_{x \to 0} \frac{\sin x}{x}$": "x趋于零时的极限、x分之sine x",
    "$ a : b = 2 : 3 $": "a比b等于二比三",
    "$$\\begin{cases} x+y=3 \\\\\n x-y=1 \\end{cases}$$": "x加y等于三、x减y等于一",
    r"$\text{速度} = \frac{\text{路程}}{\text{时间}}$": "速度等于时间分之路程",
    r"$2H_2 + O_2 \rightarrow 2H_2O$": "二H二加O二生成二H二O",
    r"$|x-1| \le 2$": "x减一的绝对值小于等于二",
    r"$$\begin{aligned} y &= 2 \\ &\approx 3 \end{aligned}$$": "y等于二、约等于三",
    r"$\begin{pmatrix} 1 & 2 \end{pmatrix}$": "一、二",
    "$(a+b)^2$": "括号a加b括号的平方",
    r"$\log_2 8$和$\sqrt[3]{27}$": "以二为底八的对数和三次根号二十七",
    r"$2\frac13$": "二又三分之一",
    r"$25\%$和$20^\circ C$": "百分之二十五和二十摄氏度",
    r"$5\,\text{cm}^2$": "五平方厘米",
    r"$\angle A = 90^{\circ}$": "角A等于九十度",
    r"$\boxed{\pi r^2}$": "派r的平方",
    "有$2$个": "有两个",
    r"约\frac{1}{2}": "约二分之一",
    r"没写完$\frac{1}{2": "没写完二分之一",
}
PRICES = {
    "一个$5，另一个$10。": "一个五美元，另一个十美元。",
    "从$5到$10": "从五美元到十美元",
    "$ 100 - $ 200": "一百到两百美元",
    "$5-$10": "五到十美元",
    r"\$5": "五美元",
    "只要$5，即$x=5$": "只要五美元，即x等于五",
    "It is $5, or $10.50.": "It is five dollars, or ten dollars and fifty cents.",
}


@pytest.mark.parametrize(("text", "spoken"), (FORMULAS | PRICES).items())
def test_latex_is_read_as_mathematics_and_prices_as_money(text, spoken):
    assert (read(text).spoken, read(text).warnings) == (spoken, ())


def test_an_unknown_command_is_named_in_a_warning():
    reading = read(r"$\wobble{x}$")
    assert reading.spoken == "wobble x"
    assert "\\wobble" in reading.warnings[0]


def test_a_comma_in_a_formula_is_a_short_pause():
    (phrase,) = [each for each in Reader(None, Repertoire()).whole(["$x=1, y=2$"]) if each.words]
    assert [word.boundary for word in phrase.words].count(Boundary.PAUSE) == 1


def test_a_price_does_not_hold_up_the_stream():
    assert any(phrase.words for phrase in Reader(None, Repertoire()).feed("这个卖$5，"))


def test_closing_gives_an_open_formula_and_the_stream_goes_on():
    clauses = Clauses()

    def said(text):
        cells = [Cell(char, (at, at + 1), Prosody()) for at, char in enumerate(text)]
        return "".join(each.text for each in [*(one for cell in cells for one in clauses.add(cell)), *clauses.close()])

    assert [said("设$x="), said("好的。")] == ["设$x=", "好的。"]


PIECES = [
    *"$${}()[]^_|\\,.:\n，。 x2-+=好",
    *(r"\(", r"\)", r"\[", r"\]", "](", r"\frac", r"\sqrt", r"\text", r"\sum", r"\log", r"\begin", '<mark name="a"/>'),
]


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join), st.integers(1, 5))
def test_where_a_stream_is_cut_makes_no_difference_to_formulas(text, step):
    whole = list(Reader(None, Repertoire()).whole([text]))
    assert list(Reader(None, Repertoire()).whole(text[at : at + step] for at in range(0, len(text), step))) == whole
    spans = [syllable.span for phrase in whole for syllable in phrase.syllables]
    assert spans == sorted(spans)
    assert sum(len(phrase.cues) for phrase in whole) == text.count("<mark")


@pytest.mark.parametrize("opener", ["{", "(", r"\frac", r"\sqrt{", "^", r"\text{\frac"])
def test_a_formula_nested_without_end_is_still_read(opener):
    assert "七" in say_formula("7" + opener * 900)[0]


@pytest.mark.parametrize("unit", ["$1 ", r"\(a", "$$x=", "](a", "${", "1-", "★", "**", "Na", "I ", "|-"])
def test_work_grows_in_line_with_the_text(unit):
    def work(length):
        """The calls that are made, and the length of the texts and lists that the reader's functions are handed."""
        counts = Counter()

        def count(frame, *_):
            counts["calls"] += 1
            if frame.f_globals.get("__package__") == "ttavs.text":
                given = map(frame.f_locals.get, frame.f_code.co_varnames[: frame.f_code.co_argcount])
                counts["handed"] += sum(len(each) for each in given if isinstance(each, str | list))

        before = sys.gettrace()
        sys.settrace(count)
        try:
            read(unit * (length // len(unit)))
        finally:
            sys.settrace(before)
        return counts

    read(unit * 50)  # loads the dictionaries
    short, long = work(600), work(1_200)
    for kind in ("calls", "handed"):
        assert long[kind] < 2.4 * short[kind], kind  # twice the text; a square law would give 4
