"""How far raters agree."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable

import numpy as np

from eval.study.trials import Row


def agreement(ratings: Iterable[tuple[Hashable, float]], level: str = "nominal") -> Row:
    """Krippendorff's alpha, from (item, value) pairs. The level is nominal, ordinal or interval."""
    items: dict[Hashable, Counter[float]] = defaultdict(Counter)
    for item, value in ratings:
        items[item][value] += 1
    rated = [each for each in items.values() if each.total() > 1]
    values = np.array(sorted({value for each in rated for value in each}), float)
    result: Row = {"measure": f"Krippendorff's alpha, {level}", "value": None}
    if len(values) < 2:
        return result
    counts = np.array([[each[value] for value in values] for each in rated], float)
    totals = counts.sum(axis=0)
    places = np.cumsum(totals) - totals / 2 if level == "ordinal" else values
    distance = 1 - np.eye(len(values)) if level == "nominal" else np.square(places - places[:, None])
    observed = (np.einsum("ua,ab,ub->u", counts, distance, counts) / (counts.sum(axis=1) - 1)).sum()
    return result | {"value": float(1 - observed * (totals.sum() - 1) / (totals @ distance @ totals))}
