from dataclasses import replace

import numpy as np
import pytest

from eval.intelligibility import edit_distance, measure_intelligibility
from eval.recognition import measure_expressions
from eval.sentences import load_sentences
from eval.sync import closure_offsets, measure_sync
from eval.voices import as_table, measure_voices
from eval.whisper import Listener
from expressions import BASIC
from tests.eval.sentences import in_fours
from ttavs import Synthesizer
from ttavs.head import HEADS


def test_the_natural_blend_is_in_sync(synth):
    result = measure_sync(load_sentences(None)[:14], "baker", "natural")
    assert result["closed_share"] >= 0.99
    assert result["median_absolute_offset_ms"] <= 20


def test_the_measure_sees_lips_that_do_not_close(synth):
    assert measure_sync(["他把爸爸的八百块拿走了"], "baker", "paper")["closed_share"] < 0.5


def test_the_measure_sees_sound_that_is_late(synth):
    speech = Synthesizer(fps=120).synthesize("他爸爸也怕冷")
    late = replace(speech, audio=np.roll(speech.audio, 960))
    np.testing.assert_allclose(np.subtract(closure_offsets(speech), closure_offsets(late)), 0.04, atol=0.002)


def test_whisper_understands_everyday_sentences(synth, need):
    need(Listener, None)
    result = measure_intelligibility(in_fours(load_sentences(None)[::3]), "baker", None)
    assert result["character_error_rate"] <= 0.06, result["misheard"]


def test_edit_distance_counts_changes_gaps_and_extras():
    assert [edit_distance("今天很好", heard) for heard in ("今天很好", "金天好", "今天天很好", "")] == [0, 2, 1, 4]


@pytest.mark.parametrize("name", ["presenter", "presenter-man"])
def test_an_outside_classifier_names_the_expressions_at_a_moderate_intensity(synth, gl, need, name):
    result = need(measure_expressions, ["他今天没来上班"], 0.6, HEADS[name])
    assert result["named_at_rest"] == result["named_mid_speech"] == list(BASIC)
    assert result["labels"].startswith("model-labelled")


def test_voices_are_compared_in_one_table(synth, need):
    clear, robotic = rows = need(measure_voices, ["我明天上午要去医院看病。"], ["baker", "espeak"], None)
    assert clear["dnsmos"] > robotic["dnsmos"]
    assert clear["character_error_rate"] < robotic["character_error_rate"]
    assert clear["cpu_seconds_per_second"] > robotic["cpu_seconds_per_second"] > 0
    assert as_table(rows).splitlines()[3].startswith("| `espeak` | GPL-3.0 | 0.")
