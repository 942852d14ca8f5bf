"""Means and differences, each with two 95% intervals.

The first treats the participants as a sample, and the messages as fixed. The second, `crossed`, treats both as samples.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import scipy  # it loads `stats`, which is slow, only if that is used

from eval.study.statistics.grouping import Cells, Numbers, Value, cells_of, one
from eval.study.statistics.rank_tests import holm
from eval.study.trials import Row

_NO_VARIANCE = 1e-20  # what is below this comes from rounding


@dataclass(frozen=True, slots=True)
class Spread:
    """The variance of a figure, and how many independent units it was found from."""

    variance: Numbers
    units: int

    @property
    def t(self) -> float:
        return float(scipy.stats.t.ppf(0.975, self.units - 1))


def _spread(residuals: Numbers, levels: Sequence[Cells], is_crossed: bool) -> Spread | None:
    """A cluster-robust variance, by participant or two-way. It takes two of each unit in every level."""
    people, messages = min(each.participants for each in levels), min(each.messages for each in levels)
    if people < 2 or (is_crossed and messages < 2):
        return None

    def between(sums: Numbers, clusters: int) -> Numbers:
        return np.asarray(clusters / (clusters - 1) * np.square(sums).sum(axis=-1))

    by_person = between(residuals.sum(axis=-1), people)
    if not is_crossed:
        return Spread(by_person, people)
    by_message = between(residuals.sum(axis=-2), messages)
    filled = int(np.any([each.counts for each in levels], axis=0).sum())
    in_both = between(residuals.reshape(*residuals.shape[:-2], -1), filled)
    # The subtraction can overshoot by chance, and sampling a second thing cannot make a figure surer.
    return Spread(np.max([by_person + by_message - in_both, by_person, by_message], axis=0), min(people, messages))


def _effective_size(cells: Cells, spread: Spread) -> Numbers:
    """How many independent answers would give a share this variance."""
    binomial = cells.mean * (1 - cells.mean)
    size = np.minimum(cells.counts.sum(), binomial / np.maximum(spread.variance, 1e-12))
    # If every answer is alike, nothing shows that one person's answers are independent, so each counts once.
    return np.where(binomial > 0, size, cells.participants)


def _bounds(cells: Cells, is_share: bool, is_crossed: bool) -> Row:
    if not cells.participants or not (spread := _spread(cells.residuals, [cells], is_crossed)):
        return {"low": None, "high": None}
    t, centre = spread.t, cells.mean
    half = t * np.sqrt(spread.variance)
    if is_share:
        size = _effective_size(cells, spread)
        half = t * np.sqrt(centre * (1 - centre) / size + t**2 / (4 * size**2)) / (1 + t**2 / size)
        centre = (centre + t**2 / (2 * size)) / (1 + t**2 / size)
    return _ends(centre, half, (0, 1) if is_share else (None, None))


def _ends(centre: Numbers, half: Numbers, limits: tuple[float | None, float | None]) -> Row:
    low, high = np.clip([centre - half, centre + half], *limits).tolist()
    return {"low": low, "high": high}


def estimate(rows: Sequence[Row], value: Value, out_of: Value = one, *, is_share: bool = True) -> Row:
    """The pooled ratio. A share has Wilson's interval at the effective sample size, which stays within 0 and 1."""
    cells = cells_of(rows, value, out_of)
    return {
        "value": float(cells.mean) if cells.participants else None,
        **_bounds(cells, is_share, is_crossed=False),
        "participants": cells.participants,
        "messages": cells.messages,
        "crossed": _bounds(cells, is_share, is_crossed=True),
    }


def _spread_between(a: Cells, b: Cells, is_share: bool, is_crossed: bool) -> Spread | None:
    spread = _spread(a.residuals - b.residuals, [a, b], is_crossed)
    if spread and is_share:  # as if one more answer in each had gone the other way, since near 0 and 1 few do
        return replace(spread, variance=spread.variance + a.counts.sum() ** -2.0 + b.counts.sum() ** -2.0)
    return spread


def crossed_test(a: Cells, b: Cells | float, *, is_share: bool) -> tuple[Numbers, Numbers]:
    """The t and two-sided p that go with the crossed interval, against another level or a known share. NaN if none."""
    if isinstance(b, Cells):
        gap, spread = a.mean - b.mean, _spread_between(a, b, is_share, is_crossed=True)
    else:
        gap, spread = a.mean - b, _spread(a.residuals, [a], is_crossed=True)
        spread = spread and replace(spread, variance=b * (1 - b) / _effective_size(a, spread))
    if not spread:
        return np.full_like(gap, np.nan), np.full_like(gap, np.nan)
    t = gap / np.sqrt(np.where(spread.variance > _NO_VARIANCE, spread.variance, np.nan))
    return t, 2 * scipy.stats.t.sf(np.abs(t), spread.units - 1)


def difference(a: Cells, b: Cells | float, *, is_share: bool = True) -> Row:
    """`a` less `b`, which may be a known share, with the crossed test."""
    levels = [a, b] if isinstance(b, Cells) else [a]
    gap = a.mean - (b.mean if isinstance(b, Cells) else b)
    people, messages = min(each.participants for each in levels), min(each.messages for each in levels)

    def bounds(is_crossed: bool) -> Row:
        if not isinstance(b, Cells):
            return {end: None if share is None else share - b for end, share in _bounds(a, True, is_crossed).items()}
        if not (spread := _spread_between(a, b, is_share, is_crossed)) or spread.variance <= _NO_VARIANCE:
            return {"low": None, "high": None}
        return _ends(gap, spread.t * np.sqrt(spread.variance), (-1, 1) if is_share else (None, None))

    t, p = map(float, crossed_test(a, b, is_share=is_share))
    test = {"t": t, "df": min(people, messages) - 1, "p": p}
    figure = {"value": float(gap), **bounds(False), "participants": people, "messages": messages}
    return {"difference": figure | {"crossed": bounds(True)}, **(dict.fromkeys(test) if np.isnan(p) else test)}


def differences(
    levels: Mapping[str, Sequence[Row]], value: Value, out_of: Value = one, *, is_share: bool = True
) -> list[Row]:
    """Between each pair of levels, with Holm's correction."""
    among = [row for rows in levels.values() for row in rows]
    cells = {name: cells_of(rows, value, out_of, among=among) for name, rows in levels.items()}
    return holm(
        [
            {"compares": f"{a} against {b}"} | difference(cells[a], cells[b], is_share=is_share)
            for a, b in combinations(levels, 2)
        ]
    )
