"""Mean opinion scores: each message under each condition, rated from 1 to 5 or on the researcher's own scales."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from eval.study.definition import Message, Study
from eval.study.designs.outcome import Outcome
from eval.study.questions import Rating, in_english, standard_rating
from eval.study.statistics.agreement import agreement
from eval.study.statistics.grouping import grouped, means
from eval.study.statistics.intervals import differences, estimate
from eval.study.statistics.rank_tests import compare
from eval.study.trials import Clip, Row, Trial, one_of
from eval.study.wording import listed
from ttavs.errors import InputError

FORM = "rating"
COLUMNS = ("condition", "question", "rating")
MEASURE = "The measure was the mean rating."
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


def _ratings(study: Study) -> list[Rating]:
    return study.ratings or [standard_rating(str(study.question))]


def _asked(rating: Rating) -> str:
    labels = [in_english(each) for each in rating.labels]
    low, high = (f"{at} ({labels[at - 1]})" if labels[at - 1] else str(at) for at in (1, len(labels)))
    return f"“{in_english(rating.text)}” on a scale from {low} to {high}"


def task(study: Study) -> str:
    every = " under every condition" if len(study.conditions) > 1 else ""
    return (
        f"In a trial the participant watched one clip, and answered {listed(map(_asked, _ratings(study)))}. "
        f"Everyone rated every message{every}."
    )


def outcomes(study: Study) -> dict[str, Outcome]:
    return {
        rating.id: Outcome(
            f"the difference in the mean rating of {rating.id} between two conditions, on its scale from 1 to {points}",
            itemgetter("condition"),
            _RATING,
            steps=points - 1,
            lowest=1,
            highest=points,
        )
        for rating in _ratings(study)
        for points in [len(rating.labels)]
    }


def analyse(rows: Sequence[Row]) -> dict[str, Any]:
    """Each question is analysed alone. `bars` and `agreement` are those of the first, and `by_question` has all."""
    scales, asked = rows[0].get("scales") or {rows[0]["question"]: 5}, grouped(rows, "question")
    parts = {name: _analyse_question(asked[name], points) for name, points in scales.items()}
    by_question = {name: {key: part[key] for key in ("bars", "agreement")} for name, part in parts.items()}
    own_scales = [f"Ratings of {name} run from 1 to {points}." for name, points in scales.items()]
    return {
        "sections": {f"Ratings of {name}": part["scores"] for name, part in parts.items()},
        **next(iter(by_question.values())),
        **{
            table: [{"question": name} | row for name, part in parts.items() for row in part[table]]
            for table in ("tests", "differences", "by_message")
        },
        "by_question": by_question,
        "notes": own_scales if "scales" in rows[0] else ["Ratings run from 1, bad, to 5, excellent."],
    }


def _analyse_question(rows: Sequence[Row], points: int) -> dict[str, Any]:
    def scores(*columns: str) -> list[Row]:
        return [
            {name: some[0][name] for name in columns}
            | {"mean_rating": estimate(some, _RATING, is_share=False), "ratings": len(some)}
            for some in grouped(rows, *columns).values()
        ]

    conditions, overall = grouped(rows, "condition"), scores("condition")
    return {
        "scores": overall,
        "by_message": scores("message", "condition"),
        "bars": {
            "label": "mean rating",
            "range": (1, points),
            "values": {each["condition"]: each["mean_rating"] for each in overall},
        },
        "tests": compare({name: means(some, _RATING) for name, some in conditions.items()}),
        "differences": differences(conditions, _RATING, is_share=False),
        "agreement": agreement((((row["message"], row["condition"]), row["rating"]) for row in rows), "ordinal"),
    }
