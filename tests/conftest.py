import os
import subprocess
import sys

import pytest
from hypothesis import settings

from ttavs import MachineError, Synthesizer
from ttavs.head import load_head
from ttavs.render.context import describe_gl

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--regenerate", action="store_true", help="redraw the reference pictures")


@pytest.fixture(scope="session")
def need():
    """Calls something that a machine may lack. That skips the test at a desk, and fails it in CI."""

    def call(function, *arguments):
        try:
            return function(*arguments)
        except MachineError as error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))

    return call


@pytest.fixture(scope="session")
def synth(need):
    synthesizer = Synthesizer()
    need(synthesizer.synthesize, "好")
    return synthesizer


@pytest.fixture(scope="session")
def gl(need):
    return need(describe_gl)


@pytest.fixture(scope="session")
def head():
    return load_head()


@pytest.fixture
def ttavs(tmp_path):
    """Runs the real command in an empty folder."""

    def run(*arguments, stdin=b"", **environment):
        command = [sys.executable, "-m", "ttavs", *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, input=stdin, capture_output=True, env=os.environ | environment)
        return done.returncode, done.stdout.decode(), done.stderr.decode()

    return run
