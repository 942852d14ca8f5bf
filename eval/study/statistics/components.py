"""Splits the variance of answers among its sources."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
from scipy import sparse

from eval.study.statistics.grouping import Numbers


def _indicators(labels: Sequence[Hashable]) -> sparse.csr_array:
    """(answers, distinct labels)"""
    columns = {label: at for at, label in enumerate(dict.fromkeys(labels))}
    return sparse.csr_array((np.ones(len(labels)), (np.arange(len(labels)), [columns[each] for each in labels])))


def variance_components(
    values: Numbers, fixed: Sequence[Hashable], sources: Mapping[str, Sequence[Hashable]]
) -> dict[str, float]:
    """The variance due to each source, and the `rest`, about the means of the `fixed` groups.

    `fixed` and each source have a label for each value. It is Rao's MINQUE(0), which needs no balance and no iteration.
    With balanced data it is the analysis of variance. An estimate below zero is given as zero.
    """
    groups, random = _indicators(fixed), [_indicators(labels) for labels in sources.values()]
    scaled = groups / np.sqrt(groups.sum(axis=0))  # times its transpose, it gives each value its group's mean
    centred = values - scaled @ (scaled.T @ values)

    def overlap(a: sparse.csr_array, b: sparse.csr_array) -> float:
        """The sum of the squares of a.T @ b once both are centred. It is expanded, as that matrix would be dense."""
        raw, in_a, in_b = a.T @ b, (scaled.T @ a).toarray(), (scaled.T @ b).toarray()
        return float(raw.power(2).sum() - 2 * ((in_a @ raw) * in_b).sum() + ((in_a @ in_a.T) * (in_b @ in_b.T)).sum())

    random.append(_indicators(range(len(values))))
    expected = [[overlap(a, b) for b in random] for a in random]
    observed = [np.square(each.T @ centred).sum() for each in random]
    found = np.linalg.lstsq(expected, observed)[0].clip(0)
    return dict(zip((*sources, "rest"), found.tolist(), strict=True))
