import numpy as np
import pytest

from ttavs import InputError, Speech, Synthesizer
from ttavs.animation.lips import lip_gaps
from ttavs.inputs.visemes import load_visemes
from ttavs.mpeg4 import COLUMN
from visemes import VISEMES

SMALL_A = """
[visemes]
a.shape = { jaw = 150 }  # 小一点
ai.shape = { jaw = 150 }
b.shape = { jaw = 300, lower = 200 }
"""


@pytest.fixture
def small_a(tmp_path):
    (tmp_path / "a.toml").write_text(SMALL_A, "utf-8-sig", newline="\r\n")
    return tmp_path / "a.toml"


def widest(speech):
    return speech.faps[:, COLUMN["open_jaw"]].max()


@pytest.mark.parametrize("blend", ["natural", "paper"])
def test_a_file_changes_the_mouth_of_that_synthesizer_alone(synth, small_a, blend):
    own, usual = (Synthesizer(blend=blend, visemes=file).synthesize("他啊") for file in (small_a, None))
    assert widest(own) < 0.6 * widest(usual)


def test_it_changes_the_lips_from_sound_alone_and_b_still_closes(synth, small_a):
    said, own = synth.synthesize("他啊"), Synthesizer(visemes=small_a)
    heard = [Speech.join(each.follow([said.audio], sample_rate=said.sample_rate)) for each in (own, synth)]
    assert widest(heard[0]) < 0.7 * widest(heard[1])
    speech = own.synthesize("他爸")
    (b,) = (each for each in speech.visemes if each.name == "b")
    assert lip_gaps(speech.faps[int(b.start * 30) : int(b.end * 30) + 1]).max(axis=1).min() == 0


def test_what_a_file_leaves_out_is_the_default_and_a_viseme_s_rates_outrank_its_kind_s(tmp_path):
    (tmp_path / "a.toml").write_text("rates.vowel.jaw = [5, 6]\nvisemes.u.rates.jaw = [7, 8]\nvisemes.u.shape.jaw = 1")
    own = load_visemes(tmp_path / "a.toml")
    assert [own[name].rates_per_s["jaw"] for name in "aub"] == [(5, 6), (7, 8), VISEMES["b"].rates_per_s["jaw"]]
    assert own.shape_of("u") == VISEMES.shape_of("u") | {"jaw": 1}


def test_after_speech_with_no_text_the_lips_stay_apart_for_a_moment(synth):
    said = synth.synthesize("他来了")
    heard = Speech.join(synth.follow([np.pad(said.audio, (0, said.sample_rate))], sample_rate=said.sample_rate))
    gaps = lip_gaps(heard.faps)[:, 0]
    assert (gaps[round((said.syllables[-1].end + 0.3) * 30)] > 100, gaps[-1]) == (True, 0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version = 2", "version 2"),
        ("[visemes.aa]", 'Did you mean "a"'),
        ("[visemes.a]\njaw = 3", r'"jaw" is unknown in \[visemes.a\]'),
        ("visemes.a.shape.jaw = 1e9", "from -2048 to 2048"),
        ("visemes.a.shape.jaw = nan", "is a number"),
        ("visemes.a.shape = 3", "must be a table"),
        ("visemes.sil.shape.jaw = 3", "at rest"),
        ("visemes.a.strength.jaw = 0", "strength.jaw"),
        ("rates.vowel.jaw = 20", "two rates"),
        ("rates.vowel.jaw = [20, 0]", "from 1 to 200"),
        ("[visemes\n", "line 1"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(tmp_path, text, cause):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(InputError, match=f"a.toml.*{cause}"):
        Synthesizer(visemes=tmp_path / "a.toml")
