"""Each example of docs/dialog.md is run here, or is part of a file in examples/ that another test runs."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import av
import httpx
import pytest

from benchmarks.rtmp_server import MODULE, recording
from benchmarks.server import free_port, serving
from tests.ttavs.service.chat.mock_model import mock_model

ROOT = Path(__file__).parent.parent
_, *_PARTS = re.split(r"^## (.*)\n", (ROOT / "docs/dialog.md").read_text(encoding="utf-8"), flags=re.MULTILINE)
SECTIONS = dict(zip(_PARTS[::2], _PARTS[1::2], strict=True))
EXAMPLES = {name: re.search(r"```(\w+)\n(.*?)```", text, re.DOTALL).groups() for name, text in SECTIONS.items()}


def written_in(*languages):
    return [name for name, (language, _) in EXAMPLES.items() if language in languages]


@pytest.fixture(scope="module")
def server(synth):
    with mock_model() as model:
        _, _, _, *flags = shlex.split(EXAMPLES["No code"][1].replace("http://localhost:11434", model.url))
        with serving(*flags) as running:
            yield running


def test_no_example_goes_untried():
    assert EXAMPLES.keys() == {*written_in("python", "py", "js", "html"), "No code", "A streaming site"}


@pytest.mark.parametrize("name", written_in("python"))
def test_a_program_prints_what_its_comment_says(name, server, gl, capsys):
    program = EXAMPLES[name][1]
    exec(program.replace("127.0.0.1:8000", f"127.0.0.1:{server.port}"), {})
    assert capsys.readouterr().out == program.rpartition("# ")[2]


@pytest.mark.parametrize("name", written_in("py", "js", "html"))
def test_an_excerpt_is_from_its_file(name):
    whole = (ROOT / re.search(r"examples/[\w.]+", SECTIONS[name])[0]).read_text(encoding="utf-8")
    assert [line for line in EXAMPLES[name][1].splitlines() if line not in whole] == []


def test_the_server_of_the_chat_box_asks_the_model(server):
    answer = httpx.post(f"{server.url}/v1/chat", json={"messages": [{"role": "user", "content": "喂"}]}, timeout=60)
    assert "你好。" in answer.text


def test_the_piped_line_is_streamed(synth, gl, program, tmp_path):
    port, nginx = free_port(), program("nginx", "nginx-light")
    program(str(MODULE), "libnginx-mod-rtmp")
    command = EXAMPLES["A streaming site"][1].replace("./run", f"{shlex.quote(sys.executable)} -m")
    with recording(nginx, tmp_path, port):
        subprocess.run(command.replace(":1935", f":{port}"), shell=True, check=True, cwd=ROOT)
    with av.open(tmp_path / "KEY.flv") as movie:
        assert movie.streams.video[0].height == 720
        assert max(frame.to_ndarray().max() for frame in movie.decode(audio=0)) > 0.1
