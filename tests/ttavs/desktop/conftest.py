import os
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.desk import screen, sound_card

QT = "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxkbcommon-x11-0 libglx-mesa0 libdbus-1-3"


@pytest.fixture(scope="session")
def display(program, gl, synth):
    program("Xvfb", f"xvfb {QT}")
    program("xdotool", f"xdotool {QT}")
    with screen() as environment:
        yield environment | {"LANGUAGE": "en"}


@pytest.fixture
def card(program, tmp_path_factory):
    program("pulseaudio", "pulseaudio libasound2-plugins libportaudio2")
    with sound_card(tmp_path_factory.mktemp("card")) as (environment, server):
        yield environment | {"CARD_PID": str(server.pid)}


@pytest.fixture
def no_card(tmp_path_factory):
    (path := tmp_path_factory.mktemp("alsa") / "conf").write_text("pcm.default { type hw card 31 }")
    return {"ALSA_CONFIG_PATH": str(path)}


@pytest.fixture
def scenario(display, tmp_path):
    """Runs a function of a file of scenarios in a process of its own, as Qt and PortAudio each start only once."""

    def run(name, file="scenarios.py", **environment):
        command = [sys.executable, Path(__file__).with_name(file), name]
        environment = os.environ | display | environment
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=240)
        assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr

    return run
