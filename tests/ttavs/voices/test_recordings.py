import av
import numpy as np
import pytest

from ttavs import InputError, Synthesizer
from ttavs.inputs.recording import read_recording
from ttavs.inputs.resampling import resampled
from ttavs.mpeg4 import COLUMN

TEXT = "请把这份报告发给王经理，他明天要用。"


@pytest.fixture(scope="module")
def said():
    """With a long silence in the middle of a phrase."""
    return Synthesizer("espeak").synthesize(TEXT.replace("发给", '<break time="4s"/>发给'))


def errors(speech, truth):
    return np.abs([ours.start - theirs.start for ours, theirs in zip(speech.syllables, truth.syllables, strict=True)])


@pytest.mark.parametrize(
    ("name", "codec", "rate"),
    [
        ("a.wav", "pcm_s24le", 8000),
        ("a.mp3", "libmp3lame", 44_100),
        ("a.m4a", "aac", 48_000),
        ("a.flac", "flac", 96_000),
        ("a.ogg", "libopus", 48_000),
    ],
)
def test_any_file_is_acted_to_and_its_sound_is_kept(synth, said, tmp_path, name, codec, rate):
    audio = 0.3 * resampled(said.audio, said.sample_rate, rate)
    with av.open(tmp_path / name, "w") as file:
        stream, frame = (
            file.add_stream(codec, rate, layout="stereo"),
            av.AudioFrame.from_ndarray(np.stack([audio, 0 * audio]), "fltp", "stereo"),
        )
        frame.sample_rate, frame.pts = rate, 0
        file.mux([*stream.encode(frame), *stream.encode(None)])
    speech = synth.synthesize(f'<expression="joy">{TEXT}</expression>', audio=tmp_path / name)
    np.testing.assert_array_equal(speech.audio, read_recording(tmp_path / name)[0])
    assert (speech.sample_rate, len(speech.faps)) == (rate, np.ceil(speech.duration * 30))
    assert np.median(errors(speech, said)) < 0.03
    assert [each.name for each in speech.expressions] == ["joy"]
    assert np.ptp(speech.faps[round(30 * said.syllables[5].end) + 21 :][:60, COLUMN["open_jaw"]]) <= 1  # rounding
    speech.save(tmp_path / "b.mp3")


@pytest.mark.parametrize("text", ["好", "外面下雨了，我们还是待在家里看电影吧", TEXT * 6])
def test_audio_that_says_something_else_gives_a_warning(synth, said, tmp_path, text):
    said.save(tmp_path / "a.wav")
    assert "does not seem to say" in synth.synthesize(text, audio=tmp_path / "a.wav").warnings[0]


def test_a_textgrid_gives_its_own_times(synth, said, tmp_path):
    for name in ("a.wav", "a.TextGrid"):
        said.save(tmp_path / name)
    speech = synth.synthesize(TEXT, audio=tmp_path / "a.wav", timings=tmp_path / "a.TextGrid")
    assert errors(speech, said).max() < 0.001
    with pytest.raises(InputError, match="3 syllables"):
        synth.synthesize("你好吗", audio=tmp_path / "a.wav", timings=tmp_path / "a.TextGrid")


@pytest.mark.parametrize(
    "labels",
    [
        ["", "n", "in2", "h", "ao3", "[SIL]"],
        ["n", "i˧˥", "n", "x", "aw˨˩˦", "sp"],
        ["sil", "您", "sp", "好", "", ""],
    ],
)
def test_short_textgrids_of_pinyin_ipa_or_words(synth, said, tmp_path, labels):
    said.save(tmp_path / "a.wav")
    rows = "".join(f'{at / 10}\n{(at + 1) / 10}\n"{label}"\n' for at, label in enumerate(labels))
    grid = f'File type = "ooTextFile"\nObject class = "TextGrid"\n0 0.6 <exists> 1 "IntervalTier" "a" 0 0.6 6\n{rows}'
    speech = synth.synthesize("您好", audio=tmp_path / "a.wav", timings=grid.encode("utf-16"))
    assert speech.syllables[1].start == pytest.approx(0.3, abs=1e-4)
    with pytest.raises(InputError, match="cut off"):
        synth.synthesize("您好", audio=tmp_path / "a.wav", timings=grid[:-20].encode())


@pytest.mark.parametrize(("text", "seconds", "cause"), [("你好", 1, "silent"), (TEXT, 0.1, "too short")])
def test_audio_that_cannot_be_aligned_is_refused(synth, tmp_path, text, seconds, cause):
    synth.idle(seconds).save(tmp_path / "a.wav")
    with pytest.raises(InputError, match=cause):
        synth.synthesize(text, audio=tmp_path / "a.wav")


def grid_of(**tiers):
    """Each tier is its labels, a tenth of a second each, or as many tenths as follow a label."""
    lines = [f'"ooTextFile" "TextGrid" 0 9 <exists> {len(tiers)}']
    for name, labels in tiers.items():
        rows = [each.partition("*") for each in labels.split()]
        edges = np.cumsum([0, *(int(tenths or 1) for _, _, tenths in rows)]) / 10
        lines += [f'"IntervalTier" "{name}" 0 9 {len(rows)}']
        lines += [f'{start} {end} "{row[0]}"' for start, end, row in zip(edges, edges[1:], rows, strict=False)]
    return "\n".join(lines).encode()


@pytest.mark.parametrize(
    ("text", "phones", "starts"),
    [
        ("爸爸的", "p a˥˩*4 p a˩ t ə", [0, 5, 7]),
        ("桌子们", "ʈʂ w o˥˥ ts z̩*3 m ə n", [0, 3, 7]),
        ("好啊你呢", "x aw˨˩˦*3 ʔ a n i˨˩˦ n ə", [0, 4, 6, 8]),
        ("衣裳吧", "i˥˥*2 ʂ a ŋ*3 p a", [0, 2, 7]),
        ("爸爸的", "b a4*4 b a d e", [0, 5, 7]),
        ("爸爸的", "b a4*4 b a0 d e5", [0, 5, 7]),
    ],
)
def test_neutral_tones_with_no_mark_keep_the_phone_tier(synth, said, tmp_path, text, phones, starts):
    said.save(tmp_path / "a.wav")
    speech = synth.synthesize(text, audio=tmp_path / "a.wav", timings=grid_of(words=f"{text}*10", phones=phones))
    assert ([round(10 * each.start, 2) for each in speech.syllables], speech.warnings) == (starts, ())


def test_a_phone_tier_that_does_not_fit_is_named_in_a_warning(synth, said, tmp_path):
    said.save(tmp_path / "a.wav")
    grid = grid_of(words="爸爸*6 的*2", phones="p a˥˩ spn*4 t ə")
    (warning,) = synth.synthesize("爸爸的", audio=tmp_path / "a.wav", timings=grid).warnings
    assert 'tier "phones" does not' in warning
    assert 'tier "words" is used' in warning
    assert synth.synthesize("爸爸的", audio=tmp_path / "a.wav", timings=grid_of(words="爸爸*6 的*2")).warnings == ()
