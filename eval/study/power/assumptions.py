"""What a simulation assumes about the answers, in their own units, and how a pilot's answers can supply it."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from eval.study.designs.outcome import Outcome
from eval.study.statistics.components import variance_components
from eval.study.trials import Row
from ttavs.errors import InputError

_FEWEST_IN_PILOT = 3  # participants, and messages


@dataclass(frozen=True, slots=True)
class Assumptions:
    """One that has no bearing on the design is None."""

    baseline: float | None  # the mean of the lower of two levels
    participant_sd: float  # of the effect, between participants
    message_sd: float  # of the effect, between messages
    difficulty_sd: float | None  # of the messages' own means, whatever the level
    noise_sd: float | None  # of one answer. That of a yes or no follows from its mean


MEANINGS = {
    "baseline": "the mean of the lower condition",
    "participant_sd": "how much the effect varies between participants",
    "message_sd": "how much the effect varies between messages",
    "difficulty_sd": "how much messages vary in themselves",
    "noise_sd": "how much one answer varies by chance",
}


def usual(outcome: Outcome) -> Assumptions:
    """Round guesses, as parts of the scale. No study of this avatar stands behind them."""
    span, has_pairs = outcome.highest - outcome.lowest, outcome.chance is None
    return Assumptions(
        baseline=outcome.lowest + span / 2 if has_pairs else None,
        participant_sd=span / 10,
        message_sd=span / 20,
        difficulty_sd=span / 10 if has_pairs else None,
        noise_sd=span / 5 if outcome.steps > 1 else None,
    )


def from_pilot(rows: list[Row], outcome: Outcome) -> Assumptions:
    people, messages = ([row[column] for row in rows] for column in ("participant", "message"))
    levels, values = [outcome.level(row) for row in rows], np.array([outcome.value(row) for row in rows], float)
    if min(len(set(people)), len(set(messages))) < _FEWEST_IN_PILOT:
        raise InputError(f"A pilot needs at least {_FEWEST_IN_PILOT} participants who count, and as many messages.")
    sources = {"people": list(zip(people, levels, strict=True)), "messages": list(zip(messages, levels, strict=True))}
    if has_pairs := outcome.chance is None:
        sources |= {"leniency": people, "difficulty": messages}
        if len(set(meetings := list(zip(people, messages, strict=True)))) < len(rows):
            sources["taste"] = meetings
    parts = variance_components(values, [(outcome.level(row), row.get("snr_db")) for row in rows], sources)
    in_an_effect = 2 if has_pairs else 1  # a difference has the variance of both its levels
    return Assumptions(
        baseline=min(float(values[np.equal(levels, each)].mean()) for each in set(levels)) if has_pairs else None,
        participant_sd=sqrt(in_an_effect * parts["people"]),
        message_sd=sqrt(in_an_effect * parts["messages"]),
        difficulty_sd=sqrt(parts["difficulty"]) if has_pairs else None,
        noise_sd=sqrt(parts["rest"]) if outcome.steps > 1 else None,
    )
