"""The tables of a study's database, and the steps from each version of them to the next."""

import sqlite3
from contextlib import closing
from pathlib import Path

from ttavs.errors import InputError

# A step is never changed once it has been released.
_STEPS = [
    """
    CREATE TABLE study (name TEXT PRIMARY KEY, json TEXT NOT NULL);
    CREATE TABLE participants (
        number INTEGER PRIMARY KEY, token_hash TEXT NOT NULL UNIQUE, code TEXT NOT NULL, plan TEXT NOT NULL);
    CREATE TABLE plays (
        participant INTEGER, trial INTEGER, clip INTEGER, count INTEGER NOT NULL,
        PRIMARY KEY (participant, trial, clip));
    CREATE TABLE answers (
        participant INTEGER, trial INTEGER, answer TEXT NOT NULL, scored TEXT NOT NULL, seconds REAL,
        answered_at TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP, PRIMARY KEY (participant, trial))
    """,
    """
    ALTER TABLE participants ADD slot INTEGER;
    ALTER TABLE participants ADD link TEXT NOT NULL DEFAULT '{}';
    ALTER TABLE participants ADD person TEXT;
    ALTER TABLE participants ADD stopped TEXT NOT NULL DEFAULT '';
    ALTER TABLE participants ADD wrong_guesses INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE participants ADD joined_at TEXT;
    ALTER TABLE participants ADD seen_at TEXT;
    CREATE UNIQUE INDEX one_each ON participants (person);
    UPDATE participants SET slot = number, seen_at = (SELECT MAX(answered_at) FROM answers WHERE participant = number);
    CREATE TABLE questionnaires (
        participant INTEGER, part TEXT, answers TEXT NOT NULL, PRIMARY KEY (participant, part))
    """,
]
VERSION = len(_STEPS)


def opened(path: Path, *, is_copy: bool) -> sqlite3.Connection:
    """At today's version. Each statement is a transaction, unless one is begun."""
    try:
        db = _connected(":memory:" if is_copy else path)
        if is_copy:
            with closing(_connected(path)) as original:
                original.backup(db)
        db.row_factory = sqlite3.Row
        # With the default journal, the one file holds everything, and can be copied as it is.
        db.execute("PRAGMA synchronous = EXTRA")
        db.execute("PRAGMA secure_delete = ON")
        if _version_of(db) > VERSION:
            raise InputError(f"{path} has version {_version_of(db)}, and this ttavs reads up to version {VERSION}.")
        if _version_of(db) < VERSION:
            _migrate(db)
    except sqlite3.Error as error:
        raise InputError(f"Cannot open {path}: {error}.") from None
    return db


def _connected(path: Path | str) -> sqlite3.Connection:
    return sqlite3.connect(path, timeout=30, check_same_thread=False, isolation_level=None)


def _version_of(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def _migrate(db: sqlite3.Connection) -> None:
    """In one transaction, so a process that is killed leaves the old version whole."""
    db.execute("BEGIN IMMEDIATE")
    with db:
        for step in _STEPS[_version_of(db) :]:  # asked again, as another process may have come first
            for statement in step.split(";"):
                db.execute(statement)
        db.execute(f"PRAGMA user_version = {VERSION}")
