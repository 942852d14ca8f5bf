"""Tests on one figure for each participant, and the correction for making several."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import combinations

import numpy as np
import scipy  # it loads `stats`, which is slow, only if that is used

from eval.study.statistics.grouping import Numbers
from eval.study.trials import Row

# Up to this many differences the p is exact, as in SciPy, which is too slow with ties to simulate studies with.
_EXACT_WITH_TIES, _EXACT_WITHOUT_TIES = 13, 50


def signed_ranks(differences: Numbers) -> Numbers:
    """Along the last axis. A difference of zero is dropped, and so has the rank 0."""
    rounded = np.round(differences, 12)
    zeros = (rounded == 0).sum(axis=-1, keepdims=True)
    return np.asarray((scipy.stats.rankdata(np.abs(rounded), axis=-1) - zeros) * np.sign(rounded))


@lru_cache(maxsize=4096)
def _chances_up_to(doubled_ranks: tuple[int, ...]) -> Numbers:
    """For each number, the chance that those ranks which a coin makes positive add up to no more."""
    chances = np.zeros(sum(doubled_ranks) + 1)
    chances[0] = 1
    for rank in doubled_ranks:
        chances[rank:] = chances[rank:] + chances[:-rank]
        chances /= 2
    return chances.cumsum()


def signed_rank_p(ranks: Numbers) -> Numbers:
    """Wilcoxon's two-sided p for each row of signed ranks, (tests, participants). NaN where all are zero."""
    sizes, squares, lean = (ranks != 0).sum(axis=1), np.square(ranks).sum(axis=1), np.abs(ranks.sum(axis=1))
    p = 2 * scipy.stats.norm.sf(lean / np.sqrt(np.where(sizes, squares, np.nan)))
    has_ties = squares < sizes * (sizes + 1) * (2 * sizes + 1) // 6  # the sum of the squares of 1, 2, 3…
    for at in np.flatnonzero((sizes > 0) & (sizes <= np.where(has_ties, _EXACT_WITH_TIES, _EXACT_WITHOUT_TIES))):
        doubled = tuple(sorted(round(2 * abs(rank)) for rank in ranks[at].tolist() if rank))
        p[at] = min(1, 2 * _chances_up_to(doubled)[round(sum(doubled) / 2 - lean[at])])
    return np.asarray(p)


def signed_rank(differences: Iterable[float]) -> Row:
    """Wilcoxon's two-sided test that the differences centre on zero, with the matched rank-biserial correlation."""
    ranks = signed_ranks(np.array(list(differences), float))
    result: Row = {"test": "Wilcoxon signed-rank", "participants": len(ranks), "effect": "rank-biserial r"}
    if len(ranks) < 2 or not ranks.any():
        return result | {"statistic": None, "p": None, "effect_size": None}
    total, lean = float(np.abs(ranks).sum()), float(ranks.sum())
    p = float(signed_rank_p(ranks[None])[0])
    return result | {"statistic": (total - abs(lean)) / 2, "p": p, "effect_size": lean / total}


def compare(levels: Mapping[str, Mapping[str, float]]) -> list[Row]:
    """Tests between levels, given each one's figure by participant: Friedman's for three or more, then each pair."""
    pairs = holm(
        [
            {"compares": f"{a} against {b}"}
            | signed_rank(x - levels[b][who] for who, x in levels[a].items() if who in levels[b])
            for a, b in combinations(levels, 2)
        ]
    )
    people = [who for who in next(iter(levels.values()), ()) if all(who in each for each in levels.values())]
    table = np.array([[each[who] for who in people] for each in levels.values()])
    if len(levels) < 3 or len(people) < 2 or not np.ptp(table, axis=0).any():
        return pairs
    statistic, p = map(float, scipy.stats.friedmanchisquare(*table))
    size = statistic / (len(people) * (len(levels) - 1))
    overall = {"compares": "all", "test": "Friedman", "participants": len(people), "statistic": statistic, "p": p}
    return [overall | {"effect": "Kendall's W", "effect_size": size}, *pairs]


def corrected(p: Numbers) -> Numbers:
    """Holm's correction along the last axis. NaN marks a test that could not be made, which does not count."""
    order = np.argsort(p, axis=-1)
    still_to_come = np.isfinite(p).sum(axis=-1, keepdims=True) - np.arange(p.shape[-1])
    rising = np.maximum.accumulate(np.take_along_axis(p, order, axis=-1) * still_to_come, axis=-1)
    return np.take_along_axis(np.minimum(rising, 1), np.argsort(order, axis=-1), axis=-1)


def holm(tests: list[Row]) -> list[Row]:
    """Adds `p_holm`, corrected for the number of tests."""
    done = [test for test in tests if test["p"] is not None]
    for test, p in zip(done, corrected(np.array([test["p"] for test in done])).tolist(), strict=True):
        test["p_holm"] = p
    return tests
