"""`ttavs live` against nginx's RTMP module."""

import asyncio
import os
import signal
import ssl
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from threading import Thread

import av
import numpy as np
import pytest
from scipy.signal import correlate

from benchmarks.rtmp_server import MODULE, recording
from benchmarks.server import free_port
from ttavs.inputs.recording import read_recording
from ttavs.inputs.resampling import resampled

SMALL = ("--size", "128x128", "--fps", "20")


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def nginx(program, port, synth, gl):
    path = program("nginx", "nginx-light")
    program(str(MODULE), "libnginx-mod-rtmp")
    return partial(recording, path, port=port)


@contextmanager
def running(*arguments):
    command = [sys.executable, "-m", "ttavs", "live", *arguments, *SMALL]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8", bufsize=1) as live:
        try:
            yield live
        finally:
            live.kill()


def place_of(text, path, synth):
    """When the speech starts in the file, and how alike they are there."""
    (sound, rate), speech = read_recording(path), synth.synthesize(text)
    wanted = resampled(speech.audio, speech.sample_rate, rate)
    at = correlate(sound, wanted, "valid").argmax()
    return at / rate, np.corrcoef(sound[at : at + len(wanted)], wanted)[0, 1]


def test_she_speaks_the_lines_in_order_and_leaves_out_a_bad_one(ttavs, nginx, port, synth, tmp_path):
    script = '大家好，欢迎来到直播间！\r\n\r\n<expression type="joi">好</expression>\r\n我们明天再见。'.encode("gbk")
    with nginx(tmp_path / "server"):
        code, out, told = ttavs("live", f"rtmp://127.0.0.1:{port}/live/s3cret", *SMALL, stdin=script)
    assert (code, out, "s3cret" in told) == (0, "", False)
    assert 'warning: Line 3 is left out: Unknown expression "joi"' in told
    path = tmp_path / "server" / "s3cret.flv"
    first, second = (place_of(text, path, synth) for text in ("大家好，欢迎来到直播间！", "我们明天再见。"))
    assert 0.9 < first[0] < second[0]
    assert min(first[1], second[1]) > 0.98
    with av.open(path) as movie:
        video, audio = movie.streams.video[0], movie.streams.audio[0]
        assert (video.name, video.width, audio.name, audio.sample_rate, audio.channels) == (
            "h264",
            128,
            "aac",
            48000,
            2,
        )
        frames = list(movie.decode(video))
    assert np.diff([frame.time for frame in frames if frame.key_frame]).min() >= 1.99
    assert sum(frame.key_frame for frame in frames) >= 2
    assert np.ptp([frame.to_ndarray(format="gray") for frame in frames], axis=0).max() > 60


def test_she_waits_for_a_server_that_has_gone_and_loses_no_line(nginx, port, synth, tmp_path):
    with ExitStack() as first_server:
        first_server.enter_context(nginx(tmp_path / "first"))
        with running(f"rtmp://127.0.0.1:{port}/live/key") as live:
            assert live.stderr.readline() == f"Live on rtmp://127.0.0.1:{port}.\n"
            first_server.close()
            assert "Trying again in 1 s" in live.stderr.readline()
            print("我们回来了。", file=live.stdin)
            assert "Trying again in 2 s" in live.stderr.readline()
            with nginx(tmp_path / "second"):
                live.stdin.close()
                assert live.wait(120) == 0
    assert place_of("我们回来了。", tmp_path / "second" / "key.flv", synth)[1] > 0.98


def test_she_idles_while_no_line_comes_and_ctrl_c_ends_it_cleanly(nginx, port, tmp_path):
    path = tmp_path / "server" / "key.flv"
    with nginx(path.parent), running(f"rtmp://127.0.0.1:{port}/live/key") as live:
        while live.poll() is None and not (path.exists() and path.stat().st_size > 20_000):
            time.sleep(0.1)
        live.send_signal(signal.SIGINT)
        assert live.wait(120) == 130
        assert "Traceback" not in live.stderr.read()
    assert np.abs(read_recording(path)[0]).max() < 1e-4


@pytest.mark.parametrize("place", ["locked", "unknown"])
def test_a_refusal_names_the_server_and_never_the_key(ttavs, nginx, port, tmp_path, place):
    with nginx(tmp_path / "server"):
        code, _, told = ttavs("live", *SMALL, TTAVS_LIVE_URL=f"rtmp://me:pa55@127.0.0.1:{port}/{place}/s3cret")
    assert (code, told.count("\n"), "s3cret" in told, "pa55" in told) == (1, 1, False, False)
    assert told.startswith(f"error: Cannot stream to rtmp://127.0.0.1:{port} (")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["out.flv"], "rtmp://HOST/APP/KEY"),
        (["rtmp://127.0.0.1:x/a/b"], "rtmp://HOST/APP/KEY"),
        (["URL", "--size", "127x128"], "even"),
        (["URL", "--background", "transparent"], "transparent"),
        (["URL", "--encoding", "klingon"], "Unknown encoding"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_sent(ttavs, port, arguments, words):
    code, _, told = ttavs("live", *(each.replace("URL", f"rtmp://127.0.0.1:{port}/a/b") for each in arguments))
    assert (code, words in told) == (2, True)


@contextmanager
def tls_in_front_of(port, certificate):
    async def pipe(reader, writer):
        with suppress(OSError):
            while data := await reader.read(2**16):
                writer.write(data)
        writer.close()

    async def connect(reader, writer):
        inner_reader, inner_writer = await asyncio.open_connection("127.0.0.1", port)
        await asyncio.gather(pipe(reader, inner_writer), pipe(inner_reader, writer))

    (context := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(certificate, certificate.with_suffix(".key"))
    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(asyncio.start_server(connect, "127.0.0.1", 0, ssl=context))
    (thread := Thread(target=loop.run_forever)).start()
    try:
        yield server.sockets[0].getsockname()[1]
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        server.close()


def test_rtmps_gives_the_key_only_to_a_server_that_it_trusts(ttavs, nginx, port, program, tmp_path):
    certificate, recorded = tmp_path / "own.pem", tmp_path / "server" / "key.flv"
    making = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout own.key -out own.pem"
    subprocess.run([program("openssl", "openssl"), *making.split()], cwd=tmp_path, check=True, capture_output=True)
    with nginx(recorded.parent), tls_in_front_of(port, certificate) as outer:
        live = partial(ttavs, "live", f"rtmps://localhost:{outer}/live/key", *SMALL)
        assert (live(SSL_CERT_FILE="")[0], recorded.exists()) == (1, False)
        assert (live(SSL_CERT_FILE=os.fspath(certificate))[0], recorded.exists()) == (0, True)
