"""Gathers what is wrong or doubtful in a researcher's table, so that all of it is told at once."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar
from unicodedata import normalize

from ttavs.commands.running import warn
from ttavs.errors import InputError
from ttavs.inputs.tables import Row, Table

Rows = Mapping[int, Row]
"""By their numbers in the table."""
Key = TypeVar("Key", bound=Hashable)

MOST_TOLD = 30
_SHORTEST_GUESS = 3  # letters; any two words of two characters are near each other


class Slips:
    """Rows with the same slip are named together."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._errors, self._doubts = defaultdict[str, list[int]](list), defaultdict[str, list[int]](list)
        for number, fault in table.faults.items():
            self.error([number], fault)

    def error(self, numbers: Iterable[int], what: str) -> None:
        self._errors[what].extend(numbers)

    def doubt(self, numbers: Iterable[int], what: str) -> None:
        """The table is still read, and `what` says how."""
        self._doubts[what].extend(numbers)

    def tell(self) -> None:
        warn(self.table.warnings)
        warn(f"{self.table.name}, {line}" for line in self._lines(self._doubts))
        if lines := self._lines(self._errors):
            many = f"{self.table.name} has {len(self._errors):,} slips:\n  " + "\n  ".join(lines)
            raise InputError(many if lines[1:] else f"{self.table.name}, {lines[0]}")

    def _lines(self, found: Mapping[str, list[int]]) -> list[str]:
        ordered = sorted((sorted(set(numbers)), what) for what, numbers in found.items())
        lines = [f"{self.table.places(numbers)}: {what}" for numbers, what in ordered[:MOST_TOLD]]
        if rest := ordered[MOST_TOLD:]:
            lines.append(f"from {self.table.places(rest[0][0][:1])} on: {len(rest):,} more.")
        return lines


def numbers_by(rows: Rows, key: Callable[[Row], Key]) -> dict[Key, list[int]]:
    groups = defaultdict(list)
    for number, row in rows.items():
        groups[key(row)].append(number)
    return dict(groups)


def quoted(cell: str) -> str:
    return f'"{" ".join(cell[:40].splitlines())}"'


def folded(cell: str) -> str:
    """Without what differs when one name is typed twice: case, width, spaces, leading zeros and a final .0."""
    plain = re.sub(r"[\s\u200b\ufeff]", "", normalize("NFKC", cell)).casefold()
    return re.sub(r"(?<![\d.])0+(?=\d)|(?<=\d)\.0+$", "", plain)


def misspelling_of(word: str, known: Iterable[str]) -> str | None:
    """The first of the known words that is one slip of the finger away, or two for a long word."""
    for each in (each for each in known if len(each) >= _SHORTEST_GUESS and each != word):
        if _is_within(word, each, 1 if len(each) < 7 else 2):
            return each
    return None


def _is_within(one: str, other: str, slips: int) -> bool:
    """A slip adds, drops or changes a letter, or swaps two."""
    if abs(len(one) - len(other)) > slips:
        return False
    while one and other and one[0] == other[0]:
        one, other = one[1:], other[1:]
    if not one or not other:
        return True
    mended = [(one[1:], other), (one, other[1:]), (one[1:], other[1:]), (one[1::-1] + one[2:], other)]
    return any(_is_within(*pair, slips - 1) for pair in mended)
