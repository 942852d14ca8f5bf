import base64
import io
import json
import subprocess
import sys
import wave
from urllib.parse import unquote

import av
import numpy as np
import openai
import pytest

from expressions import BASIC
from ttavs import Synthesizer
from ttavs.export import FORMATS
from ttavs.export.wav import pcm
from ttavs.head import DEFAULT_HEAD
from ttavs.head.encoding import encode

TEXT = '你好，<expression type="joy">很高兴见到你。</expression>'


def test_json_holds_the_timeline_and_sound_that_python_gives(client):
    body = client.post("/v1/synthesize", json={"text": TEXT, "fps": 25, "seed": 3}).json()
    speech = Synthesizer(fps=25, seed=3).synthesize(TEXT)
    with wave.open(io.BytesIO(base64.b64decode(body.pop("audio")))) as sound:
        assert sound.readframes(-1) == pcm(speech)
    assert body == speech.timeline()
    assert client.post("/v1/synthesize", json={"text": TEXT, "fps": 25, "seed": 3, "audio": False}).json() == body


def test_a_video_comes_as_its_file_with_its_warnings(client, gl):
    response = client.post("/v1/synthesize", json={"text": "好안", "format": "mp4", "size": "96x64"})
    assert response.headers["content-type"] == "video/mp4"
    assert "안" in json.loads(unquote(response.headers["x-warnings"]))[0]
    frames = list(av.open(io.BytesIO(response.content)).decode(video=0))
    assert (frames[0].width, frames[0].height, len(frames) > 20) == (96, 64, True)


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ({}, 422, "text"),
        ({"text": 5}, 422, "text"),
        ({"text": "好", "fsp": 25}, 422, "fsp"),
        ({"text": "好", "fps": 0}, 422, "fps"),
        ({"text": "好", "voice": "bakr"}, 400, 'Did you mean "baker"'),
        ({"text": "好", "head": str(DEFAULT_HEAD)}, 400, "Unknown head"),
        ({"text": "好", "format": "mp4", "background": "docs/pictures/web.png"}, 400, "colour"),
        ({"text": "好", "format": "avi"}, 400, "avi"),
        ({"text": "好", "format": "mp4", "size": [101, 100]}, 400, "even"),
        ({"text": "好", "format": "mp4", "size": [8000, 8000]}, 413, "3840"),
        ({"text": '<break time="60s"/>' * 2, "format": "png"}, 413, "plot"),
        ({"text": "好" * 5001}, 413, "5,000"),
        ({"text": "好" * 100_000}, 413, "bytes"),
        ({"text": '<break time="60s"/>' * 21}, 413, "1200"),
        ({"text": '<expression type="\ud800">'}, 400, "Unknown expression"),
        ('{"text": ', 422, "JSON"),
        ('{"text": "好", "fps": NaN}', 422, "fps"),
    ],
)
def test_bad_input_is_a_4xx_that_names_its_cause(client, body, status, cause):
    content = body if isinstance(body, str) else json.dumps(body)
    response = client.post("/v1/synthesize", content=content, headers={"Content-Type": "application/json"})
    assert response.status_code == status
    assert cause in response.json()["error"]["message"]


def test_a_markup_error_has_its_place(client):
    error = client.post("/v1/synthesize", json={"text": '好\n<expression type="joi">好</expression>'}).json()["error"]
    assert (error["code"], error["line"], error["column"]) == ("bad_markup", 2, 13)


def test_what_is_on_offer(client, head):
    assert [voice["name"] for voice in client.get("/v1/voices").json()["voices"] if voice["default"]] == ["baker"]
    assert [each["name"] for each in client.get("/v1/expressions").json()["expressions"] if each["basic"]] == [*BASIC]
    assert client.get(client.get("/v1/heads").json()["heads"][0]["url"]).content == encode(head.framed("head"))
    assert client.get("/v1/idle?seconds=2&seed=4").json() == Synthesizer(seed=4).idle(2).timeline()
    assert 'ttavs_requests_total{route="/v1/voices",status="200"}' in client.get("/metrics").text
    for missing in ("/v1/heads/nobody.glb", "/nowhere"):
        assert client.get(missing).json()["error"]["code"] == "not_found"


def test_users_text_stays_out_of_the_log(client, server):
    client.post("/v1/synthesize?note=密码", json={"text": "密码<s>"})
    client.get("/v1/voices")
    assert "POST /v1/synthesize 400" in server.output
    assert "密码" not in unquote(server.output)


@pytest.mark.parametrize("name", ["mp3", "opus", "aac", "flac", "wav", "pcm"])
def test_the_openai_client_gets_every_format(server, synth, name):
    api = openai.OpenAI(base_url=f"{server.url}/v1", api_key="unused")
    content = api.audio.speech.create(model="tts-1", voice="alloy", input=TEXT, response_format=name).content
    options = {"format": "s16le", "options": {"sample_rate": "24000"}} if name == "pcm" else {}
    frames, resampler = av.open(io.BytesIO(content), **options).decode(audio=0), av.AudioResampler("flt", "mono", 24000)
    heard = np.concatenate([each.to_ndarray()[0] for frame in frames for each in resampler.resample(frame)])
    expected = synth.synthesize(TEXT).audio
    assert len(heard) == pytest.approx(len(expected), abs=3000)
    assert np.correlate(heard[:16000], expected[2000:12000]).max() > 0.9 * np.square(expected[2000:12000]).sum()


def test_the_openai_client_streams_events_sets_speed_and_understands_errors(server):
    speech = openai.OpenAI(base_url=f"{server.url}/v1", api_key="unused").audio.speech
    request = {"model": "gpt-4o-mini-tts", "voice": "baker", "response_format": "pcm", "instructions": "calm"}
    with speech.with_streaming_response.create(input=TEXT, speed=1.5, stream_format="sse", **request) as response:
        *deltas, last = (json.loads(line.removeprefix("data: ")) for line in response.iter_lines() if line)
    sound = b"".join(base64.b64decode(each["audio"]) for each in deltas)
    assert (len(sound), last["type"]) == (len(pcm(Synthesizer(rate=1.5).synthesize(TEXT))), "speech.audio.done")
    with pytest.raises(openai.BadRequestError, match="Unknown voice"):
        speech.create(input="好", **request | {"voice": "nobody"})


def test_schemathesis_finds_the_service_true_to_its_openapi_document(server, tmp_path):
    # Markup, names and sizes have rules that a schema cannot hold, so a request that fits it may still be refused.
    options = "--seed 1 --max-examples 20 --phases examples,fuzzing --exclude-checks positive_data_acceptance"
    options += " --request-timeout 120"  # one example is a video, which gives way to all else on a busy machine
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json", *options.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "14 selected / 14 total" in done.stdout


def test_an_uploaded_recording_is_acted_to(client, tmp_path):
    (said := Synthesizer("espeak").synthesize("你好，朋友")).save(tmp_path / "a.flac")
    files = {"audio": (tmp_path / "a.flac").read_bytes()}
    body = client.post("/v1/lipsync", data={"text": "你好，朋友", "fps": "25"}, files=files).json()
    assert (body["voice"], body["sample_rate"], body["fps"]) == ("recording", 22_050, 25)
    assert body["syllables"][2]["start"] == pytest.approx(said.syllables[2].start, abs=0.07)
    refused = client.post("/v1/lipsync", data={"text": "好"}, files={"audio": b"#EXTM3U\nother.mp3"})
    assert (refused.status_code, "not WAV" in refused.text) == (400, True)


@pytest.mark.parametrize("name", [name for name, each in FORMATS.items() if not each.is_drawn and name != "json"])
def test_the_service_gives_the_files_that_python_does(client, tmp_path, name):
    text, framing = ("<sign>你好</sign>", "body") if name == "signs" else ("你好", "head")
    Synthesizer(framing=framing).synthesize(text).save(tmp_path / "a", format=name)
    response = client.post("/v1/synthesize", json={"text": text, "format": name, "framing": framing})
    assert response.headers["content-type"].startswith(FORMATS[name].media_type)
    assert len(response.content) == pytest.approx((tmp_path / "a").stat().st_size, rel=0.02)
