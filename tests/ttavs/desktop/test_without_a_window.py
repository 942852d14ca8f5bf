import re

import numpy as np
import pytest

from ttavs import InputError, Speech
from ttavs.desktop.expression_file import save_expression
from ttavs.inputs.expressions import load_repertoire
from ttavs.playback.sound_output import _Run
from ttavs.playback.track import Track
from ttavs.playback.words import _TABLES


@pytest.fixture(scope="module")
def track(synth):
    made = Track()
    made.chunks += synth.stream("啊啊啊，我们今天一起去图书馆")
    return made


def test_a_track_reads_across_its_chunks(track):
    whole = Speech.join(track.chunks)
    np.testing.assert_array_equal(track.samples(-5, len(whole.audio) + 10), np.pad(whole.audio, 5))
    halfway = [track.parameters_at((frame + 0.5) / 30) for frame in range(len(whole.faps) - 1)]
    np.testing.assert_allclose(halfway, (whole.faps[1:] + whole.faps[:-1]) / 2, atol=1e-6)


def test_slow_motion_keeps_the_pitch(track):
    def strongest_hz(speed):
        run = _Run(track, 0, speed)
        sound = np.concatenate([run._block(start, 0.02) for start in np.arange(0.15, 0.5, 0.02 * speed)])
        return np.abs(np.fft.rfft(sound, 24_000))[100:450].argmax() + 100

    assert strongest_hz(0.5) == pytest.approx(strongest_hz(1), rel=0.1)


@pytest.mark.parametrize(
    "before",
    [
        "",
        "# notes\nversion = 1",
        'expressions.old.au = "4"\n',
        'expressions = { old = { au = "4" } }\n',
        '[expressions.old]\nau = "4"\n[expressions.Mine]\nonset = 2.0\n[expressions.Mine.faps]\nopen_jaw = 9\n',
    ],
)
def test_saving_an_expression_keeps_what_the_file_holds(tmp_path, before):
    (path := tmp_path / "mine.toml").write_text(before)
    save_expression(path, "mine", {"au": "5", "faps": {"bend_nose": 7}})
    repertoire = load_repertoire(path)
    pose = repertoire.interpret("expression", {"type": "mine"})
    assert (dict(pose.faps)["bend_nose"], "open_jaw" in dict(pose.faps)) == (7, False)
    assert ("old" in repertoire.names, pose.curve.onset == 2) == ("old" in before, "onset" in before)


def test_each_label_has_chinese_with_the_same_blanks_as_its_english():
    for chinese, english in _TABLES["labels"].values():
        assert re.search("[\u4e00-\u9fff]", chinese)
        assert sorted(re.findall("{.*?}", chinese)) == sorted(re.findall("{.*?}", english))


def test_a_broken_file_is_left_alone(tmp_path):
    (path := tmp_path / "mine.toml").write_text("[expressions.old")
    with pytest.raises(InputError, match="TOML"):
        save_expression(path, "mine", {})
    assert path.read_text() == "[expressions.old"
