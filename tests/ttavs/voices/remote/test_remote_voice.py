import io
import pickle
import traceback
from email.utils import formatdate
from time import monotonic, time

import numpy as np
import pytest

from ttavs import InputError, MachineError, Synthesizer
from ttavs.export.compressed import encoding
from ttavs.inputs.resampling import resampled

TEXT = "今天天气很好。"
COUNTING = ["第一句话。", "第二句话。", "第三句话。", "第四句话。", "第五句话。", "第六句话。"]


def say(text=TEXT, **options):
    return Synthesizer(voice="openai:小雅", **options).synthesize(text)


def starts(speech):
    return np.array([each.start for each in speech.syllables])


def test_the_request_is_openais_and_the_name_goes_only_into_its_body(mock, monkeypatch):
    monkeypatch.setenv("TTAVS_OPENAI_MODEL", "cosy")
    monkeypatch.setenv("HTTP_PROXY", f"http://{mock.host}")  # which would make the path a whole address
    speech = Synthesizer(voice="openai:../a b?c", rate=1.25).synthesize("你好！")
    (asked,) = mock.asked
    assert (asked.path, asked.headers["Authorization"]) == ("/v1/audio/speech", f"Bearer {mock.key}")
    order = {"model": "cosy", "voice": "../a b?c", "input": "你好！", "speed": 1.25, "response_format": "wav"}
    assert (asked.order, speech.voice, speech.warnings) == (order, "openai:../a b?c", ())


@pytest.mark.parametrize(
    ("written", "sent"),
    [
        ("涨了3.5%、跌了2元？", "涨了百分之三点五、跌了两元？"),
        ("用iPhone连WiFi玩儿。", "用iPhone连WiFi玩儿。"),
        ("Don't go go now!", "Don't go go now!"),
        ('<sub alias="世贸">WTO</sub>的<gesture type="nod">GDP</gesture>', "世贸的GDP"),
    ],
)
def test_the_server_gets_the_words_as_they_are_read(mock, written, sent):
    say(written)
    assert mock.texts == [sent]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ('<prosody pitch="+20%">你好</prosody>', "cannot change its pitch"),
        ('<prosody rate="300%">你好</prosody>', "keeps its rate between 50% and 200%"),
        ('这个字念<phoneme alphabet="py" ph="hang2">行</phoneme>走', "may not say 行 as hang2"),
    ],
)
def test_what_a_server_cannot_be_told_gives_a_warning(mock, text, warning):
    assert warning in " ".join(say(text).warnings)


def at_rate(asked, rate):
    return resampled(asked.samples().astype(np.float32), 24_000, rate).astype(np.int16)


def with_length(asked, length):
    whole, claim = asked.wav(), length.to_bytes(4, "little")
    return whole[:4] + claim + whole[8:40] + claim + whole[44:]


def compressed(speech, name):
    with encoding(file := io.BytesIO(), name) as write:
        write(speech)
    return file.getvalue()


SOUNDS = {
    "stereo at 44.1 kHz": lambda asked: asked.answer(asked.wav(at_rate(asked, 44_100), 44_100, 2)),
    "no length": lambda asked: asked.answer(with_length(asked, 0)),
    "the greatest length": lambda asked: asked.answer(with_length(asked, 2**32 - 1)),
    "a header for each piece": lambda asked: asked.answer(b"".join(map(asked.wav, np.array_split(asked.samples(), 3)))),
    "WAV under another label": lambda asked: asked.answer(kind="audio/pcm"),
    "PCM with its rate": lambda asked: asked.answer(at_rate(asked, 22_050).tobytes(), kind="audio/pcm;rate=22050"),
    "PCM with a header": lambda asked: asked.answer(at_rate(asked, 16_000).tobytes(), X_Sample_Rate=16_000),
}


@pytest.mark.parametrize("kind", [*SOUNDS, "mp3", "opus", "aac", "flac"])
def test_every_container_gives_the_same_times(mock, synth, kind):
    own = synth.synthesize(TEXT)
    mock.behave = SOUNDS.get(kind) or (lambda asked: asked.answer(compressed(own, kind), kind="binary/octet-stream"))
    speech = say()
    assert (speech.warnings, len(mock.asked)) == ((), 1)
    assert np.abs(starts(speech) - starts(own)).max() < 0.06


def test_bare_sound_warns_of_its_rate_until_the_operator_gives_that(mock, monkeypatch):
    mock.behave = lambda asked: asked.answer(at_rate(asked, 16_000).tobytes())
    hurried = say()
    assert "taken for 16-bit PCM at 24000 Hz" in hurried.warnings[0]
    monkeypatch.setenv("TTAVS_OPENAI_FORMAT", "pcm")
    monkeypatch.setenv("TTAVS_OPENAI_PCM_RATE", "16000")
    right = say()
    assert not right.warnings
    assert np.ptp(starts(right)) == pytest.approx(1.5 * np.ptp(starts(hurried)), rel=0.1)


FAULTS = {
    "text instead of sound.*<html>请登录": (1, lambda asked: asked.answer("<html>请登录".encode(), kind="text/html")),
    "text instead of sound.*no such voice": (1, lambda asked: asked.answer(b'{"error": "no such voice"}')),
    "an empty answer": (3, lambda asked: asked.answer(b"")),
    "holds no sound": (3, lambda asked: asked.answer(asked.wav(np.zeros(0, np.int16)))),
    "damaged": (3, lambda asked: asked.answer(np.random.default_rng(0).bytes(50_000))),
    "only silence": (3, lambda asked: asked.answer(asked.wav(np.zeros(48_000, np.int16)))),
    "too little sound": (3, lambda asked: asked.answer(asked.wav(asked.samples()[4000:7000]))),
    "far more sound.*3 attempts": (3, lambda asked: asked.answer(asked.wav(np.tile(asked.samples(), 10)))),
    "far more sound": (1, lambda asked: asked.pour(asked.samples().tobytes())),
    "only part of the sound": (3, lambda asked: asked.answer(asked.wav()[:40_000])),
    "broke off": (3, lambda asked: None),
    "broke off its answer": (3, lambda asked: asked.answer(Content_Length=10**6)),
    "500 Internal Server Error": (3, lambda asked: asked.answer(asked.headers["Authorization"].encode(), 500)),
    "400 Bad Request.*no such voice": (1, lambda asked: asked.answer(b"no such voice", 400)),
    "refused access.*TTAVS_OPENAI_KEY": (1, lambda asked: asked.answer(b"Wrong key: sk-Zq***t77", 401)),
    "redirect": (1, lambda asked: asked.answer(b"", 307, Location="/elsewhere")),
    "429.*a wait of 120 s": (1, lambda asked: asked.answer(b"", 429, Retry_After=120)),
    "503.*a wait of": (1, lambda asked: asked.answer(b"", 503, Retry_After=formatdate(time() + 120, usegmt=True))),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_bad_answer_is_an_error_after_few_attempts_and_never_shows_the_key(mock, monkeypatch, message):
    monkeypatch.setattr("ttavs.voices.remote.client._PAUSES_S", (0, 0))
    attempts, mock.behave = FAULTS[message]
    with pytest.raises(MachineError, match=f"The voice openai:小雅 failed: its server .*{message}") as failure:
        say()
    assert len(mock.asked) == attempts
    shown = "".join(traceback.format_exception(failure.value))
    assert mock.host in shown
    assert "Zq" not in shown
    assert str(pickle.loads(pickle.dumps(failure.value))) == str(failure.value)  # as from a batch's worker


@pytest.mark.parametrize("behave", [lambda asked: asked.hang(), lambda asked: asked.pour(b"\1\1", pause=0.02)])
def test_a_silent_or_trickling_server_is_left_at_the_time_limit(mock, monkeypatch, behave):
    monkeypatch.setenv("TTAVS_OPENAI_TIMEOUT", "1")
    mock.behave = behave
    with pytest.raises(MachineError, match="within 1 s"):
        say()
    mock.until(lambda: all(each.is_dropped for each in mock.asked))


def test_a_busy_server_is_asked_again_when_it_says(mock):
    times = []

    def behave(asked):
        times.append(monotonic())
        return asked.answer() if times[1:] else asked.answer(b"", 429, Retry_After=1)

    mock.behave = behave
    assert not say().warnings
    assert times[1] - times[0] >= 0.95


def test_other_words_give_a_warning(mock):
    mock.behave = lambda asked: asked.answer(asked.wav(asked.samples("请把门关上，不要让猫跑出去。")))
    assert f'does not seem to say "{TEXT}"' in say().warnings[0]


@pytest.mark.parametrize("ahead", [0, 2])
def test_phrases_are_asked_for_ahead_within_a_bound_and_dropped_with_the_utterance(mock, monkeypatch, ahead):
    monkeypatch.setenv("TTAVS_OPENAI_AHEAD", str(ahead))

    def behave(asked):
        if asked.order["input"] != COUNTING[0]:
            asked.hang()
        mock.until(lambda: len(mock.asked) > ahead)
        asked.answer()

    mock.behave = behave
    chunks = Synthesizer(voice="openai:a").stream("".join(COUNTING))
    assert next(chunks).words[0].text.startswith("第")
    del chunks
    mock.until(lambda: sum(each.is_dropped for each in mock.asked) == ahead)
    assert sorted(mock.texts) == sorted(COUNTING[: 1 + ahead])


def test_a_failure_comes_after_the_phrases_before_it(mock):
    mock.behave = lambda asked: asked.answer(b"", 400) if asked.order["input"] == COUNTING[1] else asked.answer()
    said, utterance = [], Synthesizer(voice="openai:a").begin()
    with pytest.raises(MachineError, match="400"):
        said.extend(chunk.text for chunk in utterance.feed("".join(COUNTING)))
    assert "".join(said) == COUNTING[0]
    with pytest.raises(InputError, match="Begin another"):
        list(utterance.finish(TEXT))


def test_only_our_own_variable_names_a_server(mock, monkeypatch):
    monkeypatch.setenv("OPENAI_BASE_URL", f"http://{mock.host}/v1")
    monkeypatch.setenv("OPENAI_API_KEY", "theirs")
    monkeypatch.delenv("TTAVS_OPENAI_KEY")
    say()
    assert "Authorization" not in mock.asked[0].headers
    monkeypatch.delenv("TTAVS_OPENAI_URL")
    with pytest.raises(MachineError, match="Set TTAVS_OPENAI_URL"):
        say()


@pytest.mark.parametrize("path", ["", "/", "/v1/", "/v1/audio/speech"])
def test_the_address_may_stop_anywhere_before_the_route(mock, monkeypatch, path):
    monkeypatch.setenv("TTAVS_OPENAI_URL", f"http://{mock.host}{path}")
    say()
    assert mock.asked[0].path == "/v1/audio/speech"


@pytest.mark.parametrize(
    "setting", ["URL={}", "URL=http://me:hidden@{}", "URL=http://{}x", "KEY=hidden\nkey", "TIMEOUT=nan", "FORMAT=wma"]
)
def test_a_bad_setting_is_named_and_not_shown(mock, monkeypatch, setting):
    name, value = setting.format(mock.host).split("=")
    monkeypatch.setenv(f"TTAVS_OPENAI_{name}", value)
    with pytest.raises(MachineError, match=f"^TTAVS_OPENAI_{name} ") as failure:
        Synthesizer(voice="openai:a")
    assert "hidden" not in str(failure.value)


@pytest.mark.parametrize(("listed", "name"), [("", ""), ("", "a\nb"), ("", "a" * 201), ("小雅, b", "c")])
def test_a_name_that_is_malformed_or_not_listed_is_refused(mock, monkeypatch, synth, listed, name):
    with pytest.raises(InputError):
        Synthesizer(voice="none")  # the list of voices is made once, and must not get this test's
    monkeypatch.setenv("TTAVS_OPENAI_VOICES", listed)
    with pytest.raises(InputError, match="Unknown voice"):
        Synthesizer(voice=f"openai:{name}")


def test_a_batchs_workers_reach_the_server(mock, ttavs, tmp_path):
    mock.behave = lambda asked: asked.answer() if asked.order["input"] == TEXT else asked.answer(b"", 401)
    (tmp_path / "rows.csv").write_text(f"id,text\na,{TEXT}\nb,你好\n", encoding="utf-8")
    _, _, errors = ttavs("batch", "rows.csv", "-o", "out", "--voice", "openai:a", "--format", "wav", TTAVS_CORES="1")
    assert [each.name for each in (tmp_path / "out").glob("*.wav")] == ["a.wav"]
    assert "refused access" in errors
