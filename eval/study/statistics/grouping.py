"""Gathers responses into groups, and into tables of participants by messages."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eval.study.trials import Row

Value = Callable[[Row], float]
Numbers = NDArray[Any]


def one(row: Row) -> float:
    return 1


def grouped(rows: Iterable[Row], *columns: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[columns[0]] if len(columns) == 1 else tuple(row[name] for name in columns)].append(row)
    return dict(sorted(groups.items()))


def means(rows: Sequence[Row], value: Value, out_of: Value = one) -> dict[str, float]:
    """Each participant's own figure."""
    sums = {who: (sum(map(value, own)), sum(map(out_of, own))) for who, own in grouped(rows, "participant").items()}
    return {who: total / count for who, (total, count) in sums.items() if count}


@dataclass(frozen=True, slots=True)
class Cells:
    """What was scored, and out of how many. Any leading axes of `totals` hold separate, simulated studies."""

    totals: Numbers  # (..., participants, messages)
    counts: Numbers  # (participants, messages)

    @property
    def mean(self) -> Numbers:
        return np.asarray(self.totals.sum(axis=(-2, -1)) / self.counts.sum())

    @property
    def residuals(self) -> Numbers:
        """Each cell's part in the error of the mean."""
        return np.asarray((self.totals - self.mean[..., None, None] * self.counts) / self.counts.sum())

    @property
    def participants(self) -> int:
        return int(self.counts.any(axis=1).sum())

    @property
    def messages(self) -> int:
        return int(self.counts.any(axis=0).sum())


def cells_of(rows: Sequence[Row], value: Value, out_of: Value = one, *, among: Sequence[Row] = ()) -> Cells:
    """Those that are made `among` the same rows have the same participants and messages, in the same order."""
    people, messages = (
        {name: at for at, name in enumerate(grouped(among or rows, column))} for column in ("participant", "message")
    )
    totals, counts = np.zeros((2, len(people), len(messages)))
    for row in rows:
        place = people[row["participant"]], messages[row["message"]]
        totals[place] += value(row)
        counts[place] += out_of(row)
    return Cells(totals, counts)
