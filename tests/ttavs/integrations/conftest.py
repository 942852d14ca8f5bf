import socket

import pytest

from benchmarks.server import serving
from tests.ttavs.integrations.script import KEY
from ttavs import Presenter


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    """Both frameworks can call a cloud. A try is stopped, and fails the test."""
    others = []

    def guard(owner, name, host_of):
        real = getattr(owner, name)

        def guarded(*arguments, **named):
            if (host := host_of(*arguments)) not in ("127.0.0.1", None):
                others.append(host)
                raise OSError(f"{host} is not for a test to contact.")
            return real(*arguments, **named)

        monkeypatch.setattr(owner, name, guarded)

    guard(socket, "getaddrinfo", lambda host, *_: host)
    guard(socket.socket, "connect", lambda _, address: address[0] if isinstance(address, tuple) else None)
    yield
    assert others == []


@pytest.fixture(scope="package")
def server(synth):
    with serving("--api-key", KEY) as running:
        yield running


@pytest.fixture
def shown(gl, monkeypatch):
    """Every frame that a presenter yields, with her idle expression at the time."""
    frames, real = [], Presenter.__aiter__

    async def noting(presenter):
        async for frame in real(presenter):
            frames.append((frame, presenter.idle_expression))
            yield frame

    monkeypatch.setattr(Presenter, "__aiter__", noting)
    return frames


@pytest.fixture
def no_voice_here(monkeypatch):
    """Call it, and speaking in this process fails from then on."""
    return lambda: monkeypatch.setattr("ttavs.voices.baker.Baker.speak", None)
