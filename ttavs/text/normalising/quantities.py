"""Rules for amounts: money, shares, measures, ranges and arithmetic."""

import re
import unicodedata

from ttavs.text.normalising.numerals import number
from ttavs.text.normalising.patterns import NUMBER, SIGNED, TABLE, TO, Found, Rules, any_of

rule = Rules()

_UNITS, _CURRENCIES = TABLE["units"], TABLE["currencies"]
_UNIT = rf"(?: ?({any_of(_UNITS)})(?![A-Za-z]))"
_COUNTER = re.compile(rf" ?(?!年级|次方|次元|分之)(?:[{TABLE['counters']}]|{any_of(TABLE['long_counters'])})")
_IN_A_SUM = r"[-+*×÷/^ 0-9.()]{0,40}[=≈≠]"


@rule(rf"(?<![A-Za-z])(-?)({any_of(_CURRENCIES)}) ?({NUMBER})(?:{TO}[¥$€£]?({NUMBER}))?([万亿]*)(?:[美欧港日]?元)?")
def _money(found: Found) -> str:
    sign, currency, least, most, size = found.groups()
    amounts = (re.sub(r"\.0+$", "", amount) for amount in (sign + least, most) if amount)
    return "到".join(number(amount, counts=True) for amount in amounts) + size + str(_CURRENCIES[currency])


@rule(rf"(?:({SIGNED})%?{TO})?({SIGNED}) ?([%‰])")
def _percentage(found: Found) -> str:
    def spoken(value: str) -> str:
        sign = {"-": "负", "+": "正", "±": "正负"}.get(value[0], "")
        return sign + ("百分之" if found[3] == "%" else "千分之") + number(value.lstrip("-+±"))

    return "到".join(spoken(value) for value in found.groups()[:2] if value)


@rule(r"([0-9]{2,3})/([0-9]{2,3})(?: ?mmHg)?", after="血压.{0,3}")
def _blood_pressure(found: Found) -> str:
    return f"{number(found[1])}、{number(found[2])}" + "毫米汞柱" * found[0].endswith("Hg")


@rule(rf"((?<![0-9A-Za-z)])-)?({NUMBER}) ?/ ?({NUMBER})")
def _fraction(found: Found) -> str:
    return f"{'负' * bool(found[1])}{number(found[3])}分之{number(found[2])}"


@rule("[¼-¾⅐-⅞]")
def _fraction_sign(found: Found) -> str:
    top, bottom = unicodedata.normalize("NFKC", found[0]).split("⁄")
    return f"{number(bottom)}分之{number(top)}"


@rule(rf"{NUMBER}(?: ?: ?{NUMBER})+")
def _ratio(found: Found) -> str:
    return "比".join(number(part.strip()) for part in found[0].split(":"))


@rule(rf"(?<=[0-9)²]) ?(-) ?(?={_IN_A_SUM})|(?<=[a-z])(-)(?=[0-9]{_IN_A_SUM})|(?<=[0-9)]) ?[*xX] ?(?=[0-9(])")
def _minus_or_times(found: Found) -> str:
    return "减" if "-" in found[0] else "乘"


@rule(r"\^(-?[0-9]+)")
def _power(found: Found) -> str:
    return f"的{number(found[1])}次方"


@rule(rf"({NUMBER})(?:w(?![A-Za-z])|W(?=[+张人元粉次条]))", after="(?<!功率)(?<![0-9A-Za-z])")
def _ten_thousands(found: Found) -> str:
    return number(found[1], counts=True) + "万"


@rule(rf"({SIGNED}){_UNIT}?(?:{TO}(?!{_IN_A_SUM})({SIGNED}){_UNIT}?)?")
def _quantity(found: Found) -> str:
    first, first_unit, second, second_unit = found.groups()
    text, unit = found.string, second_unit or first_unit
    names = re.search("(?:第|[A-Za-z]|星期|周|零下|[0-9]比)-? ?$", text[max(found.start() - 3, 0) : found.start()])
    counts = not names and bool(
        unit
        or _COUNTER.match(text, found.end())
        or re.match(rf"[到至或][0-9]+{_COUNTER.pattern}", text[found.end() : found.end() + 12])
    )
    is_weather = unit in ("℃", "°C") or text.startswith(("度", "摄氏度"), found.end())

    def spoken(value: str, unit: str | None) -> str:
        said = number(value, counts=counts) + str(_UNITS.get(unit, ""))
        return re.sub("^负", "零下", said) if is_weather else said

    return spoken(first, first_unit) + ("到" + spoken(second, second_unit) if second else "")
