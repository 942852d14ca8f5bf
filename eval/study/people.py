"""Each participant as the researcher sees them: how far they got, and whether they count."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Literal

from eval.study.definition import Study
from eval.study.recruiting import plain_id
from eval.study.store import ERASED, FILE, Participant, Store
from ttavs.errors import InputError

Status = Literal["finished", "under way", "left", "screened out", "erased"]


@dataclass(frozen=True, slots=True)
class Person:
    name: str  # as in the responses: p1, p2…
    status: Status
    excluded: str  # why they are left out, as in "3 who did not finish"; empty if they count
    code: str  # their completion code, if they got one
    link: dict[str, str]
    background: dict[str, str]  # their answers to the questions before and after
    joined_at: str | None  # in UTC, as 2030-01-31 23:59:59
    seen_at: str | None
    minutes: float | None
    median_seconds: float | None  # of their trials


def stage_of(who: Participant, study: Study) -> str:
    """What they are to do next: questions, a kind of trial, or nothing."""
    if who.stopped:
        return "screened_out"
    if study.before and "before" not in who.questionnaires:
        return "before"
    if who.answered < len(who.plan):
        return who.plan[who.answered].kind
    return "after" if study.after and "after" not in who.questionnaires else "done"


def person_of(who: Participant, answers: Sequence[sqlite3.Row], study: Study) -> Person:
    status, joined_at = _status(who, study), who.joined_at or (answers[0]["answered_at"] if answers else None)
    seconds = [
        _seconds_between(before["answered_at"], answer["answered_at"])
        if answer["seconds"] is None
        else answer["seconds"]
        for before, answer in pairwise(answers)
        if who.plan[answer["trial"]].kind == "main"
    ]
    typical = median(seconds) if seconds else None
    return Person(
        name=f"p{who.number}",
        status=status,
        excluded=who.stopped
        or (_broken_rule(who, answers, typical, study) if status == "finished" else "did not finish"),
        code=(study.completion_code or who.code) if status == "finished" else "",
        link=who.link,
        background=who.questionnaires.get("before", {}) | who.questionnaires.get("after", {}),
        joined_at=joined_at,
        seen_at=who.seen_at,
        minutes=round(_seconds_between(joined_at, who.seen_at) / 60, 1) if joined_at and who.seen_at else None,
        median_seconds=None if typical is None else round(typical, 3),
    )


def _status(who: Participant, study: Study) -> Status:
    if who.stopped:
        return "erased" if who.stopped == ERASED else "screened out"
    if stage_of(who, study) == "done":
        return "finished"
    return "under way" if who.quiet_minutes < study.recruiting.hold_minutes else "left"


def _broken_rule(who: Participant, answers: Sequence[sqlite3.Row], median_s: float | None, study: Study) -> str:
    rules, failed = study.exclude, sum(json.loads(answer["scored"]).get("passed") == 0 for answer in answers)
    given = [answer["answer"] for answer in answers if who.plan[answer["trial"]].kind == "main"]
    if failed >= rules.failed_checks:
        return (
            "failed an attention check"
            if rules.failed_checks == 1
            else f"failed {rules.failed_checks} or more attention checks"
        )
    if median_s is not None and median_s < rules.faster_than_s:
        return "answered too fast"
    if rules.same_answer and len(given) > 1 and len(set(given)) == 1:
        return "gave the same answer throughout"
    return ""


def _seconds_between(start: str, end: str) -> float:
    return (datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds()


def erase_person(folder: Path, name: str) -> str:
    """Returns their name in the responses. It erases nobody unless `name` fits exactly one."""
    wanted, everyone = plain_id(name), Store(folder, is_copy=True).participants() if (folder / FILE).is_file() else []
    found = [
        who for who in everyone if wanted and wanted in map(plain_id, (f"p{who.number}", who.code, *who.link.values()))
    ]
    if not found:
        raise InputError(f'No participant is "{name}". `ttavs-eval participants {folder}` lists them.')
    if len(found) > 1:
        codes = ", ".join(f"p{who.number} (code {who.code})" for who in found[:5])
        raise InputError(f'"{name}" fits {len(found)} participants, such as {codes}. Give the code of the one.')
    Store(folder).erase(found[0].number)
    return f"p{found[0].number}"
