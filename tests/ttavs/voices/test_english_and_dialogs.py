"""English on Kokoro, and documents with several speakers."""

import numpy as np
import pytest

from eval.english import measure_english
from eval.sentences import load_sentences
from eval.sync import closures
from tests.eval.sentences import in_fours
from ttavs import Synthesizer
from ttavs.mpeg4 import COLUMN
from ttavs.voices.switching import fitting_voice


@pytest.fixture(scope="module")
def fast(need):
    synth = Synthesizer("kokoro-fast")
    need(synth.synthesize, "好")
    return synth


def test_english_has_its_own_phones_in_order_and_the_lips_and_tongue_follow(fast):
    speech = fast.synthesize('你好，<expression="joy">Maybe I think</expression> <prosody rate="0.6">of Pam.</prosody>')
    assert " ".join(each.symbol for each in speech.phones) == "n i h ao M EY B IY AY TH IH NG K AH V P AE M"
    edges = [time for each in speech.phones for time in (each.start, each.end)]
    assert (edges, closures(speech)) == (sorted(edges), [True] * 4)
    assert speech.phones[-1].end == pytest.approx(speech.words[-1].end, abs=1e-3)
    (th,) = (each for each in speech.phones if each.symbol == "TH")
    assert th.start - 0.05 < speech.faps[:, COLUMN["thrust_tongue_tip"]].argmax() / speech.fps < th.end + 0.05
    assert all(each.pinyin[-1].isdigit() for each in speech.syllables)


def test_whisper_understands_a_mandarin_speakers_everyday_english(fast, need):
    sentences = in_fours(load_sentences(None, "english.txt"))
    assert need(measure_english, sentences, "kokoro-fast", None)["word_error_rate"] < 0.08  # in her own style, 0.11


def sound_of_first_word(speech):
    return speech.audio[: round(speech.words[0].end * speech.sample_rate)]


@pytest.mark.parametrize(
    ("attribute", "speaker"),
    [
        ('name="kokoro-fast:zf_xiaobei"', "kokoro-fast:zf_xiaobei"),
        ('name="zm_yunxi"', "kokoro-fast:zm_yunxi"),
        ('name="zh-CN-YunxiNeural"', "kokoro-fast:zm_yunxi"),
        ('gender="male"', fitting_voice("kokoro-fast", "male")),
        ('gender="female"', "kokoro-fast"),
    ],
)
def test_a_voice_tag_switches_speaker_for_its_own_words(fast, attribute, speaker):
    speech = fast.synthesize(f"<voice {attribute}>你好。</voice>再见。")
    assert np.array_equal(sound_of_first_word(speech), sound_of_first_word(Synthesizer(speaker).synthesize("你好。")))
    usual = fast.synthesize("再见。").words[0]
    assert speech.words[1].end - speech.words[1].start == pytest.approx(usual.end - usual.start, abs=1e-3)
    assert speech.warnings == ()


def test_baker_borrows_a_man_but_keeps_an_azure_document_and_warns_of_an_unknown_name(fast, synth):
    man = Synthesizer(fitting_voice("baker", "male")).synthesize("你好")
    assert np.array_equal(synth.synthesize('<voice gender="male">你好</voice>').audio, man.audio)
    for name in ("zh-CN-YunxiNeural", "nobody"):
        speech = synth.synthesize(f'<voice name="{name}">你好</voice>')
        assert np.array_equal(speech.audio, synth.synthesize("你好").audio)
        assert speech.warnings == (f'The markup asks for the voice "{name}"; baker speaks instead.',)


def test_markup_never_fetches_a_voice(ttavs, tmp_path):
    markup = '<voice name="zm_yunxi">你好</voice>'
    code, _, told = ttavs("say", markup, "--voice", "espeak", "-o", "a.wav", TTAVS_CACHE=str(tmp_path / "cache"))
    assert (code, "`ttavs voices install kokoro-fast` gets it" in told) == (0, True)
    assert not list(tmp_path.rglob("*.onnx"))


def test_a_presenter_gets_a_voice_of_its_gender_in_the_same_language():
    assert fitting_voice("baker", "female") == fitting_voice("baker", None) == "baker"
    assert fitting_voice("baker", "male").startswith("kokoro-fast:zm_")
    assert fitting_voice("kokoro:af_heart", "male") == "kokoro:am_michael"
    assert fitting_voice("openai:mine", "male") == "openai:mine"
