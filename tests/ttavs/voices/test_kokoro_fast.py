from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from eval.dnsmos import Rater
from eval.intelligibility import measure_intelligibility
from eval.sentences import load_sentences
from eval.sync import measure_sync
from eval.whisper import Listener
from expressions import Repertoire
from tests.eval.sentences import in_fours
from ttavs import Synthesizer
from ttavs.text import Reader
from ttavs.voices import VOICES, load_voice
from ttavs.voices.kokoro import install

DEFAULTS = ["kokoro-fast", "kokoro-fast:zm_yunjian"]
MARKED = "他说<prosody {}>妈妈</prosody>明天来"


@pytest.fixture(scope="module")
def fast(need):
    need(install.model)
    return Synthesizer("kokoro-fast")


def during(speech, event):
    return speech.audio[round(event.start * speech.sample_rate) : round(event.end * speech.sample_rate)]


def pitch_of(speech, syllable):
    """By autocorrelation, over the second half of a syllable."""
    audio = np.array_split(during(speech, syllable), 2)[1]
    likeness = np.correlate(audio, audio, "full")[len(audio) - 1 :]
    return speech.sample_rate / (40 + likeness[40:400].argmax())


def test_each_speaker_has_its_own_sound_and_says_what_it_is(fast):
    speakers = {name: entry for name, entry in VOICES.items() if name.startswith("kokoro-fast:")}
    speeches = {name: Synthesizer(name).synthesize("妈妈") for name in speakers}
    assert len({speech.audio.tobytes() for speech in speeches.values()}) == 10
    pitches = {}
    for name, entry in speakers.items():
        pitches.setdefault((entry.language, entry.gender), []).append(
            pitch_of(speeches[name], speeches[name].syllables[0])
        )
    for language in ("zh", "en"):
        assert pitches[language, "female"][0] > 1.3 * pitches[language, "male"][0]


@pytest.mark.parametrize("rate", [0.5, 1.1, 2.0])
def test_rate_changes_only_its_own_word(fast, rate):
    plain, marked = (fast.synthesize(MARKED.format(f'rate="{each:.0%}"')) for each in (1, rate))
    lengths = [np.diff([each.start for each in speech.syllables]) for speech in (plain, marked)]
    np.testing.assert_allclose(lengths[0] / lengths[1], [1, 1, rate, rate, 1, 1], rtol=0.01)
    assert marked.warnings == ()
    for before, after in zip(plain.syllables, marked.syllables, strict=True):  # and the sound moves with the times
        assert during(marked, after).std() == pytest.approx(during(plain, before).std(), rel=0.15)


@pytest.mark.parametrize("change", [-0.3, 0.4])
def test_pitch_changes_only_its_own_word(fast, change):
    plain, marked = (fast.synthesize(MARKED.format(f'pitch="{each:+.0%}"')) for each in (0, change))
    ratios = [pitch_of(marked, marked.syllables[at]) / pitch_of(plain, plain.syllables[at]) for at in (0, 2, 5)]
    np.testing.assert_allclose(ratios, [1, 1 + change, 1], rtol=0.04)


def test_volume_changes_only_its_own_word(fast):
    plain, marked = (fast.synthesize(MARKED.format(f'volume="{each}dB"')) for each in ("+0", "-12"))
    ratios = [during(marked, plain.syllables[at]).std() / during(plain, plain.syllables[at]).std() for at in (0, 3, 5)]
    np.testing.assert_allclose(ratios, [1, 0.25, 1], rtol=0.02)


def test_prosody_beyond_its_range_warns(fast):
    (warning,) = fast.synthesize(MARKED.format('rate="300%"')).warnings
    assert "between 40% and 250%" in warning


def test_the_sound_is_the_same_however_it_is_cut(fast):
    phrase, *_ = Reader(None, Repertoire()).whole(["请打开 WiFi 再试一次"])
    sound = load_voice("kokoro-fast").speak(phrase)
    cuts = [0, 1, 149, 150, 4000, 20_001, sound.length - 1, sound.length]
    np.testing.assert_array_equal(np.concatenate(list(map(sound.read, cuts, cuts[1:]))), sound.read(0, sound.length))


def test_threads_and_another_process_with_one_core_make_the_same_sound(fast, ttavs, tmp_path):
    texts = ["你好", "嗯，再见", "Thank you.", "女儿去哪儿？"]
    alone = [fast.synthesize(text) for text in texts]
    with ThreadPoolExecutor(4) as pool:
        for together, speech in zip(pool.map(fast.synthesize, texts + texts), alone + alone, strict=True):
            np.testing.assert_array_equal(together.audio, speech.audio)
    alone[-1].save(tmp_path / "here.wav")
    assert ttavs("say", texts[-1], "--voice", "kokoro-fast", "-o", "there.wav", TTAVS_CORES="1")[0] == 0
    assert (tmp_path / "here.wav").read_bytes() == (tmp_path / "there.wav").read_bytes()


@pytest.mark.parametrize("voice", DEFAULTS)
def test_the_lips_close_in_time(fast, voice):
    result = measure_sync(load_sentences(None)[:10], voice, "natural")
    assert result["closed_share"] >= 0.99
    assert result["median_absolute_offset_ms"] <= 20


@pytest.mark.parametrize("voice", DEFAULTS)
def test_whisper_understands_it(fast, need, voice):
    need(Listener, None)
    result = measure_intelligibility(in_fours(load_sentences(None)[::5]), voice, None)
    assert result["character_error_rate"] <= 0.06, result["misheard"]


@pytest.mark.parametrize("voice", DEFAULTS)
def test_dnsmos_rates_it_near_full_kokoro_and_hears_added_noise(fast, need, voice):
    rater, text = need(Rater), "".join(load_sentences(None)[:3])
    ours, full = (Synthesizer(each).synthesize(text).audio for each in (voice, voice.replace("-fast", "")))
    noisy = ours + np.random.default_rng(0).normal(0, 0.02, len(ours)).astype(np.float32)
    assert rater.score([ours], 24_000) > rater.score([full], 24_000) - 0.15 > rater.score([noisy], 24_000)
