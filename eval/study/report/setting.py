"""What was shown, when, and by which versions of ttavs."""

from statistics import median
from typing import Any

from eval.study.definition import Condition
from eval.study.responses import Responses
from eval.study.trials import Row


def setting(responses: Responses) -> dict[str, Any] | None:
    """A table from elsewhere has none."""
    if not (study := responses.study):
        return None
    conditions = {name: _options(each) for name, each in study.conditions.items()}
    times = [row["answered_at"] for row in responses.counted]
    minutes = [who.minutes for who in responses.people if not who.excluded and who.minutes is not None]
    is_recorded = responses.versions and responses.sound_check_tries  # release 0.1.0 kept neither
    return {
        "conditions": conditions,
        "differing_options": _differing(conditions),
        "messages": [each.model_dump() for each in study.messages],
        "practice": [each.model_dump() for each in study.practice],
        "seed": study.seed,
        "first_answer_at": min(times),
        "last_answer_at": max(times),
        "median_minutes": median(minutes) if minutes else None,
        "clips_made_by": sorted({entry["ttavs"] for entry in responses.stimuli.values()}),
        "served_by": [*([] if is_recorded else [None]), *responses.versions],
    }


def _options(condition: Condition) -> Row:
    return {"videos": condition.videos} if condition.videos else condition.model_dump(exclude={"videos"})


def _differing(conditions: dict[str, Row]) -> list[str]:
    """Among the conditions that ttavs drew. Nothing is known of how another system's videos were made."""
    drawn = [options for options in conditions.values() if "videos" not in options]
    return [name for name in next(iter(drawn), ()) if any(options[name] != drawn[0][name] for options in drawn)]
