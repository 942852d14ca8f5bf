import asyncio
import tracemalloc
import wave
from dataclasses import replace
from functools import cache

import av
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eval.sync import closures
from ttavs import InputError, LimitError, MarkupError, Speech, Synthesizer, load
from ttavs.export import FORMATS
from ttavs.inputs.recording import sound_frame
from ttavs.inputs.resampling import resampled
from ttavs.mpeg4 import COLUMN

RATE = 24_000
JOY, NOD = '<expression type="joy">', '<gesture type="nod"/>'


@pytest.fixture
def said(synth):
    return spoken_by(synth)


@cache
def spoken_by(synth):
    """A voice that the network never heard."""
    return synth.synthesize("他爸爸不怕发胖，妈妈在厨房做饭。我们出去旅游吧。")


def followed(pieces, rate=RATE, **options):
    return Speech.join(Synthesizer(**options).follow(pieces, sample_rate=rate))


def cut(audio, size):
    return [audio[at : at + size] for at in range(0, len(audio), size)]


def opening(speech):
    return -speech.faps[:, COLUMN["lower_t_midlip"]] - speech.faps[:, COLUMN["raise_b_midlip"]]


def as_16_bits(audio):
    return np.rint(audio / np.abs(audio).max() * 32767).astype("<i2")


def test_the_sound_passes_through_and_visemes_cover_it(said):
    speech = followed(cut(said.audio, 480))
    np.testing.assert_array_equal(speech.audio, said.audio)
    assert (len(speech.faps), speech.words, speech.warnings) == (len(said.faps), (), ())
    assert [each.start for each in speech.visemes] + [speech.duration] == [0] + [each.end for each in speech.visemes]
    assert {"sil", "b", "a", "u"} <= {each.name for each in speech.visemes}
    assert 0.6 < len(speech.visemes) / len(said.visemes) < 1.5  # so they do not flicker


@settings(max_examples=25)
@given(
    st.lists(st.integers(0, 30_000), max_size=12),
    st.sampled_from([8000, 11_025, 44_100]),
    st.sampled_from([7, 29.97, 60]),
)
def test_any_cut_gives_the_same_frames_and_events(synth, cuts, rate, fps):
    audio = resampled(spoken_by(synth).audio[: 2 * RATE], RATE, rate)
    first, second = audio[: rate // 2], audio[rate // 2 :]
    whole = followed([first, JOY + NOD, second], rate, fps=fps)
    pieces = followed([*cut(first, 97 + sum(cuts[:1])), JOY + NOD, *np.split(second, sorted(cuts))], rate, fps=fps)
    np.testing.assert_array_equal(pieces.audio, audio)
    assert pieces.timeline() == whole.timeline()


@pytest.mark.parametrize("rate", [8000, 22_050, 48_000])
def test_the_face_is_never_150_ms_behind_the_sound(said, rate):
    follower, fed, reached, lags = Synthesizer().begin_following(sample_rate=rate), 0, 0.0, []
    for piece in cut(resampled(said.audio[:RATE], RATE, rate), rate // 1000):
        fed += len(piece)
        for chunk in follower.feed(piece):
            reached = chunk.offset + chunk.duration
        lags.append(fed / rate - reached)
    assert 0.1 < max(lags) <= 0.15


def test_a_long_stream_takes_flat_memory_and_does_not_drift(said):
    loop = resampled(said.audio, RATE, 11_025)[: 3 * 11_025]
    follower, peaks, frames = Synthesizer().begin_following(sample_rate=11_025), [], []
    for count in range(100):
        if count in (5, 85):
            tracemalloc.start()
        chunks = [*follower.feed(JOY + NOD), *follower.feed(loop), *follower.feed("</expression>")]
        if count in (19, 99):
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
            frames.append(Speech.join(chunks))
    assert peaks[1] < 1.2 * peaks[0]
    assert frames[1].first_frame - frames[0].first_frame == 80 * 3 * 30
    np.testing.assert_allclose(opening(frames[1]), opening(frames[0]), atol=1)


@pytest.mark.parametrize(("rate", "gain"), [(RATE, 0.01), (RATE, 30), (16_000, 1), (96_000, 1)])
def test_rate_and_level_change_next_to_nothing(said, rate, gain):
    changed, usual = followed([gain * resampled(said.audio, RATE, rate)], rate), followed([said.audio])
    assert np.corrcoef(opening(changed)[:100], opening(usual)[:100])[0, 1] > 0.97


def test_an_expression_and_a_gesture_act_from_their_place_and_the_lips_still_close(said):
    pieces = [said.audio[:RATE], JOY + '<mark name="here"/>', said.audio[RATE : 3 * RATE], "</expression>" + NOD]
    plain, acted = followed([said.audio], life=False), followed([*pieces, said.audio[3 * RATE :]], life=False)
    assert [(each.name, each.start, each.end) for each in acted.expressions] == [("joy", 1, 3)]
    assert [(mark.name, mark.time) for mark in acted.marks] == [("here", 1)]
    np.testing.assert_array_equal(acted.faps[:30], plain.faps[:30])
    smiling = followed([*pieces[:-1], "</expression>", said.audio[3 * RATE :]], life=False)
    cheek, pitch = acted.faps[:, COLUMN["lift_l_cheek"]], (acted.faps - smiling.faps)[:, COLUMN["head_pitch"]]
    assert (cheek[45:90].min() > 0, cheek[-1], pitch[:90].any(), pitch[90:].any()) == (True, 0, False, True)
    assert np.mean(closures(replace(followed([JOY, said.audio]), phones=said.phones))) >= 0.8


def test_she_lives_while_she_listens_unless_that_is_turned_off():
    silence = np.zeros(10 * RATE, np.float32)
    assert followed([silence]).faps[:, COLUMN["close_t_l_eyelid"]].max() > 800
    assert not followed([silence], life=False).faps.any()


def test_bytes_cut_anywhere_integers_and_a_column_are_the_same_sound(said):
    whole = as_16_bits(said.audio[:RATE])
    expected = followed([whole / 32768])
    for pieces in (cut(whole.tobytes(), 333), cut(whole, 500), cut(whole[:, None], 500), whole, whole.tobytes()):
        np.testing.assert_array_equal((speech := followed(pieces)).audio, expected.audio)
        np.testing.assert_array_equal(speech.faps, expected.faps)


def test_a_buffer_that_the_caller_fills_again_is_safe(said):
    def refilled(buffer):
        for piece in cut(said.audio[:RATE], 240):
            buffer[:] = piece
            yield buffer

    np.testing.assert_array_equal(followed(refilled(np.zeros(240, np.float32))).audio, said.audio[:RATE])


@pytest.mark.parametrize("length", [0, 1, 100, 3000])
def test_a_stream_may_be_very_short(length):
    chunks = list(Synthesizer().follow([np.zeros(length, np.float32)], sample_rate=RATE))
    assert sum(len(chunk.audio) for chunk in chunks) == length


def test_afollow_gives_what_follow_gives(said):
    async def pieces():
        for piece in cut(said.audio, 4800):
            yield piece

    async def gather(source):
        return Speech.join([chunk async for chunk in Synthesizer().afollow(source, sample_rate=RATE)]).timeline()

    assert asyncio.run(gather(pieces())) == asyncio.run(gather([said.audio])) == followed([said.audio]).timeline()


@pytest.mark.parametrize(
    ("piece", "rate", "cause"),
    [
        (np.zeros((100, 2)), RATE, "mono"),
        (np.zeros(100, np.int32), RATE, "int32"),
        (np.array([0, np.nan]), RATE, "NaN"),
        (None, RATE, "floats"),
        ("你好", RATE, "no words"),
        ('<expression type="joi"/>', RATE, "joy"),
        *((b"", rate, "sample rate") for rate in (0, 16.0, 16_000.5, "16000", None, 10**9, float("nan"))),
    ],
)
def test_bad_input_names_its_cause(piece, rate, cause):
    with pytest.raises((InputError, MarkupError), match=cause):
        followed([piece], rate)


def test_the_papers_blend_warns_that_it_needs_a_text(said):
    assert "needs a text" in followed([said.audio[:RATE]], blend="paper").warnings[0]


def test_a_file_comes_back_sample_for_sample_with_the_streams_face(said, ttavs, tmp_path):
    samples = as_16_bits(said.audio)
    samples[:2] = -32768, 32767
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(samples.tobytes())
    assert ttavs("say", "--audio", "a.wav", "-o", "b.wav", "-o", "b.json")[0] == 0
    assert (tmp_path / "b.wav").read_bytes() == (tmp_path / "a.wav").read_bytes()
    np.testing.assert_array_equal(load(tmp_path / "b.json").faps, followed([samples]).faps)
    held = Synthesizer().synthesize('<expression type="joy"/>', audio=tmp_path / "a.wav")
    assert [(each.name, each.start, each.end) for each in held.expressions] == [("joy", 0, held.duration)]
    with pytest.raises(LimitError, match="limit of 2 s"):
        list(Synthesizer().stream(audio=tmp_path / "a.wav", max_audio_seconds=2))
    with pytest.raises(InputError, match="Timings need the text"):
        Synthesizer().synthesize(audio=tmp_path / "a.wav", timings=b"")
    with pytest.raises(InputError, match="Give a text"):
        Synthesizer().synthesize()


@pytest.mark.parametrize(
    ("name", "codec"), [("a.mp4", "aac"), ("a.webm", "libopus"), ("a.avi", "mp3"), ("a.ts", "aac")]
)
def test_a_videos_sound_is_followed(said, tmp_path, name, codec):
    with av.open(tmp_path / name, "w") as file:
        pictures = file.add_stream("libvpx" if name == "a.webm" else "mpeg4", 25, width=32, height=32)
        sound, frame = file.add_stream(codec, RATE, layout="mono"), sound_frame(said.audio, RATE)
        frame.pts = 0
        file.mux([*pictures.encode(av.VideoFrame(32, 32, "yuv420p")), *pictures.encode(None)])
        file.mux([*sound.encode(frame), *sound.encode(None)])
    speech = Synthesizer().synthesize(audio=tmp_path / name)
    assert (speech.duration, opening(speech).max() > 400) == (pytest.approx(said.duration, abs=0.15), True)


def test_every_format_takes_speech_that_has_no_words(said, gl, tmp_path):
    from ttavs.export import save
    from ttavs.render.look import Look

    chunks = list(Synthesizer(fps=10).follow(cut(said.audio[: RATE // 2], 480), sample_rate=RATE))
    for name in FORMATS.keys() - {"signs"}:  # which refuses to be empty
        save(chunks, [tmp_path / name], format=name, look=Look(None, size=(64, 64)))
        assert (tmp_path / name).stat().st_size or name == "srt"
