"""The 2006 paper's experiment: one message under six expressions, and the participant picks every face that fits."""

from collections.abc import Sequence
from functools import cache
from operator import itemgetter
from typing import Any
from unicodedata import normalize

import numpy as np

from eval.study.definition import Message, Study
from eval.study.designs.outcome import Outcome
from eval.study.statistics.agreement import agreement
from eval.study.statistics.grouping import cells_of, grouped, means
from eval.study.statistics.intervals import difference, differences, estimate
from eval.study.statistics.rank_tests import compare, signed_rank
from eval.study.trials import Clip, Row, Trial, one_of
from eval.study.wording import counted, listed
from expressions import BASIC, Repertoire
from ttavs.errors import InputError

FORM = "picks"
COLUMNS = ("condition", "intended", "chosen", "shown", "hit")
MEASURE = (
    "The hit rate was the share of trials in which the intended face was among those picked, and it was tested "
    "against the rate from picking as many faces at random."
)
EMOTIONS = BASIC[1:]
PAPER = {"accuracy": 0.85, "participants": 11}


@cache
def emotion_named(word: str) -> str:
    """One of the six for any of its synonyms. Any other word stays as it is."""
    word, repertoire = normalize("NFKC", word).lower().strip(" \t\n.。"), Repertoire()
    return next((name for name in EMOTIONS if word in repertoire.synonyms(name)), word)


def check(study: Study) -> None:
    for message in study.messages:
        if emotion_named(message.emotion) not in EMOTIONS:
            raise InputError(f'The message "{message.id}" needs an emotion, one of: {", ".join(EMOTIONS)}.')


def clips(study: Study, message: Message) -> list[Clip]:
    return [Clip(message.id, condition, emotion) for condition in study.conditions for emotion in EMOTIONS]


def trials(study: Study, messages: Sequence[Message], number: int, rng: np.random.Generator) -> list[Trial]:
    return [
        Trial(
            [Clip(message.id, condition, EMOTIONS[at]) for at in rng.permutation(len(EMOTIONS))],
            {"message": message.id, "condition": condition, "intended": emotion_named(message.emotion)},
        )
        for message in messages
        for condition in study.conditions
    ]


def score(trial: Trial, answer: Any) -> Row:
    if not isinstance(answer, list):
        raise InputError("The answer is a list of the faces picked.")
    shown = [clip.expression for clip in trial.clips]
    chosen = sorted({shown[one_of(pick, range(len(shown)))] for pick in answer}, key=EMOTIONS.index)
    return {"chosen": "+".join(chosen), "shown": "+".join(shown), "hit": int(trial.facts["intended"] in chosen)}


def picks(row: Row) -> set[str]:
    return {emotion_named(word) for word in row["chosen"].replace("＋", "+").split("+") if word.strip()}


def _hit(row: Row) -> float:
    return row["intended"] in picks(row)


def _count(row: Row) -> float:
    return len(picks(row))


def task(study: Study) -> str:
    is_sound_same = not any(
        each.videos or each.expressive_voice or each.voice.startswith("openai")  # a server may never say it alike twice
        for each in study.conditions.values()
    )
    sound = ", each with the same sound" if is_sound_same else ""
    every = " under every condition" if len(study.conditions) > 1 else ""
    return (
        f"A trial showed one message in {counted(len(EMOTIONS), 'clip')}{sound}, with the facial expressions of "
        f"{listed(EMOTIONS)} in a random order. The participant picked every face that fitted the message, or none. "
        f"Everyone judged every message{every}."
    )


def outcomes(study: Study) -> dict[str, Outcome]:
    if len(study.conditions) > 1:
        return {"hit rate": Outcome("the difference in hit rate between two conditions", itemgetter("condition"), _hit)}
    meaning = f"how far the hit rate is above chance, which is 1/{len(EMOTIONS)} if people pick one face"
    alone = Outcome(meaning, itemgetter("condition"), _hit, chance=1 / len(EMOTIONS), is_chance_known=False)
    return {"hit rate": alone}


def analyse(rows: Sequence[Row]) -> dict[str, Any]:
    named = {name for row in rows for name in (row["intended"], *picks(row))}
    faces = [*EMOTIONS, *sorted(named - set(EMOTIONS))]

    def chance(row: Row) -> float:
        return _count(row) / len(faces)

    def figures(some: Sequence[Row]) -> Row:
        return {
            "hit_rate": estimate(some, _hit),
            "chance_hit_rate": sum(map(chance, some)) / len(some),
            "precision": estimate(some, _hit, _count),
            "chance_precision": 1 / len(faces),
            "mean_picks": sum(map(_count, some)) / len(some),
        }

    overall, conditions, intended = figures(rows), grouped(rows, "condition"), grouped(rows, "intended")
    above_chance = signed_rank(means(rows, lambda row: _hit(row) - chance(row)).values())
    sections = {"Overall": [overall]}
    if len(conditions) > 1:
        sections["By condition"] = [{"condition": name, **figures(some)} for name, some in conditions.items()]
    sections["By intended emotion"] = [
        {"emotion": name, **figures(intended[name])} for name in faces if name in intended
    ]
    return {
        **{name: each["value"] if isinstance(each, dict) else each for name, each in overall.items()},
        "paper": PAPER,
        "sections": sections,
        "confusion": {
            name: {face: sum(face in picks(row) for row in intended[name]) / len(intended[name]) for face in faces}
            for name in faces
            if name in intended
        },
        "tests": [
            {"compares": "hit rate against chance", **above_chance},
            *compare({name: means(some, _hit) for name, some in conditions.items()}),
        ],
        "differences": [
            {"compares": "hit rate against chance", **difference(cells_of(rows, _hit), cells_of(rows, chance))},
            *differences(conditions, _hit),
        ],
        "by_message": [
            {"message": message, "intended": emotion, "condition": condition, "hit_rate": estimate(some, _hit)}
            | {"precision": estimate(some, _hit, _count)}
            for (message, emotion, condition), some in grouped(rows, "message", "intended", "condition").items()
        ],
        "agreement": agreement(
            ((row["message"], row["condition"], face), face in picks(row)) for row in rows for face in faces
        ),
        "notes": [
            f"Wu, Zhang, Cai and Meng (2006) report {PAPER['accuracy']:.0%} from {PAPER['participants']} subjects. "
            "They do not say how they scored several picks, so compare it with both figures here.",
            "The hit rate is the share of answers with the intended face among the picks. Precision is the share of "
            f"all picks that were intended. Chance is picking as many of the {len(faces)} faces at random.",
        ],
    }
