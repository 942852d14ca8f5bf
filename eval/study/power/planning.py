"""Turns a study's folder and the researcher's wishes into a simulation."""

from dataclasses import asdict
from itertools import cycle, islice
from pathlib import Path

from eval.study.definition import Study, load_study
from eval.study.designs import design_of
from eval.study.designs.outcome import Outcome
from eval.study.power.assumptions import Assumptions, from_pilot, usual
from eval.study.power.search import MOST_MESSAGES
from eval.study.responses import from_study
from ttavs.errors import InputError, LimitError

MOST_CONDITIONS = 8


def planned_study(folder: Path, messages: int | None) -> Study:
    """With another number of `messages`, its own are dropped or repeated. Only their number and length matter."""
    study = load_study(folder)
    design = design_of(study.design)
    design.check(study)
    if (messages or len(study.messages)) > MOST_MESSAGES or len(study.conditions) > MOST_CONDITIONS:
        raise LimitError(f"At most {MOST_MESSAGES} messages and {MOST_CONDITIONS} conditions can be simulated.")
    if messages and messages < len(study.messages):
        design.check(study.model_copy(update={"messages": study.messages[:messages]}))
    repeated = islice(cycle(study.messages), messages or len(study.messages))
    renamed = [each.model_copy(update={"id": str(at)}) for at, each in enumerate(repeated)]
    return study.model_copy(update={"messages": renamed, "practice": []})


def outcome_named(study: Study, name: str | None) -> tuple[str, Outcome]:
    """The first, if there is no name."""
    outcomes = design_of(study.design).outcomes(study)
    if (name := name or next(iter(outcomes))) not in outcomes:
        raise InputError(f'The study has no rating "{name}". It measures: {", ".join(outcomes)}.')
    return name, outcomes[name]


def assumed(
    study: Study, name: str, outcome: Outcome, given: dict[str, float], pilot: Path | None
) -> tuple[Assumptions, dict[str, str]]:
    """Also says where each came from. What is `given` comes before a pilot."""
    found = asdict(_piloted(study, name, outcome, pilot) if pilot else usual(outcome))
    for key, value in given.items():
        flag, span = f"--{key.replace('_', '-')}", outcome.highest - outcome.lowest
        if found[key] is None:
            raise InputError(f"{flag} has no bearing on this study, where the effect is {outcome.effect_means}.")
        if key != "baseline" and not 0 <= value <= span:
            raise InputError(f"{flag} is from 0 to {span:g}, the length of the scale, not {value:g}.")
    sources = {key: "from the pilot" if pilot else "a guess" for key, value in found.items() if value is not None}
    return Assumptions(**found | given), sources | dict.fromkeys(given, "given")


def _piloted(study: Study, name: str, outcome: Outcome, folder: Path) -> Assumptions:
    pilot = from_study(folder)
    assert pilot.study
    if pilot.design != study.design:
        raise InputError(f"The pilot's design is {pilot.design}, and the study's is {study.design}.")
    theirs = design_of(pilot.design).outcomes(pilot.study).get(name)
    if not theirs or theirs.highest != outcome.highest:
        raise InputError(f'The pilot did not rate "{name}" on a scale from 1 to {outcome.highest:g}.')
    rows = [row for row in pilot.counted if row.get("question", name) == name]
    if outcome.chance is None and len(set(map(outcome.level, rows))) == 1:
        raise InputError("The pilot has one condition, so it cannot show how a difference varies.")
    return from_pilot(rows, outcome)
