"""Mean opinion scores: each message under each condition, rated from 1 to 5 or on the researcher's own scales."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from eval.study.definition import Message, Study
from eval.study.statistics import agreement, compare, estimate, grouped, means
from eval.study.trials import Clip, Row, Trial, one_of
from ttavs.errors import InputError

FORM = "rating"
COLUMNS = ("condition", "question", "rating")
_RATING = itemgetter("rating")


def check(study: Study) -> None:
    """Any study suits it."""


def clips(study: Study, message: Message) -> list[Clip]:
    return [Clip(message.id, condition) for condition in study.conditions]


def trials(study: Study, messages: Sequence[Message], number: int, rng: np.random.Generator) -> list[Trial]:
    scales = {rating.id: len(rating.labels) for rating in study.ratings}
    asked: Row = {"scales": scales} if scales else {"question": study.question}
    return [
        Trial([clip], {"message": clip.message, "condition": clip.condition, **asked})
        for message in messages
        for clip in clips(study, message)
    ]


def score(trial: Trial, answer: Any) -> Row:
    if "scales" not in trial.facts:
        return {"rating": one_of(answer, range(1, 6))}
    if not isinstance(answer, list) or len(answer) != len(trial.facts["scales"]):
        raise InputError(f"The answer is a list of {len(trial.facts['scales'])} ratings.")
    ratings = zip(trial.facts["scales"].items(), answer, strict=True)
    return {"parts": [{"question": name, "rating": one_of(each, range(1, top + 1))} for (name, top), each in ratings]}


def analyse(rows: Sequence[Row]) -> dict[str, Any]:
    conditions = grouped(rows, "condition")
    scores = [
        {"condition": name, "mean_rating": estimate(some, _RATING, is_share=False), "ratings": len(some)}
        for name, some in conditions.items()
    ]
    return {
        "sections": {f"Ratings of {rows[0]['question']}": scores},
        "bars": {
            "label": "mean rating",
            "range": (1, 5),
            "values": {each["condition"]: each["mean_rating"] for each in scores},
        },
        "tests": compare({name: means(some, _RATING) for name, some in conditions.items()}),
        "agreement": agreement((((row["message"], row["condition"]), row["rating"]) for row in rows), "ordinal"),
        "notes": ["Ratings run from 1, bad, to 5, excellent."],
    }
