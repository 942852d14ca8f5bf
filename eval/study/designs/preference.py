"""A against B: each message under each pair of conditions, with the sides balanced."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import Any

import numpy as np

from eval.study.definition import Message, Study
from eval.study.designs.mos import clips
from eval.study.designs.outcome import Outcome
from eval.study.questions import in_english
from eval.study.statistics.agreement import agreement
from eval.study.statistics.grouping import cells_of, grouped, means
from eval.study.statistics.intervals import difference, estimate
from eval.study.statistics.rank_tests import holm, signed_rank
from eval.study.trials import Clip, Row, Trial, one_of
from ttavs.errors import InputError

__all__ = ["COLUMNS", "FORM", "MEASURE", "analyse", "check", "clips", "outcomes", "score", "task", "trials"]

FORM = "choice"
COLUMNS = ("left", "right", "preferred")
MEASURE = "The measure was the share of trials in which one condition was preferred, and it was tested against a half."
_TASKS = {"naturalness": "that looked more natural", "lip-sync": "in which the lips matched the sound better"}


def check(study: Study) -> None:
    if len(study.conditions) < 2:
        raise InputError("A preference study needs at least two conditions.")


def trials(study: Study, messages: Sequence[Message], number: int, rng: np.random.Generator) -> list[Trial]:
    """Sides alternate from message to message, and the next participant has them the other way round."""
    return [
        Trial([Clip(message.id, left), Clip(message.id, right)], {"message": message.id, "left": left, "right": right})
        for at, (pair, message) in enumerate(product(combinations(study.conditions, 2), messages), number)
        for left, right in [pair[::-1] if at % 2 else pair]
    ]


def score(trial: Trial, answer: Any) -> Row:
    return {"preferred": trial.clips[one_of(answer, range(2))].condition}


def task(study: Study) -> str:
    asked = study.question
    which = _TASKS[asked] if isinstance(asked, str) else f"that better answered “{in_english(asked)}”"
    every = " under every pair of conditions" if len(study.conditions) > 2 else ""
    return (
        f"In a trial the participant watched one message under two conditions, and had to pick the clip {which}"
        f"{'' if which.endswith(('?”', '？”', '.”')) else '.'} Everyone judged every message{every}. Which condition "
        "came first on the page alternated between messages, and between participants."
    )


def _pair(row: Row) -> str:
    return " over ".join(sorted((row["left"], row["right"])))


def _prefers_first(row: Row) -> float:
    return bool(row["preferred"] == min(row["left"], row["right"]))


def outcomes(study: Study) -> dict[str, Outcome]:
    meaning = "how far the share that prefers one condition is above a half"
    return {"preference": Outcome(meaning, _pair, _prefers_first, chance=0.5)}


def analyse(rows: Sequence[Row]) -> dict[str, Any]:
    rows = [row | dict(zip(("first", "second"), sorted((row["left"], row["right"])), strict=True)) for row in rows]
    pairs = {_pair(some[0]): some for some in grouped(rows, "first", "second").values()}
    shares = {name: estimate(some, _prefers_first) for name, some in pairs.items()}
    tests, margins = [], []
    for name, some in pairs.items():
        title = {"compares": f"{name}, against half"}
        tests.append(title | signed_rank(each - 0.5 for each in means(some, _prefers_first).values()))
        margins.append(title | difference(cells_of(some, _prefers_first), 0.5))
    return {
        "sections": {
            "Preferences": [{"preference": name, "share": share, "chance": 0.5} for name, share in shares.items()],
            "Side bias": [{"left_picked": estimate(rows, lambda row: row["preferred"] == row["left"]), "chance": 0.5}],
        },
        "bars": {"label": "share preferred", "range": (0, 1), "values": shares},
        "tests": holm(tests),
        "differences": holm(margins),
        "by_message": [
            {"message": message, "preference": _pair(some[0]), "share": estimate(some, _prefers_first)}
            for (message, *_), some in grouped(rows, "message", "first", "second").items()
        ],
        "agreement": agreement(((row["message"], row["first"], row["second"]), _prefers_first(row)) for row in rows),
        "notes": ["Participants had to pick one of the two."],
    }
