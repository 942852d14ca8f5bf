"""A real `ttavs serve` process on a free loopback port, for benchmarks and tests."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from tempfile import TemporaryFile
from typing import IO

import httpx


@dataclass(frozen=True, slots=True)
class Server:
    port: int
    process: subprocess.Popen[bytes]
    log: IO[bytes]

    @property
    def output(self) -> str:
        """All that it has printed so far."""
        return os.pread(self.log.fileno(), 2**24, 0).decode()

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    @property
    def stream_url(self) -> str:
        return f"ws://127.0.0.1:{self.port}/v1/stream"


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def answering(command: list[str], port: int, path: str = "/healthz") -> Iterator[Server]:
    """Runs a command until the block ends, which begins once `path` answers."""
    with TemporaryFile() as log, httpx.Client(timeout=60) as client:
        server = Server(port, subprocess.Popen(command, stdout=log, stderr=log), log)
        try:
            for _ in range(1200):
                if server.process.poll() is not None:
                    raise RuntimeError(server.output)
                try:
                    client.get(server.url + path, headers={"Connection": "close"})
                    break
                except httpx.TransportError:
                    time.sleep(0.1)
            yield server
        finally:
            server.process.terminate()
            server.process.wait()


@contextmanager
def serving(*options: str, port: int | None = None) -> Iterator[Server]:
    port = port or free_port()
    with answering([sys.executable, "-m", "ttavs", "serve", "--port", str(port), *options], port) as server:
        yield server
