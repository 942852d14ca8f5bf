"""`POST /v1/rtc`, with aiortc and Chromium as the peers. Every address is loopback."""

import asyncio
import json
import socket
import subprocess
import sys
from base64 import b64encode
from contextlib import asynccontextmanager, suppress

import aioice.ice
import httpx
import numpy as np
import pytest
from aiortc import RTCConfiguration, RTCIceGatherer, RTCIceServer, RTCPeerConnection, RTCSessionDescription
from aiortc.mediastreams import MediaStreamError
from scipy.signal import correlate
from starlette.testclient import TestClient

from benchmarks.isolated import isolated
from benchmarks.server import serving
from tests.ttavs.service.test_running import metric, until_active
from ttavs.export.wav import pcm
from ttavs.inputs.resampling import resampled
from ttavs.service.app import create_app
from ttavs.service.rtc.ice import with_allowed_candidates
from ttavs.service.settings import Settings

SMALL = {"size": "96x96", "fps": 20}
KEY = {"Authorization": "Bearer sesame"}


@pytest.fixture(autouse=True)
def own_side_on_loopback(monkeypatch, gl):
    monkeypatch.setattr(aioice.ice, "get_host_addresses", lambda **_: ["127.0.0.1"])


@pytest.fixture(scope="module")
def guarded(synth):
    limits = "--max-peers 1 --stall-timeout 6 --max-characters 50 --max-upload-bytes 300000"
    with serving("--api-key", "sesame", *limits.split()) as running:
        yield running
        assert "Traceback" not in running.output


@pytest.fixture
def udp():
    with socket.socket(type=socket.SOCK_DGRAM) as own:
        own.bind(("127.0.0.1", 0))
        yield own


class Watcher:
    def __init__(self, kinds=("audio", "video"), has_channel=True):
        self.connection, self.messages = RTCPeerConnection(RTCConfiguration([])), asyncio.Queue()
        self.frames, self._tasks = {"audio": [], "video": []}, []
        for kind in kinds:
            self.connection.addTransceiver(kind, "recvonly")
        if has_channel:
            self.channel = self.connection.createDataChannel("any name")
            self.channel.on("message", lambda message: self.messages.put_nowait(json.loads(message)))
        self.connection.on("track", lambda track: self._tasks.append(asyncio.create_task(self._take(track))))

    async def _take(self, track):
        with suppress(MediaStreamError):
            while True:
                self.frames[track.kind].append(await track.recv())

    async def offer(self):
        await self.connection.setLocalDescription(await self.connection.createOffer())
        return self.connection.localDescription.sdp

    def send(self, *messages):
        for message in messages:
            self.channel.send(json.dumps({"type": "text", "text": message} if isinstance(message, str) else message))

    async def rest(self):
        chunks = []
        while (message := await self.messages.get())["type"] == "chunk":
            chunks.append(message)
        return chunks, message

    async def more_frames(self, kind, count):
        wanted = len(self.frames[kind]) + count
        await until(lambda: len(self.frames[kind]) >= wanted)

    def likeness_to(self, speech):
        sound = np.concatenate([frame.to_ndarray()[0, ::2] for frame in self.frames["audio"]]).astype(float)
        wanted = resampled(speech.audio, speech.sample_rate, 48_000)
        at = correlate(sound, wanted, "valid").argmax()
        return np.corrcoef(sound[at : at + len(wanted)], wanted)[0, 1]


async def until(condition):
    while not condition():
        await asyncio.sleep(0.05)


@asynccontextmanager
async def watching(server, kinds=("audio", "video"), **options):
    her = Watcher(kinds)
    try:
        async with asyncio.timeout(180), httpx.AsyncClient(timeout=120, headers=KEY) as http:
            body = {"type": "offer", "sdp": await her.offer(), **SMALL, **options}
            answer = (await http.post(f"{server.url}/v1/rtc", json=body)).raise_for_status().json()
            await her.connection.setRemoteDescription(RTCSessionDescription(**answer))
            await until(lambda: her.channel.readyState == "open")
            yield her
    finally:
        await her.connection.close()


def an_offer(*arguments):
    async def make():
        offer = await (her := Watcher(*arguments)).offer()
        await her.connection.close()
        return offer

    return asyncio.run(make())


def test_she_speaks_text_then_follows_sound_and_is_done_when_it_has_been_played(server, synth):
    text, sound = '<expression type="joy">你好，爸爸妈妈！</expression>', synth.synthesize("明天见")

    async def converse():
        async with watching(server, background="#00b140") as her:
            audio = {"type": "audio", "audio": b64encode(pcm(sound)).decode(), "sample_rate": 24_000}
            her.send(text[:9], text[9:], {"type": "end"}, audio, {"type": "end"})
            first, second = await her.rest(), await her.rest()
            await her.more_frames("audio", 25)
            return her, first, second

    her, (chunks, done), (_, next_done) = asyncio.run(converse())
    assert (done, next_done) == ({"type": "done", "utterance": 1}, {"type": "done", "utterance": 2})
    assert ("".join(chunk["text"] for chunk in chunks), "audio" in chunks[0]) == (text, False)
    assert min(her.likeness_to(synth.synthesize(text)), her.likeness_to(sound)) > 0.8
    assert set(np.diff([frame.pts for frame in her.frames["audio"]])) == {960}
    pictures = np.array([frame.to_ndarray(format="rgb24") for frame in her.frames["video"]])
    assert pictures.shape[1:] == (96, 96, 3)
    assert np.abs(pictures[-1, 3, 3] - np.array([0, 0xB1, 0x40])).max() < 8
    assert np.ptp(pictures[:, 55:68, 42:54], axis=0).max() > 40
    until_active(server, "peers", 0)


def test_she_waves_with_a_body(server):
    async def converse():
        async with watching(server, ["video"], framing="body", head="presenter-lite", background="white") as her:
            await her.more_frames("video", 2)
            her.send('<gesture type="wave">你好</gesture>', {"type": "end"})
            return (await her.rest())[0], her.frames["video"]

    chunks, frames = asyncio.run(converse())
    beside_her_head = [frame.to_ndarray(format="gray")[10:40, :28].min() for frame in frames]
    assert all(chunk["baps"] for chunk in chunks)
    assert min(beside_her_head) < 200 < beside_her_head[0]


def test_cancel_silences_her_and_tells_what_was_heard(server):
    async def converse():
        async with watching(server, ["audio"]) as her:
            her.send("你好，" + "今天的天气真是不错，" * 40, {"type": "end"}, "还有一句", {"type": "end"})
            while (await her.messages.get())["offset"] < 1:
                pass
            her.send({"type": "cancel"})
            answers = [(await her.rest())[1] for _ in range(2)]
            await her.more_frames("audio", 50)
            assert her.messages.empty()
            assert max(np.abs(frame.to_ndarray()).max() for frame in her.frames["audio"][-10:]) < 30
            her.send("好", {"type": "end"})
            return [*answers, (await her.rest())[1]]

    first, second, third = asyncio.run(converse())
    assert (first["type"], first["heard"][:3], len(first["heard"]) < 100) == ("cancelled", "你好，", True)
    assert (second, third) == ({"type": "cancelled", "utterance": 2, "heard": ""}, {"type": "done", "utterance": 3})


def test_she_shows_the_idle_expression_that_is_sent_and_bad_messages_end_nothing(server):
    async def converse():
        async with watching(server, ["video"], life=False) as her:
            await her.more_frames("video", 5)
            her.send(
                {"type": "idle", "expression": "joi"}, {"type": "wave"}, {"type": "idle", "expression": "surprise"}
            )
            errors = [(await her.rest())[1]["error"] for _ in range(2)]
            before = her.frames["video"][-1].to_ndarray(format="gray").astype(int)
            await until(lambda: np.abs(her.frames["video"][-1].to_ndarray(format="gray") - before).max() > 60)
            return errors

    unknown, malformed = asyncio.run(converse())
    assert (unknown["code"], "joy" in unknown["message"], malformed["code"]) == ("bad_message", True, "bad_message")


def test_a_chunk_that_is_too_large_for_the_peer_is_still_spoken(server, monkeypatch):
    async def converse():
        async with watching(server, ["audio"], chat=True) as her:
            her.send(f"<think>{'想' * 3000}</think>好。", {"type": "end"})
            return [(await her.rest())[1] for _ in range(2)]

    monkeypatch.setattr("aiortc.rtcsctptransport.LOCAL_MAX_MESSAGE_SIZE", 8000)
    left_out, done = asyncio.run(converse())
    assert ("larger than" in left_out["error"]["message"], done["type"]) == (True, "done")


def test_keys_origins_and_limits_apply(guarded):
    url, offer = f"{guarded.url}/v1/rtc", an_offer()
    assert httpx.post(url, content=offer).status_code == 401
    assert httpx.post(url, content=offer, headers=KEY | {"Origin": "https://other.example"}).status_code == 403

    async def converse():
        async with watching(guarded) as her:
            refused = await asyncio.to_thread(httpx.post, url, content=offer, headers=KEY, timeout=60)
            assert (refused.status_code, refused.json()["error"]["code"]) == (503, "overloaded")
            her.send("好" * 51, {"type": "end"})
            assert (await her.rest())[1]["error"]["code"] == "over_limit"
            her.send(*[{"type": "audio", "audio": "AAAA" * 20_000, "sample_rate": 4000}] * 30)
            assert "300,000 bytes" in (await her.rest())[1]["error"]["message"]
            await until(lambda: her.channel.readyState == "closed")

    asyncio.run(converse())
    until_active(guarded, "peers", 0)


def test_a_peer_that_vanishes_in_mid_speech_frees_its_work(guarded, monkeypatch):
    async def lost(*_):
        pass

    async def converse():
        async with watching(guarded) as her:
            her.send("今天的天气真是不错，")
            await her.messages.get()
            assert metric(guarded, 'ttavs_active{kind="utterances"}') == 1
            monkeypatch.setattr(aioice.ice.Connection, "sendto", lost)
            await asyncio.to_thread(until_active, guarded, "peers", 0)
            assert metric(guarded, 'ttavs_active{kind="utterances"}') == 0

    asyncio.run(converse())


def test_an_offer_cannot_aim_the_server_at_an_address_and_one_that_never_connects_is_let_go(guarded, udp):
    candidate = f"a=candidate:1 1 udp 2130706431 127.0.0.1 {udp.getsockname()[1]} typ host\r\na=end-of-candidates"
    offer = an_offer().replace("a=end-of-candidates", candidate)
    answer = httpx.post(f"{guarded.url}/v1/rtc", params=SMALL, content=offer, headers=KEY, timeout=60)
    assert answer.headers["Content-Type"] == "application/sdp"
    assert {line.split()[4] for line in answer.text.splitlines() if "a=candidate" in line} == {"127.0.0.1"}
    until_active(guarded, "peers", 0)
    with pytest.raises(BlockingIOError):
        udp.recv(100, socket.MSG_DONTWAIT)


def test_with_an_ice_server_only_public_candidates_are_kept():
    hosts = ["10.0.0.1", "127.0.0.1", "169.254.0.1", "a.local", "::ffff:10.0.0.1", "224.0.0.1", "1.2.3.4"]
    lines = [f"a=candidate:1 1 udp 1 {host} 9 typ host\r\n" for host in hosts]
    assert with_allowed_candidates("".join(lines), Settings(ice_servers=("stun:own",))) == lines[-1]
    assert with_allowed_candidates("".join(lines), Settings()) == ""


def test_a_stun_server_is_asked_only_if_the_operator_names_it(synth, udp, monkeypatch):
    stun, offer = f"stun:127.0.0.1:{udp.getsockname()[1]}", an_offer()
    monkeypatch.setattr(RTCIceGatherer, "getDefaultIceServers", lambda *_: [RTCIceServer(stun)])
    with TestClient(create_app(Settings())) as client:
        assert client.post("/v1/rtc", params=SMALL, content=offer).status_code == 200
    with pytest.raises(BlockingIOError):
        udp.recv(100, socket.MSG_DONTWAIT)
    with TestClient(create_app(Settings(ice_servers=(stun,)))) as client:
        assert client.post("/v1/rtc", params=SMALL, content=offer).status_code == 200
    assert udp.recv(100, socket.MSG_DONTWAIT)[:2] == b"\0\1"  # a binding request


def test_bad_offers_are_refused_with_their_cause_and_hold_no_place(server, client):
    offer = an_offer()
    for body, status, words in [
        ("hello", 400, "SDP offer"),
        ({"sdp": "v=0"}, 400, "data channel"),
        ({"sdp": "v=0\r\nm=video"}, 400, "not valid SDP"),
        ({"sdp": an_offer(["video"], False)}, 400, "data channel"),
        ({"sdp": an_offer(["video", "video"])}, 400, "one video"),
        ({"sdp": offer.replace("recvonly", "sendonly")}, 400, "receive"),
        ({"sdp": offer.replace("a=ice-pwd", "a=x")}, 400, "cannot be answered"),
        ({"sdp": offer.replace("VP8", "VP3").replace("H264", "H261")}, 400, "VP8 or H.264"),
        ({"sdp": offer, "type": "answer"}, 422, "offer"),
        ({"sdp": offer, "sise": "64x64"}, 422, "sise"),
        ({"sdp": offer, "size": "65x64"}, 400, "even"),
        ({"sdp": offer, "size": "3840x2160"}, 413, "1920x1080"),
        ({"sdp": offer, "fps": 120}, 413, "60 frames"),
        ({"sdp": offer, "background": "README.md"}, 400, "colour"),
        ({"sdp": offer, "idle_expression": "joi"}, 400, "joy"),
    ]:
        answer = client.post("/v1/rtc", content=body if isinstance(body, str) else json.dumps(SMALL | body))
        assert (answer.status_code, words in answer.json()["error"]["message"]) == (status, True), answer.text
    until_active(server, "peers", 0)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--ice-server", "http://me:pa55@own"], "stun:HOST"),
        (["--ice-server", "stun:one", "--ice-server", "stun:two"], "at most one"),
    ],
)
def test_bad_flags_stop_the_server_from_starting(ttavs, flags, words):
    code, _, told = ttavs("serve", *flags)
    assert (code, words in told, "pa55" in told) == (2, True, False)


def test_chromium_shows_and_plays_the_example_page(synth, program):
    for name, package in (("chromium", "chromium"), ("ip", "iproute2"), ("unshare", "util-linux")):
        program(name, package)
    command = isolated([sys.executable, "-m", "benchmarks.rtc", "size=128x128&fps=20", "1"])
    figures = json.loads(subprocess.check_output(command, timeout=600))
    done, cancelled = figures["first answers"]
    assert (figures["size"], done["type"], cancelled["type"]) == ([128, 128], "done", "cancelled")
    assert cancelled["heard"].startswith("今天")
    assert figures["frames a second"] > 0
    assert figures["first sound, ms"]["least"] > 0
