"""Finds the fewest participants that give the power that is wanted, and whether there are enough messages."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from eval.study.power.simulation import Simulation
from eval.study.statistics.grouping import Numbers

FORMAT, VERSION = "ttavs.power", 1
SIZES = (10, 20, 30, 50, 100, 200, 500)
MOST_MESSAGES = 500
TESTS = {"these_messages": False, "crossed": True}  # and whether each treats messages as a sample


def needs(simulation: Simulation, wanted: float, sizes: Sequence[int] = ()) -> dict[str, Any]:
    """The table has the `sizes`, or else usual ones up to the most that is needed."""
    power, messages = cache(simulation.power), len(simulation.study.messages)
    ceilings = _ceilings(simulation)

    def fewest(is_crossed: bool) -> int | None:
        for too_few, enough in zip((1, *SIZES), SIZES, strict=False):
            if power(enough, is_crossed) >= wanted:
                between = range(too_few + 1, enough)
                return between.start + bisect_left(between, wanted, key=lambda size: power(size, is_crossed))
        return None

    needed = {test: fewest(is_crossed) for test, is_crossed in TESTS.items()}
    most = max(count or SIZES[-1] for count in needed.values())
    sizes = sorted(set(sizes)) or SIZES[: bisect_left(SIZES, most) + 1]
    table = [{"participants": size} | {test: power(size, kind) for test, kind in TESTS.items()} for size in sizes]
    return {
        "format": FORMAT,
        "version": VERSION,
        "design": simulation.study.design,
        "messages": messages,
        "comparisons": simulation.comparisons,
        "effect": simulation.effect,
        "effect_means": simulation.outcome.effect_means,
        "assumptions": {name: value for name, value in asdict(simulation.assumptions).items() if value is not None},
        "alpha": simulation.alpha,
        "wanted_power": wanted,
        "runs": simulation.runs,
        "seed": simulation.seed,
        "power": table,
        "participants_needed": needed,
        "crossed_ceiling": float(ceilings[messages]),
        "messages_needed": int(np.argmax(ceilings >= wanted)) or None,
    }


def _ceilings(simulation: Simulation) -> Numbers:
    """The crossed test's power with endless participants, for 0, 1, 2… messages.

    Each message's effect is then known, so it is a t test on those, at the strictest step of Holm's correction.
    """
    messages, level = np.arange(2, MOST_MESSAGES + 1), simulation.alpha / simulation.comparisons
    size = abs(simulation.effect) / max(simulation.assumptions.message_sd, 1e-9)
    shift, critical = np.minimum(size * np.sqrt(messages), 1000), stats.t.isf(level / 2, messages - 1)
    both_tails = stats.nct.sf(critical, messages - 1, shift) + stats.nct.sf(critical, messages - 1, -shift)
    return np.concatenate([[0, 0], np.minimum(both_tails, 1)])
