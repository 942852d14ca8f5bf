"""Any option can be a condition, so an option that is added later fails here until a study can vary it."""

import av
import pytest
from PIL import Image

from eval.study import stimuli
from eval.study.definition import Condition, load_study
from tests.eval.study.studies import run
from ttavs import Synthesizer
from ttavs.options import OPTIONS, PictureOptions, SpeechOptions

STUDY = (
    'design = "mos"\nconsent = ""\nmessages = [{ id = "m1", text = "好" }]\n[conditions.a]\nsize = "32x32"\nfps = 5\n'
)


def other_value(option, tmp_path):
    if option.name in (named := {"voice": "espeak", "head": "presenter-lite", "size": "64x32", "background": "red"}):
        return named[option.name]
    if option.names_file:
        (tmp_path / "empty").touch()
        return "empty"
    if option.choices:
        return next(each for each in option.choices if each != option.default)
    return not option.default if option.default is None or isinstance(option.default, bool) else option.default + 1


@pytest.mark.parametrize("name", [name for name in OPTIONS if name != "captions"])
def test_an_option_reaches_the_synthesizer_or_the_picture(name, tmp_path, monkeypatch):
    given, init = {}, Synthesizer.__init__
    monkeypatch.setattr(
        Synthesizer, "__init__", lambda self, **options: (given.update(options), init(self, **options))[1]
    )
    condition = Condition(**{name: (value := other_value(OPTIONS[name], tmp_path))})
    files = condition.files(tmp_path)
    condition.synthesizer(files, condition.seed or 0)
    if name in SpeechOptions.among(given):
        assert given[name] == files.get(name, value)
    else:
        assert getattr(condition.look(files), name) == ((64, 32) if name == "size" else value)
        assert hasattr(PictureOptions, name)


def test_a_background_picture_is_found_beside_the_study_and_a_change_of_it_is_noticed(synth, gl, tmp_path):
    (tmp_path / "study.toml").write_text(f'{STUDY}background = "wall.png"', encoding="utf-8")
    Image.new("RGB", (8, 8), "red").save(tmp_path / "wall.png")
    assert run("render", tmp_path)[0] == 0
    manifest, missing = stimuli.survey(load_study(tmp_path), tmp_path)
    with av.open(tmp_path / "stimuli" / manifest["m1/a//None/True"]["file"]) as movie:
        red, green, _ = next(movie.decode(video=0)).to_ndarray(format="rgb24")[0, 0]
    assert (missing, red > 200, green < 50) == ([], True, True)
    Image.new("RGB", (8, 8), "blue").save(tmp_path / "wall.png")
    assert len(stimuli.survey(load_study(tmp_path), tmp_path)[1]) == 1
