"""Fitting and measuring, on renders whose visemes are known."""

import json
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

from eval.lips.clips import FPS, read_clips, videos_in
from eval.lips.fitting import fit
from eval.lips.measure import agreement, measure_lips
from expressions import Repertoire
from ttavs import InputError, Synthesizer
from ttavs.inputs.visemes import load_visemes
from ttavs.text import Reader
from visemes import VISEMES
from visemes.shapes import VisemeSet, load_table

SCRIPT = files("eval.lips").joinpath("script.txt").read_text("utf-8")
CHANGED = """
visemes.a.shape.jaw = 250
visemes.e.shape.jaw = 450
visemes.i.shape.spread = 150
rates.vowel.rounding = [7, 10]
"""


@pytest.fixture(scope="module")
def folder(synth, gl, tmp_path_factory):
    folder = tmp_path_factory.mktemp("speaker")
    (folder / "true.toml").write_text(CHANGED)
    speaker, lines = Synthesizer(visemes=folder / "true.toml", fps=25), SCRIPT.splitlines()
    for name, text in {"fitted": lines[0] + lines[3] + lines[10] + lines[13], "other": lines[27]}.items():
        (folder / f"{name}.txt").write_text(text, "utf-8")
        speaker.synthesize(text).save(folder / f"{name}.mp4", size=(320, 320), quality="live")
    return folder


@pytest.fixture(scope="module")
def clip(folder):
    return next(read_clips(videos_in([folder / "fitted.mp4"])))


def opening(shapes, name):
    return sum(shapes.shape_of(name)[movement] for movement in ("jaw", "upper", "lower"))


def ttavs_eval(*arguments):
    done = subprocess.run([sys.executable, "-m", "eval", *map(str, arguments)], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout, done.stderr


def test_the_script_has_every_initial_and_final_several_times():
    syllables = [each for phrase in Reader(None, Repertoire()).whole([SCRIPT]) for each in phrase.syllables]
    said = Counter(sound for each in syllables for sound in (each.initial, f"-{each.final}"))
    initials = [initial for viseme in VISEMES.values() for initial in viseme.initials]
    finals = [f"-{final}" for final in load_table("finals").keys() - {"io", "n", "ng", "m"}]
    assert (len(initials), len(finals), min(said[sound] for sound in initials + finals) >= 4) == (21, 38, True)


def test_the_model_that_is_fitted_is_what_the_product_does(clip):
    lips = [column for column in range(68) if clip.lips_alone(VISEMES)[:, column].any()]
    assert np.abs(clip.lips_alone(VISEMES) - clip.acted(VISEMES))[:, lips].max() < 2


def test_a_flawless_tracker_would_give_the_values_back(folder, clip):
    true = load_visemes(folder / "true.toml")
    found = VisemeSet(fit([replace(clip, faps=clip.acted(true))]).changes)
    for name in ("a", "e", "i", "ai", "u"):
        assert opening(found, name) == pytest.approx(opening(true, name), abs=20), name
        assert found.shape_of(name)["spread"] == pytest.approx(true.shape_of(name)["spread"], abs=20), name
    assert found["u"].rates_per_s["rounding"] == pytest.approx((7, 10), rel=0.35)
    assert found.shape_of("f")["jaw"] == pytest.approx(VISEMES.shape_of("f")["jaw"], abs=20)  # it is never said


@pytest.mark.parametrize("late", [-0.2, 0.12])
def test_a_clip_s_offset_is_found(clip, late):
    shifted = replace(clip, faps=np.roll(clip.faps, round(late * FPS), axis=0))
    found, usual = agreement(shifted, VISEMES), agreement(clip, VISEMES)
    assert (abs(usual.offset) <= 0.025, found.offset - usual.offset) == (True, pytest.approx(late, abs=0.011))
    assert found.opening == pytest.approx(usual.opening, abs=0.03)


def test_a_fit_to_video_finds_the_changes_and_is_measured_on_other_videos(folder):
    told, warned = ttavs_eval("fit", folder / "fitted.mp4", "-o", folder / "found.toml")
    assert ("Wrote" in told, "lean on the defaults: " in warned) == (True, True)
    found = load_visemes(folder / "found.toml")
    a, e, ai = (opening(found, name) for name in ("a", "e", "ai"))
    assert (a < 0.85 * ai, e > 1.15 * a) == (True, True), (a, e, ai)  # by default a is the widest, and e the narrowest
    assert found.shape_of("i")["spread"] > 85

    fitted = json.loads(ttavs_eval("measure", "lips", folder, "--visemes", folder / "found.toml", "--json")[0])
    usual = measure_lips([folder / "other.mp4"], None, "natural", None)
    assert (fitted["videos"], fitted["warnings"]) == (1, ["fitted.mp4 is left out, as it was fitted."])
    assert fitted["opening_correlation"] > usual["opening_correlation"] > usual["loudness_opening_correlation"]
    with pytest.raises(InputError, match="every one of these"):
        measure_lips([folder / "fitted.mp4"], folder / "found.toml", "natural", None)


def test_a_video_that_says_something_else_is_refused(folder):
    with pytest.raises(InputError, match="does not seem to say its text"):
        next(read_clips([(folder / "other.mp4", "爸爸妈妈帮我搬木板，宝宝不明白。")]))
