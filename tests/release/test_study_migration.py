"""A study's database of a release goes to today's version whole, or not at all."""

import sqlite3
import subprocess
import sys
from contextlib import closing

from starlette.testclient import TestClient

from eval.study.definition import load_study
from eval.study.responses import from_study
from eval.study.schema import VERSION
from eval.study.server import create_app
from eval.study.store import Store

# A cache of one page makes SQLite write into the file before it commits, so the journal has work to do.
KILLED = """
import os, signal, sys
from itertools import count
from pathlib import Path
from eval.study import schema

def connected(path, connect=schema._connected):
    db, statements = connect(path), count()
    db.execute("PRAGMA cache_size = 1")
    db.set_trace_callback(lambda _: next(statements) == int(sys.argv[2]) and os.kill(os.getpid(), signal.SIGKILL))
    return db

schema._connected = connected
schema.opened(Path(sys.argv[1]), is_copy=False)
"""


def contents(path):
    with closing(sqlite3.connect(path)) as db:
        return db.execute("PRAGMA user_version").fetchone()[0], list(db.iterdump())


def test_a_migration_that_is_killed_at_any_statement_leaves_the_old_database(stored, tmp_path):
    (folder := tmp_path / "mos").mkdir()
    original, path = stored / "mos/answers.sqlite", folder / "answers.sqlite"
    before, rows, journals = contents(original), from_study(stored / "mos").rows, 0
    for statement in range(100):
        path.write_bytes(original.read_bytes())
        if not subprocess.run([sys.executable, "-c", KILLED, path, str(statement)]).returncode:
            break
        journals += (folder / "answers.sqlite-journal").exists()
        assert from_study(folder).rows == rows
        assert contents(path) == before
        assert len(Store(folder).participants()) == 4
    assert (before[0], contents(path)[0], from_study(folder).rows) == (1, VERSION, rows)
    assert journals > 8


def test_reading_leaves_the_file_as_it_is_and_serving_changes_no_figure_or_rule(stored):
    folder = stored / "preference"
    written, before = (folder / "answers.sqlite").read_bytes(), from_study(folder)
    assert (folder / "answers.sqlite").read_bytes() == written
    client = TestClient(create_app(load_study(folder), folder))
    after = from_study(folder)
    assert (after.rows, after.excluded, after.sound_check_tries) == (before.rows, before.excluded, None)
    client.post("/api/join", json={})
    client.post("/api/play", json={"trial": 0, "clip": 0})
    asked = Store(folder).participant(5).plan[0].facts["asked"]
    answers = [client.post("/api/answer", json={"trial": 0, "answer": each}) for each in [asked % 5 + 1] * 4 + [asked]]
    assert answers[-1].json()["trial"] == 1
