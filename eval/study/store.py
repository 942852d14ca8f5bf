"""The answers, in SQLite. A write has reached the disk by the time that its method returns."""

import hashlib
import json
import secrets
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path
from threading import RLock
from typing import Any, Literal

from eval.study.schema import opened
from eval.study.trials import Clip, Trial

FILE = "answers.sqlite"
ERASED = "was erased on request"
Part = Literal["before", "after"]

_PARTICIPANTS = """
SELECT *, (SELECT COUNT(*) FROM answers WHERE participant = number) AS answered,
    (SELECT json_group_object(part, json(answers)) FROM questionnaires WHERE participant = number) AS questionnaires,
    (julianday('now') - julianday(seen_at)) * 24 * 60 AS quiet_minutes
FROM participants"""


@dataclass(frozen=True, slots=True)
class Participant:
    number: int
    code: str
    plan: list[Trial]
    answered: int  # trials are answered in order
    link: dict[str, str]  # the parameters that are kept
    person: str | None  # the one of those that tells people apart, in its plain form
    questionnaires: dict[Part, dict[str, str]]
    stopped: str  # why they may not go on, if they may not
    joined_at: str | None  # in UTC. Release 0.1.0 did not keep it
    seen_at: str | None
    quiet_minutes: float


class Store:
    """With `is_copy`, it is a copy in memory, so the file is only read and keeps its version."""

    def __init__(self, folder: Path, *, is_copy: bool = False) -> None:
        self._lock, self._db = RLock(), opened(folder / FILE, is_copy=is_copy)

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """All that is done within it, by any method, happens at once or not at all."""
        with self._lock:
            if self._db.in_transaction:
                yield self._db
                return
            self._db.execute("BEGIN IMMEDIATE")
            with self._db:
                yield self._db

    def _rows(self, query: str, *values: Any) -> list[sqlite3.Row]:
        with self._lock:
            return self._db.execute(query, values).fetchall()

    def recorded(self, name: str) -> Any:
        return next((json.loads(row[0]) for row in self._rows("SELECT json FROM study WHERE name = ?", name)), None)

    def record(self, **values: Any) -> None:
        with self.transaction():
            for name, value in values.items():
                self._rows("INSERT OR REPLACE INTO study VALUES (?, ?)", name, json.dumps(value))

    def clear(self) -> None:
        """For a study that has changed before its first answer. Those who had joined must join again."""
        with self.transaction():
            for table in ("study", "participants", "plays"):
                self._rows(f"DELETE FROM {table}")

    def count_answers(self) -> int:
        return int(self._rows("SELECT (SELECT COUNT(*) FROM answers) + (SELECT COUNT(*) FROM questionnaires)")[0][0])

    def tally(self, name: str) -> None:
        """Counts someone who was turned away, and of whom nothing else is kept."""
        with self.transaction():
            counts = self.recorded("turned_away") or {}
            self.record(turned_away=counts | {name: counts.get(name, 0) + 1})

    def join(
        self, plan_for: Callable[[int], list[Trial]], link: dict[str, str] | None = None, person: str | None = None
    ) -> str:
        """Adds a participant, and returns their secret token.

        They get the first plan that nobody holds, so those who are screened out leave the design balanced.
        """
        token, code = secrets.token_urlsafe(24), "".join(secrets.choice("ACDFHJKMNPRTWXY") for _ in range(8))
        with self.transaction():
            held = {row[0] for row in self._rows("SELECT slot FROM participants WHERE stopped = ''")}
            slot = next(each for each in count(1) if each not in held)
            self._rows(
                "INSERT INTO participants (token_hash, code, plan, slot, link, person, joined_at, seen_at) "
                "VALUES (?, ?, ?, ?, ?, ?, CURRENT_TIMESTAMP, CURRENT_TIMESTAMP)",
                *(_hashed(token), code, json.dumps([asdict(trial) for trial in plan_for(slot)])),
                *(slot, json.dumps(link or {}), person),
            )
        return token

    def new_token(self, number: int) -> str:
        """For someone who comes back in another browser. The old one is then no longer theirs."""
        token = secrets.token_urlsafe(24)
        self._rows("UPDATE participants SET token_hash = ? WHERE number = ?", _hashed(token), number)
        return token

    def participants(self, token: str | None = None, *, person: str | None = None) -> list[Participant]:
        """The one with this token, or the one who is this person, or else all of them."""
        if token is not None:
            rows = self._rows(f"{_PARTICIPANTS} WHERE token_hash = ?", _hashed(token))
        else:
            rows = self._rows(f"{_PARTICIPANTS} WHERE ?1 IS NULL OR person = ?1 ORDER BY number", person)
        return [_participant(row) for row in rows]

    def participant(self, number: int) -> Participant:
        return _participant(self._rows(f"{_PARTICIPANTS} WHERE number = ?", number)[0])

    def places_taken(self, hold_minutes: float) -> int:
        """By those who have done every trial, and those who have been seen of late."""
        query = f"""SELECT COUNT(*) FROM ({_PARTICIPANTS})
            WHERE stopped = '' AND (answered = json_array_length(plan) OR quiet_minutes < ?)"""
        return int(self._rows(query, hold_minutes)[0][0])

    def stop(self, number: int, why: str) -> None:
        self._rows("UPDATE participants SET stopped = ? WHERE number = ?", why, number)

    def note_wrong_guess(self, number: int) -> int:
        """Returns how many they have made."""
        with self.transaction():
            self._rows("UPDATE participants SET wrong_guesses = wrong_guesses + 1 WHERE number = ?", number)
            return int(self._rows("SELECT wrong_guesses FROM participants WHERE number = ?", number)[0][0])

    def note_play(self, number: int, trial: int, clip: int) -> None:
        self._write(
            number, "INSERT INTO plays VALUES (?, ?, ?, 1) ON CONFLICT DO UPDATE SET count = count + 1", trial, clip
        )

    def played(self, number: int, trial: int) -> list[int]:
        return [
            row[0] for row in self._rows("SELECT clip FROM plays WHERE participant = ? AND trial = ?", number, trial)
        ]

    def answer(self, number: int, trial: int, answer: Any, scored: dict[str, Any], seconds: float | None) -> bool:
        """Keeps a trial's first answer. Returns whether that is this one."""
        self._write(
            number,
            "INSERT OR IGNORE INTO answers (participant, trial, answer, scored, seconds) VALUES (?, ?, ?, ?, ?)",
            *(trial, json.dumps(answer), json.dumps(scored), seconds),
        )
        kept = self._rows("SELECT answer FROM answers WHERE participant = ? AND trial = ?", number, trial)
        return [row[0] for row in kept] == [json.dumps(answer)]

    def answer_questions(self, number: int, part: Part, answers: dict[str, str]) -> None:
        self._write(number, "INSERT OR IGNORE INTO questionnaires VALUES (?, ?, ?)", part, json.dumps(answers))

    def answers(self) -> list[sqlite3.Row]:
        plays = "SELECT SUM(count) FROM plays WHERE participant = answers.participant AND trial = answers.trial"
        return self._rows(f"SELECT *, ({plays}) AS plays FROM answers ORDER BY participant, trial")

    def erase(self, number: int) -> None:
        """Only their number stays, so that it is never another's and the report can count them."""
        with self.transaction():
            for table in ("answers", "plays", "questionnaires"):
                self._rows(f"DELETE FROM {table} WHERE participant = ?", number)
            self._rows(
                "REPLACE INTO participants (number, token_hash, code, plan, stopped) VALUES (?1, ?1, '', '[]', ?2)",
                *(number, ERASED),
            )
        self._rows("VACUUM")  # an older release may have left copies in free pages

    def _write(self, number: int, query: str, *values: Any) -> None:
        """Of a participant, unless another process has just erased them."""
        with self.transaction() as db:
            seen = "UPDATE participants SET seen_at = CURRENT_TIMESTAMP WHERE number = ? AND stopped != ?"
            if db.execute(seen, (number, ERASED)).rowcount:
                db.execute(query, (number, *values))


def _hashed(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _participant(row: sqlite3.Row) -> Participant:
    trials = json.loads(row["plan"])
    return Participant(
        **{name: row[name] for name in ("number", "code", "answered", "person", "stopped", "joined_at", "seen_at")},
        plan=[Trial([Clip(*clip) for clip in each["clips"]], each["facts"], each["kind"]) for each in trials],
        link=json.loads(row["link"]),
        questionnaires=json.loads(row["questionnaires"]),
        quiet_minutes=float("inf") if row["quiet_minutes"] is None else row["quiet_minutes"],
    )
