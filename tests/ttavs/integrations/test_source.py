import asyncio
import subprocess
import sys
from http import HTTPStatus
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from websockets.asyncio.server import serve

from tests.ttavs.integrations.script import KEY, MIXED, QUICK, pcm, spoken, tokens
from ttavs import InputError, MachineError, Speech, Synthesizer
from ttavs.integrations.pipecat.tags import TagHider, shown
from ttavs.integrations.source import Source


async def fed(pieces):
    for piece in pieces:
        yield piece
        await asyncio.sleep(0.002)


async def joined(chunks):
    return Speech.join([chunk async for chunk in chunks])


def test_a_server_gives_the_speech_that_this_process_would(server):
    source = Source(server.url + "/v1/", KEY, chat=True, flush_after=0, **QUICK)
    got, wanted = asyncio.run(joined(source.speak(fed(tokens(MIXED))))), spoken(MIXED)
    assert np.abs(got.audio - wanted.audio).max() < 1e-3
    assert np.abs(got.faps - wanted.faps).max() <= 1
    assert [got.heard(time) for time in np.arange(0, 2, 0.1)] == [wanted.heard(time) for time in np.arange(0, 2, 0.1)]


def test_a_server_fits_the_gestures_to_the_named_head(server):
    options, text = {"head": "presenter-lite", "framing": "body"}, '<gesture type="salute">你好</gesture>'
    got = asyncio.run(joined(Source(server.url, KEY, **options).speak(fed([text]))))
    assert np.array_equal(got.baps, Synthesizer(**options).synthesize(text).baps)
    with pytest.raises(InputError, match='Unknown head "mine"'):
        asyncio.run(joined(Source(server.url, KEY, head="heads/mine.glb", framing="body").speak(fed("好"))))


def test_chunks_too_short_for_a_frame_come_back_with_none(server):
    sound = pcm(spoken("爸爸妈妈"), 8000)
    pieces = [sound[at : at + 320] for at in range(0, len(sound), 320)]
    got = asyncio.run(joined(Source(server.url, KEY, fps=5, framing="body").follow(fed(pieces), 8000)))
    wanted = Speech.join(Synthesizer(fps=5, framing="body").follow(sound, sample_rate=8000))
    assert (got.faps.shape, got.baps.shape) == (wanted.faps.shape, wanted.baps.shape)
    assert np.array_equal(got.audio, wanted.audio)


def test_the_servers_refusals_are_passed_on(server):
    with pytest.raises(InputError, match="nobody"):
        asyncio.run(joined(Source(server.url, KEY, voice="nobody").speak(fed("好"))))
    with pytest.raises(InputError, match="not a length of time"):
        asyncio.run(joined(Source(server.url, KEY).speak(fed('<break time="soon"/>'))))


@pytest.mark.parametrize(
    ("behaviour", "message"), [("redirect", "HTTP 307"), ("hang up", "cannot be reached"), ("babble", "not a chunk")]
)
def test_a_server_that_misbehaves_is_named(behaviour, message):
    paths = []

    def greet(connection, request):
        paths.append(request.path)
        if behaviour == "redirect":
            (response := connection.respond(HTTPStatus.TEMPORARY_REDIRECT, "")).headers["Location"] = "/elsewhere"
            return response
        return None

    async def answer(connection):
        if behaviour == "babble":
            await connection.send('{"type": "chunk"}')

    async def ask():
        async with serve(answer, "127.0.0.1", 0, process_request=greet) as mock:
            await joined(Source(f"http://127.0.0.1:{mock.sockets[0].getsockname()[1]}", KEY).speak(fed("好")))

    with pytest.raises(MachineError, match=message):
        asyncio.run(ask())
    assert len(paths) == 1


@pytest.mark.parametrize(
    ("url", "key", "options", "message"),
    [
        ("127.0.0.1:8000", None, {}, "such as http"),
        ("http://127.0.0.1:8000?api_key=secret", None, {}, "no key or query"),
        ("http://127.0.0.1:8000", "key\n", {}, "one line"),
        ("http://127.0.0.1:8000", None, {"lexicon": "mine.txt"}, "ttavs serve --lexicon"),
        ("http://127.0.0.1:8000", None, {"rate": 9}, "rate is from"),
        (None, "key", {}, "needs the url"),
    ],
)
def test_bad_arguments_are_refused_at_once(url, key, options, message):
    with pytest.raises(InputError, match=message):
        Source(url, key, **options)


@given(st.lists(st.integers(0, 40)))
def test_a_filter_sees_no_tag_wherever_the_text_is_cut(cuts):
    text, hider = 'a < b<break time="5ms"/>c > d</s>e', TagHider()
    edges = [0, *sorted(cuts), 40]
    hidden = "".join(hider.hidden(text[start:end]) for start, end in pairwise(edges))
    assert shown(hidden) == text
    assert "".join(filter(str.isascii, hidden)).replace("<", "") == "a  bc > de"


@pytest.mark.parametrize("framework", ["pipecat", "livekit"])
def test_a_missing_extra_is_named(framework):
    program = f"import sys; sys.modules['{framework}'] = None; import ttavs.integrations.{framework}"
    complaint = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr
    assert f'pip install ".[{framework}]"' in complaint.splitlines()[-1]
