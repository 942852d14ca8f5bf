"""The rules that pick a reading for a number or symbol. The first that matches at a place wins."""

import re
import tomllib
from collections.abc import Callable, Iterable
from importlib.resources import files

from ttavs.text.normalising.numerals import digits, number

Speak = Callable[[re.Match[str]], str]
RULES: list[tuple[re.Pattern[str], Speak]] = []

_TABLE = tomllib.loads(files(__package__).joinpath("symbols.toml").read_text(encoding="utf-8"))
_UNITS, _CURRENCIES, _OPERATORS = _TABLE["units"], _TABLE["currencies"], _TABLE["operators"]


def _any_of(words: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))


_NUMBER = r"(?:[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]++)(?:\.[0-9]++)?"
_SIGNED = rf"(?:(?<![0-9A-Za-z%)])[-±])?{_NUMBER}"
_UNIT = rf"(?: ?({_any_of(_UNITS)})(?![A-Za-z]))"
_TO = r" ?[-~—–] ?"
_COUNTER = re.compile(rf" ?(?!年级)(?:[{_TABLE['counters']}]|{_any_of(_TABLE['long_counters'])})")
_EMOJI = "\U0001f000-\U0001faff\u2600-\u27bf\u2b00-\u2bff\u231a-\u23ff\ufe0e\ufe0f\u200d\u20e3\U000e0020-\U000e007f"


def rule(pattern: str) -> Callable[[Speak], Speak]:
    def add(speak: Speak) -> Speak:
        RULES.append((re.compile(pattern), speak))
        return speak

    return add


@rule(rf"[{_EMOJI}]+|(?<=\])\([^()\s]*\)|^\s*(?:#+|[-*+>])(?= )|(?<![0-9])\*+|\*+(?![0-9])|`+|~~|!(?=\[)|[\[\]]")
def _markdown_and_emoji(found: re.Match[str]) -> str:
    return ""


@rule(r"([12][0-9]{3})([-/.])(1[0-2]|0?[1-9])\2(3[01]|[12][0-9]|0?[1-9])(?![0-9])")
def date(found: re.Match[str]) -> str:
    return f"{digits(found[1])}年{number(found[3].lstrip('0'))}月{number(found[4].lstrip('0'))}日"


@rule(rf"(?<![了约有达])([12][0-9]{{3}})(?:{_TO}([12][0-9]{{3}}))?(?= ?年(?!前|多|的历史|历史))")
def _year(found: re.Match[str]) -> str:
    return "至".join(digits(year) for year in found.groups() if year)


@rule(r"0([1-9])(?=[月日号])")
def _padded_day(found: re.Match[str]) -> str:
    return number(found[1])


@rule(r"(2[0-4]|[01]?[0-9]):([0-5][0-9])(?::([0-5][0-9]))?(?![0-9])(?:分(?!钟))?")
def time(found: re.Match[str]) -> str:
    minutes = f"{number(found[2])}分".replace("零零", "零") if found[2] != "00" or found[3] else ""
    seconds = f"{number(found[3])}秒" if found[3] not in (None, "00") else ""
    return f"{number(str(int(found[1])), counts=True)}点{minutes}{seconds}"


@rule(r"(?:1[3-9][0-9][- ]?[0-9]{4}[- ]?[0-9]{4}|0[0-9]{2,3}-[0-9]{7,8}|400-[0-9]{3}-[0-9]{4})(?![0-9])")
@rule(r"(?:(?<=拨打|电话|热线|号码|尾号|单号|房间)|(?<=(?:电话|号码|尾号|单号|证码)[是为]))[0-9]{3,}+(?![.个元块分次])")
def _telephone(found: re.Match[str]) -> str:
    return digits(found[0], one="幺")


@rule(r"[0-9]+(?:\.[0-9]+){2,}")
def _version(found: re.Match[str]) -> str:
    return digits(found[0])


@rule(rf"({_NUMBER}) ?([:/]) ?({_NUMBER})")
def _ratio_or_fraction(found: re.Match[str]) -> str:
    first, second = number(found[1]), number(found[3])
    return f"{first}比{second}" if found[2] == ":" else f"{second}分之{first}"


@rule(rf"(-?)({_any_of(_CURRENCIES)}) ?({_NUMBER})([万亿]*)元?")
def _money(found: re.Match[str]) -> str:
    return f"{number(found[1] + found[3], counts=True)}{found[4]}{_CURRENCIES[found[2]]}"


@rule(rf"(?:({_SIGNED})%?{_TO})?({_SIGNED}) ?([%‰])")
def _percentage(found: re.Match[str]) -> str:
    def spoken(value: str) -> str:
        return (
            ("负" if value[0] == "-" else "") + ("百分之" if found[3] == "%" else "千分之") + number(value.lstrip("-"))
        )

    return "到".join(spoken(value) for value in found.groups()[:2] if value)


@rule(rf"(?<=[0-9)]) ?([-*x]) ?(?={_NUMBER} ?[-+*×÷=])|(?<=[0-9])(\*)(?=[0-9])")
def _minus_or_times(found: re.Match[str]) -> str:
    return "减" if found[1] == "-" else "乘"


@rule(rf"({_SIGNED}){_UNIT}?(?:{_TO}({_SIGNED})(?! ?[-+*×÷=]){_UNIT}?)?")
def _quantity(found: re.Match[str]) -> str:
    before = found.string[: found.start()].rstrip()
    counts = not before.endswith("第") and bool(found[2] or found[4] or _COUNTER.match(found.string, found.end()))

    def spoken(value: str, unit: str | None) -> str:
        said = number(value, counts=counts) + _UNITS.get(unit, "")
        return said.replace("负", "零下") if (found[4] or found[2]) in ("℃", "°C") else said

    return "到".join(spoken(value, unit) for value, unit in ((found[1], found[2]), (found[3], found[4])) if value)


@rule(r"(?<=[A-Za-z])-(?=[0-9])")
def _hyphen_in_a_name(found: re.Match[str]) -> str:
    return ""


@rule(rf"(?<=[0-9A-Za-z)%]) ?({_any_of(_OPERATORS)}) ?(?=[-0-9A-Za-z(])|([+=×÷≠≈≤≥])")
def _operator(found: re.Match[str]) -> str:
    return str(_OPERATORS[found[1] or found[2]])


@rule(r"(?<=[0-9A-Za-z])\.(?=[A-Za-z])|(?<=\w)[@&](?=\w)|(?<=[0-9]) ?[~–] ?")
def _joining_symbol(found: re.Match[str]) -> str:
    return {".": "点", "@": "艾特", "&": "和"}.get(found[0], "到")
