import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from eval.listening import Sample, measure_listening, recordings, spoken
from eval.sentences import load_sentences
from ttavs import InputError, Speech, Synthesizer
from ttavs.inputs.resampling import resampled
from ttavs.mpeg4 import COLUMN

RATE = 24_000


def test_real_people_are_followed_far_better_than_by_loudness(people):
    command = [sys.executable, "-m", "eval", "measure", "listening", people, "--json"]
    result = json.loads(subprocess.check_output(command))
    assert (result["recordings"], "warnings" in result) == (2, False)
    assert result["opening_correlation"] > max(0.65, result["loudness_opening_correlation"] + 0.2)
    assert result["width_correlation"] > max(0.65, result["loudness_width_correlation"] + 0.2)


def test_a_table_names_recordings_and_one_without_its_text_is_refused(people, tmp_path):
    rows = [f"{people / 'en.wav'},{text}" for text in ("others call me mother nature", "外面下雨了别忘了带伞")]
    (tmp_path / "a.csv").write_text("\n".join(["audio,text", *rows]), encoding="utf-8-sig")
    samples = recordings([tmp_path / "a.csv"])
    assert len(next(samples).unscripted) == 1
    with pytest.raises(InputError, match="does not seem to say"):  # or listening would be compared with itself
        next(samples)
    with pytest.raises(InputError, match=r"needs its text beside it, as b\.txt"):
        list(recordings([tmp_path / "b.wav"]))


@pytest.mark.parametrize("is_telephone", [False, True])
def test_a_voice_that_the_network_never_heard_is_followed(synth, is_telephone):
    def down_a_telephone(sample):
        band = signal.sosfilt(signal.butter(4, (300, 3400), "band", fs=RATE, output="sos"), sample.acted.audio)
        return Sample("", replace(sample.acted, audio=resampled(band.astype("f4"), RATE, 8000), sample_rate=8000))

    samples = spoken(load_sentences(None)[1::4], "baker")
    result = measure_listening(map(down_a_telephone, samples) if is_telephone else samples)
    assert result["opening_correlation"] > (0.7 if is_telephone else 0.75)
    assert result["width_correlation"] > 0.65
    assert result["closed_share"] >= (0.7 if is_telephone else 0.8)


@pytest.mark.parametrize("kind", ["silence", "offset", "hiss", "rumble", "hum", "tone", "clicks", "music"])
def test_the_mouth_rests_in_what_is_not_speech(music, kind):
    times = np.arange(6 * RATE) / RATE
    hiss = np.random.default_rng(1).standard_normal(len(times))
    audio = {
        "silence": 0 * times,
        "offset": 0 * times + 3,
        "hiss": hiss,
        "rumble": signal.lfilter([0.15], [1, -0.99], hiss),
        "hum": signal.sawtooth(2 * np.pi * 100 * times),
        "tone": np.sin(2 * np.pi * 440 * times),
        "clicks": hiss * (times % 0.31 < 0.004),
        "music": music,
    }[kind]
    speech = Speech.join(Synthesizer().follow([0.1 * audio], sample_rate=RATE))
    assert np.mean(speech.faps[:, COLUMN["open_jaw"]] > 28) < 0.02  # half a millimetre
    assert sum(each.end - each.start for each in speech.visemes if each.name != "sil") < 0.02 * speech.duration
