"""Responses as rows, with the people who gave them and the study that they gave them in."""

import json
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

from eval.study.definition import Study
from eval.study.designs import design_of
from eval.study.people import Person, Status, person_of
from eval.study.store import FILE, Participant, Store
from eval.study.trials import Row
from ttavs.errors import InputError
from ttavs.inputs.tables import write_table

PERSON_COLUMNS = (
    "participant",
    "status",
    "excluded",
    "completion_code",
    "joined_at",
    "last_seen_at",
    "minutes",
    "median_seconds",
)


@dataclass(frozen=True, slots=True)
class Responses:
    title: str
    design: str
    rows: list[Row]
    excluded: dict[str, str]  # each participant who is left out, and why
    source: str
    # A table gathered elsewhere has none of these.
    study: Study | None = None  # as it was run
    people: list[Person] = field(default_factory=list)  # all who agreed to take part
    turned_away: dict[str, int] = field(default_factory=dict)  # visits that "declined" or "found it full"
    stimuli: dict[str, dict[str, Any]] = field(default_factory=dict)  # the manifest
    versions: list[str] = field(default_factory=list)  # of ttavs, that served it. Release 0.1.0 did not keep its own
    sound_check_tries: int | None = None  # None for a study that was begun when there was no limit

    @property
    def counted(self) -> list[Row]:
        return [row for row in self.rows if row["kind"] == "main" and row["participant"] not in self.excluded]

    def export(self, path: Path) -> None:
        own = design_of(self.design).COLUMNS
        columns = ("participant", "trial", "kind", "message", *own, "passed", "plays", "seconds", "answered_at")
        rows = (row | {"excluded": self.excluded.get(row["participant"])} for row in self.rows)
        write_table(path, (*columns, "stimuli", "excluded", "completion_code"), rows)

    def progress(self) -> dict[str, int]:
        assert self.study
        statuses, cap = Counter(who.status for who in self.people), self.study.recruiting.cap
        return {
            "agreed": len(self.people),
            **{status: statuses[status] for status in get_args(Status)},
            "counted": sum(not who.excluded for who in self.people),
            "finished but excluded": sum(who.status == "finished" and bool(who.excluded) for who in self.people),
            **self.turned_away,
            **({"places": cap} if cap else {}),
        }

    def people_table(self) -> tuple[list[str], list[Row]]:
        """Its columns and rows. One of the researcher's names that is also one of ours gets a leading _."""
        assert self.study
        own = [*self.study.recruiting.keep, *(each.id for each in (*self.study.before, *self.study.after))]
        columns = [*PERSON_COLUMNS, *(f"_{name}" if name in PERSON_COLUMNS else name for name in own)]
        rows = []
        for who in self.people:
            ours = (
                who.name,
                who.status,
                who.excluded,
                who.code,
                who.joined_at,
                who.seen_at,
                who.minutes,
                who.median_seconds,
            )
            theirs = ((who.link | who.background).get(name, "") for name in own)
            rows.append(dict(zip(columns, (*ours, *theirs), strict=True)))
        return columns, rows


def from_study(folder: Path) -> Responses:
    if not (folder / FILE).is_file() or not (found := gathered(folder)).rows:
        raise InputError(f"{folder} has no answers yet. `ttavs-eval serve {folder}` gathers them.")
    return found


def gathered(folder: Path) -> Responses:
    """All comes from the database, so it does not matter what has become of the study file."""
    if not (folder / FILE).is_file() or not (recorded := (store := Store(folder, is_copy=True)).recorded("definition")):
        raise InputError(f"{folder} has not been served yet. `ttavs-eval serve {folder}` does that.")
    study, stimuli, answers = Study.model_validate(recorded), store.recorded("stimuli"), defaultdict(list)
    for answer in store.answers():
        answers[answer["participant"]].append(answer)
    participants = store.participants()
    people = [person_of(who, answers[who.number], study) for who in participants]
    return Responses(
        title=study.title or folder.resolve().name,
        design=study.design,
        rows=[row for who in participants for answer in answers[who.number] for row in _rows(who, answer, stimuli)],
        excluded={who.name: who.excluded for who in people if who.excluded},
        source="this study's own page",
        study=study,
        people=people,
        turned_away={"declined": 0, "found it full": 0} | (store.recorded("turned_away") or {}),
        stimuli=stimuli,
        versions=store.recorded("versions") or [],
        sound_check_tries=recorded.get("sound_check_tries"),
    )


def _rows(who: Participant, answer: sqlite3.Row, stimuli: dict[str, dict[str, Any]]) -> Iterator[Row]:
    """An answer that has several ratings is a row for each."""
    trial, scored = who.plan[answer["trial"]], json.loads(answer["scored"])
    row = (
        {name: answer[name] for name in ("trial", "plays", "seconds", "answered_at")}
        | {"participant": f"p{who.number}", "kind": trial.kind, "completion_code": who.code}
        | {"stimuli": "+".join(stimuli[clip.key]["file"] for clip in trial.clips)}
    )
    for part in scored.pop("parts", [{}]):
        yield row | scored | part
