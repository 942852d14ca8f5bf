"""How often a study report's 95% intervals hold the truth, in simulated studies of two conditions.

An answer comes from a hidden normal value, which has parts for the participant, the message and chance.
"""

from dataclasses import dataclass
from operator import itemgetter

import numpy as np
from scipy.special import ndtr, ndtri

from eval.study.statistics.grouping import Numbers
from eval.study.statistics.intervals import differences, estimate

RUNS = 1500
OWN_SD, EFFECT_SD = 0.5, 0.3  # of a participant or a message, and of either under one condition; chance has 1
_VALUE = itemgetter("value")


@dataclass(frozen=True)
class Case:
    participants: int
    messages: int
    shares: tuple[float, float] | None = None  # or else ratings from 1 to 5
    layout: str = "complete"


CASES = (
    Case(30, 20),
    Case(30, 6),
    Case(30, 3),
    Case(5, 6),
    Case(20, 12, layout="unbalanced"),
    Case(18, 18, (0.7, 0.5), "Latin square"),
    Case(30, 6, (0.7, 0.5)),
    Case(30, 20, (0.98, 0.9)),
    Case(200, 6, (0.98, 0.9)),
    Case(200, 6, (0.02, 0.05)),
    Case(5, 6, (0.98, 0.9)),
)


def _shown(case: Case, rng: np.random.Generator) -> Numbers:
    """(conditions, participants, messages)"""
    shape = (2, case.participants, case.messages)
    if case.layout == "unbalanced":
        return rng.random(shape) < rng.uniform(0.15, 1, (case.participants, 1)) * rng.uniform(0.5, 1, case.messages)
    return np.indices(shape).sum(axis=0) % 2 == 0 if case.layout == "Latin square" else np.ones(shape, bool)


def _holds_truth(case: Case, rng: np.random.Generator) -> list[bool]:
    """For a mean and for a difference: on these messages, and crossed. Then the first of those on other messages."""
    by_message, by_person = (
        rng.normal(0, OWN_SD, shape) + rng.normal(0, EFFECT_SD, (2, *shape))
        for shape in ((1, case.messages), (case.participants, 1))
    )
    within_message, overall = (np.sqrt(1 + sources * (OWN_SD**2 + EFFECT_SD**2)) for sources in (1, 2))
    # An answer is the number of thresholds that the hidden value passes.
    centres = (ndtri(case.shares) * overall if case.shares else np.array([0.625, 0]))[:, None, None, None]
    thresholds = np.array([0] if case.shares else [-1.875, -0.625, 0.625, 1.875])
    chance = rng.normal(size=(2, case.participants, case.messages))
    answers = (centres + (by_message + by_person + chance)[..., None] > thresholds).sum(axis=-1)
    on_these = ndtr((centres + by_message[..., None] - thresholds) / within_message).sum(axis=-1).mean(axis=(1, 2))
    on_all = ndtr((centres - thresholds) / overall).sum(axis=(1, 2, 3))

    levels = {
        name: [{"participant": who, "message": at, "value": own[who, at]} for who, at in np.argwhere(shown).tolist()]
        for name, own, shown in zip("ab", answers, _shown(case, rng), strict=True)
    }
    mean = estimate(levels["a"], _VALUE, is_share=bool(case.shares))
    gap = differences(levels, _VALUE, is_share=bool(case.shares))[0]["difference"]
    truths = (on_these[0], on_all[0], on_these[0] - on_these[1], on_all[0] - on_all[1], on_all[0] - on_all[1])
    intervals = (mean, mean["crossed"], gap, gap["crossed"], gap)
    return [
        ends["low"] is not None and ends["low"] <= truth <= ends["high"]
        for ends, truth in zip(intervals, truths, strict=True)
    ]


def main() -> None:
    print("answers | size | mean | crossed | difference | crossed | first interval, for other messages")
    for case in CASES:
        rng = np.random.default_rng(0)
        shares = np.mean([_holds_truth(case, rng) for _ in range(RUNS)], axis=0)
        size = f"{case.participants} × {case.messages}, {case.layout}"
        print(case.shares or "ratings", size, *(f"{each:.0%}" for each in shares), sep=" | ", flush=True)


if __name__ == "__main__":
    main()
