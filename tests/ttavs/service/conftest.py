import json
from pathlib import Path

import httpx
import pytest
from websockets.sync.client import connect

from benchmarks.server import serving
from ttavs.head import HEADS, load_head
from ttavs.head.encoding import encode


@pytest.fixture(scope="session")
def server(synth, tmp_path_factory):
    """It also offers `bust`, a head that has no body, and the signs in signs.toml."""
    (bust := tmp_path_factory.mktemp("heads") / "bust.glb").write_bytes(
        encode(load_head(HEADS["presenter-lite"]).framed("head"))
    )
    with serving("--head", str(bust), "--signs", str(Path(__file__).with_name("signs.toml"))) as running:
        yield running
        assert "Traceback" not in running.output


@pytest.fixture(scope="session")
def strict(synth):
    """A server with a key, one other origin, and small limits."""
    limits = "--max-streams 2 --max-jobs 1 --max-sockets 3 --idle-timeout 3 --stall-timeout 1 --max-seconds 900"
    with serving("--api-key", "sesame", "--allow-origin", "https://app.example", *limits.split()) as running:
        yield running
        assert "Traceback" not in running.output
        assert "sesame" not in running.output


@pytest.fixture
def client(server):
    with httpx.Client(base_url=server.url, timeout=120) as opened:
        yield opened


class Talk:
    def __init__(self, url, **options):
        self.socket = connect(url, **options).__enter__()

    def send(self, *parts):
        """Each part is "end", "cancel", "flush", or text."""
        for part in parts:
            self.socket.send(
                json.dumps({"type": part} if part in ("end", "cancel", "flush") else {"type": "text", "text": part})
            )

    def next(self):
        return json.loads(self.socket.recv(60))

    def rest(self):
        """The chunks up to an utterance's last message, and that message."""
        chunks = []
        while (message := self.next())["type"] == "chunk":
            chunks.append(message)
        return chunks, message


@pytest.fixture
def talk():
    talks = []

    def begin(url, **options):
        talks.append(Talk(url, **options))
        return talks[-1]

    yield begin
    for each in talks:
        each.socket.close_timeout = 0.2
        each.socket.close()
