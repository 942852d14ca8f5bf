"""Signing on the routes and the socket."""

import io
from base64 import b64encode, encodebytes
from dataclasses import replace
from pathlib import Path

import av
import httpx
import pytest

from expressions import Repertoire
from expressions.signs import NOTICE
from ttavs import Synthesizer
from ttavs.pipeline.messages import encode
from ttavs.text.phrase import Phrase, Signed

OWN = Path(__file__).with_name("signs.toml")
TEXT = "打电话，去北京"


def names(timeline):
    return [each["name"] for each in timeline["signs"]]


def message_of(signs, *, keys=1, text="好"):
    sign = Repertoire().signs.named("老师")
    sign = replace(sign, movement=replace(sign.movement, keys=sign.movement.keys[:1] * keys))
    return b64encode(encode([Phrase(signs=(Signed(sign, text, (0, 0)),) * signs)])).decode()


def test_a_text_is_signed_as_python_signs_it_with_the_operators_dictionary(client):
    options = {"head": "presenter-lite", "rate": 2, "fps": 10, "seed": 3}
    timeline = client.post("/v1/sign", json={"text": TEXT, **options}).json()
    wanted = Synthesizer(signs=OWN, framing="body", **options).sign(TEXT)
    assert names(timeline) == [each.name for each in wanted.signs]
    assert (timeline["baps"], timeline["faps"]) == (wanted.timeline()["baps"], wanted.timeline()["faps"])
    assert (names(timeline)[0], "B-E-I-J-I-NG" in timeline["warnings"][0], "audio" in timeline) == ("电话", True, False)


def test_signs_come_as_captions_and_as_a_message_that_the_route_plays(client):
    captions = client.post("/v1/sign", json={"text": TEXT, "format": "vtt"})
    assert ("打电话" in captions.text, "X-Warnings" in captions.headers) == (True, True)
    message = client.post("/v1/sign", json={"text": TEXT, "format": "signs"}).content
    played = client.post("/v1/sign", json={"message": encodebytes(message).decode()}).json()
    assert names(played) == names(client.post("/v1/sign", json={"text": TEXT}).json())


def test_a_video_of_signs_has_captions(client, gl):
    video = client.post("/v1/sign", json={"text": "好", "format": "mp4", "size": "64x64", "fps": 2}).content
    assert {"video", "subtitle"} <= {each.type for each in av.open(io.BytesIO(video)).streams}


def test_she_signs_while_she_speaks_on_the_route_and_the_socket(client, server, talk):
    text, her = "请<sign>打电话</sign>", talk(f"{server.stream_url}?framing=body")
    her.send(text, "end")
    streamed = [each for chunk in her.rest()[0] for each in chunk["signs"]]
    assert streamed == client.post("/v1/synthesize", json={"text": text, "framing": "body"}).json()["signs"]
    assert [each["name"] for each in streamed] == ["电话"]


def test_the_dictionary_is_listed_with_the_notice(client):
    listed = client.get("/v1/signs").json()
    by_name = {each.pop("name"): each for each in listed["signs"]}
    assert by_name["电话"] == {
        "words": ["电话", "打电话"],
        "letter": "",
        "concept": "telephone",
        "description": "The thumb and little finger are held to the cheek.",
        "language": "csl",
    }
    assert (by_name["letter-zh"]["letter"], listed["notice"]) == ("zh", NOTICE)
    paths = client.get("/openapi.json").json()["paths"]
    assert NOTICE in paths["/v1/sign"]["post"]["description"]
    assert NOTICE in paths["/v1/signs"]["get"]["description"]


@pytest.mark.parametrize(
    ("asked", "status", "cause"),
    [
        ({}, 400, "either a text"),
        ({"text": "好", "message": ""}, 400, "either a text"),
        ({"message": "好"}, 400, "not base64"),
        ({"message": ""}, 400, "not a message"),
        ({"message": message_of(1)[:20]}, 400, "damaged"),
        ({"text": '<sign name="nothing"/>'}, 400, "Unknown sign"),
        ({"text": "好", "head": "bust"}, 400, "has no body"),
        ({"text": "好", "signs": "mine.toml"}, 422, "signs"),
        ({"text": "好" * 5001}, 413, "5,000 characters"),
        ({"text": "装" * 250, "rate": 0.25}, 413, "signing is over the limit of 1200 s"),
        ({"message": message_of(5000)}, 413, "signing is over the limit of 1200 s"),
        ({"message": message_of(2, keys=201)}, 413, "400 key frames"),
        ({"message": message_of(1, text="a" * 100_000)}, 413, "0.1 MB"),
    ],
)
def test_a_bad_or_long_request_is_refused_with_its_cause(client, asked, status, cause):
    response = client.post("/v1/sign", json=asked)
    assert (response.status_code, cause in response.json()["error"]["message"]) == (status, True)


def test_long_signing_is_refused_before_it_is_spoken(client):
    asked = {"text": f"<sign>{'装' * 250}</sign>", "framing": "body", "rate": 0.25}
    assert "signing is over the limit" in client.post("/v1/synthesize", json=asked).json()["error"]["message"]


def test_the_routes_need_the_key(strict):
    assert httpx.get(f"{strict.url}/v1/signs").status_code == 401
    assert httpx.post(f"{strict.url}/v1/sign", json={"text": "好"}).status_code == 401
