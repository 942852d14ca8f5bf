"""The framing "body" on the routes and the socket. The player's tests of it are in player/."""

import io
import json
from base64 import b64encode

import av
import numpy as np
import pytest
from websockets.exceptions import InvalidStatus

from ttavs import Speech, Synthesizer
from ttavs.export.wav import pcm
from ttavs.head import HEADS, load_head
from ttavs.pipeline.performance import parameters_of
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.replay.timeline import parse_timeline

BODY = {"framing": "body", "head": "presenter-lite"}
QUERY = "framing=body&head=presenter-lite"
WAVE = '<gesture type="wave">你好！</gesture>'


def baps_of(chunks):
    return Speech.join(parse_timeline(json.dumps(chunk)) for chunk in chunks if chunk["frames"]).baps


def test_the_routes_give_the_baps_that_python_does_and_only_when_asked(client):
    text, wanted = '<expression type="anger">今天我们要讲三件大事，每一件都非常重要。</expression>', {}
    for beats in (True, False):
        wanted[beats] = Synthesizer(beats=beats, **BODY).synthesize(text).timeline()["baps"]
        assert (
            client.post("/v1/synthesize", json={"text": text, "beats": beats, **BODY}).json()["baps"] == wanted[beats]
        )
    assert wanted[True] != wanted[False]
    assert client.get(f"/v1/idle?seconds=2&{QUERY}").json() == Synthesizer(**BODY).idle(2).timeline()
    plain = client.post("/v1/synthesize", json={"text": WAVE}).json()
    assert ("baps" in plain, "framing" in plain["warnings"][0]) == (False, True)


def test_the_socket_gives_baps_for_text_and_for_sound(server, talk):
    synth, her = Synthesizer(**BODY), talk(f"{server.stream_url}?{QUERY}")
    speech = synth.synthesize(WAVE)
    her.send(WAVE, "end")
    assert np.array_equal(baps_of(her.rest()[0]), speech.baps)
    her.send('<gesture type="wave"/>')
    her.socket.send(json.dumps({"type": "audio", "audio": b64encode(pcm(speech)).decode(), "sample_rate": 24_000}))
    her.send("end")
    assert np.ptp(baps_of(her.rest()[0]), axis=0).max() > 50_000


def test_a_video_shows_the_body(client, gl):
    request = {"text": "好", "format": "mp4", "size": "96x96", "fps": 5, **BODY}
    first = next(av.open(io.BytesIO(client.post("/v1/synthesize", json=request).content)).decode(video=0))
    look = Look(HEADS[BODY["head"]], size=(96, 96), framing="body")
    resting = Renderer(look).draw(parameters_of(Synthesizer(**BODY).idle(0.1))[0])
    assert np.abs(first.to_ndarray(format="rgb24") - resting[..., :3].astype(int)).mean() < 6


def test_a_heads_file_has_its_body_only_when_asked(client, tmp_path):
    def downloaded(address):
        (tmp_path / "a.glb").write_bytes(client.get(f"/v1/heads/{address}").content)
        return load_head(tmp_path / "a.glb")

    assert downloaded("presenter-lite.glb?framing=body").body
    assert downloaded("presenter-lite.glb?cache=2").body is downloaded("bust.glb").body is None
    assert [each["name"] for each in client.get("/v1/heads").json()["heads"] if not each["body"]] == ["bust"]


def test_a_head_with_no_body_is_refused_everywhere(client, server, talk):
    asked = {"head": "bust", "framing": "body"}
    with pytest.raises(InvalidStatus) as refused:
        talk(f"{server.stream_url}?head=bust&framing=body")
    answers = [
        client.post("/v1/synthesize", json={"text": "好", **asked}),
        client.post("/v1/lipsync", data=asked, files={"audio": b"not even read"}),
        client.post("/v1/rtc", json={"sdp": "not even read", **asked}),
        client.get("/v1/idle", params=asked),
        client.get("/v1/heads/bust.glb?framing=body"),
    ]
    told = [(each.status_code, each.content) for each in answers]
    for status, body in [*told, (refused.value.response.status_code, refused.value.response.body)]:
        assert (status, '"bust" has no body' in json.loads(body)["error"]["message"]) == (400, True)
