"""What the rules are made of: a rule is a pattern, a context, and a function that speaks the match."""

import re
import tomllib
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from typing import Any

Found = re.Match[str]
Speak = Callable[[Found], str | None]  # None leaves the match to later rules


def load_table(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath(f"{name}.toml").read_text(encoding="utf-8"))


TABLE = load_table("symbols")
# Full-width forms and the like read as their plain twins. The wide comma stays a comma, except among wide digits.
NARROW = {
    **{code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFF01, 0xFF5F) if chr(code) != "，"},
    **{ord(char): twin for char, twin in zip("−￥￡∶µ\u2126\u00a0\u2009\u202f", "-¥£:μΩ   ", strict=True)},
}

NUMBER = r"(?:[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]++)(?:\.[0-9]++)?"
# A sign, where it does not join two things as in 1岁-2岁 and 盐+5克糖.
_SIGN = r"(?<![-0-9A-Za-z%)²³π日号月年点时])(?<![0-9][\u4e00-\u9fff])(?:[-±]|(?<![^\W是为到至在约了有])\+)"
SIGNED = rf"(?:{_SIGN})?{NUMBER}"
TO = r" ?(?:--(?=[0-9])|[-~—–〜]) ?"
_CONTEXT = 12  # characters to the left that a rule may see


def any_of(words: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))


MEASURE = rf"(?:{any_of([*TABLE['long_counters'], *TABLE['units']])})(?![A-Za-z])"
# What a number counts, so that 2 is 两 and 一 changes its tone. 2年级 and 2次方 count nothing.
COUNTER = re.compile(
    rf" ?(?!年级|次方|次元|分之|点[0-9])(?:[大小整]?[{TABLE['counters']}]|{any_of(TABLE['long_counters'])})"
)


@dataclass(frozen=True)
class Rule:
    """Its pattern is compiled when it is first tried, as a text of characters alone needs no rule."""

    written: str
    before: re.Pattern[str] | None
    speak: Speak

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return re.compile(self.written)

    def apply(self, found: Found) -> str | None:
        """The reading of a match of its pattern, or None if the context is not the rule's."""
        at = found.start()
        fits = not self.before or self.before.search(found.string, max(at - _CONTEXT, 0), at)
        return self.speak(found) if fits else None


class Rules(list[Rule]):
    """Rules in the order that they are tried. Calling it gives a decorator that adds one.

    Decorators apply from the bottom up, so of those on one function the last is tried first.
    """

    def __call__(self, pattern: str, *, after: str = "") -> Callable[[Speak], Speak]:
        """`after` is what must stand just to the left."""

        def add(speak: Speak) -> Speak:
            self.append(Rule(pattern, re.compile(f"(?:{after})[ :*]*$") if after else None, speak))
            return speak

        return add
