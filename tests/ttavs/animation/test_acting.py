import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from eval.sync import CLOSED_MNS, closures
from expressions import Repertoire
from expressions.tables import table
from ttavs import InputError, Synthesizer
from ttavs.animation.rotations import compose, path_through
from ttavs.mpeg4 import COLUMN, columns
from ttavs.render.creases import crease_depths
from ttavs.render.stills import pose

UNITS = list(table("units")["units"])


@pytest.mark.parametrize("unit", UNITS)
def test_each_unit_moves_the_head_visibly(head, unit):
    moved = (head.posed(part, pose(face=f"au={unit}")) - head.posed(part, pose()) for part in head.parts.values())
    assert max(np.abs(each).max() for each in moved) > 0.001


@pytest.mark.parametrize("unit", [1, 2, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15, 20, 25, 43])
def test_the_left_and_right_forms_of_a_unit_mirror_each_other(head, unit):
    skin = head.parts["skin"]
    left, right = (skin.morphed(pose(face=f"au=AU{unit}_{side}")) - skin.positions for side in "LR")
    left_x, right_x = (np.average(skin.positions[:, 0], weights=np.abs(each).sum(axis=1)) for each in (left, right))
    assert not np.allclose(left, right, atol=5e-4)
    assert left_x == pytest.approx(-right_x, abs=0.002)
    assert left_x > 0.002


def test_a_recipe_scales_with_intensity():
    np.testing.assert_allclose(pose(intensity=0.5, face="au=1+2+5+26"), pose(face="au=1+2+5+26") / 2, atol=1.5)
    np.testing.assert_array_equal(pose(face="au=AU22_25_up_down"), pose(face="au=22+25"))


def test_a_modifier_takes_over_its_region_alone():
    angry, changed = pose("sil", "anger"), pose("sil", "anger", face='left-brow="raised" right-eye="neutral"')
    region = columns("raise_l_?_eyebrow", "squeeze_l_eyebrow", "close_?_r_eyelid")
    assert np.flatnonzero(angry != changed).tolist() == sorted(region)
    assert (changed[columns("raise_l_?_eyebrow")] > 100).all()


@pytest.mark.parametrize(
    ("unit", "creases", "index"), [(4, "left", 0), (9, "right", 1), (12, "left", 2), (15, "chin", 0)]
)
def test_creases_come_with_their_cause_and_not_with_speech(unit, creases, index):
    assert crease_depths(pose(face=f"au={unit}"))[f"{creases}_creases"][index] > 0.3
    assert crease_depths(pose("a"))[f"{creases}_creases"][index] < 0.05


@given(
    st.sampled_from(Repertoire().names),
    st.lists(st.sampled_from(UNITS[6:38]), min_size=1, max_size=3),
    st.sampled_from(["pursed", "grimacing", "rounded", "neutral"]),
)
@example(expression="fear", units=["18", "22", "33"], mouth="pursed")
def test_lips_close_under_any_combination(head, expression, units, mouth):
    assert head.lip_gaps(pose("b", expression, face=f"au={'+'.join(units)} mouth={mouth}")[None]).max() < CLOSED_MNS


def test_lips_close_in_speech_under_every_kind_of_tag_at_once(synth):
    tags = '<expression="fear"><face au="30+19" mouth="grimacing"><gesture type="shake"><gaze to="up">'
    assert closures(synth.synthesize(f"{tags}他怕买包</gaze></gesture></face></expression>")) == [True] * 3


def test_a_gesture_turns_about_one_axis_from_key_to_key():
    turns = Rotation.from_euler("YXZ", 1e-5 * path_through([(4e4, 6e4, 3e4)], np.linspace(0.1, 0.5, 9))[:, [1, 0, 2]])
    axes = turns.as_rotvec() / turns.magnitude()[:, None]
    np.testing.assert_allclose(axes, np.tile(axes[0], (9, 1)), atol=1e-6)


def test_a_question_lifts_the_brows_unless_life_is_off(synth):
    def lift(speaker, text):
        speech = speaker.synthesize(text)
        return speech.faps[round(speech.syllables[-1].end * 30), COLUMN["raise_l_m_eyebrow"]]

    assert lift(synth, "你明天来吗？") > lift(synth, "你明天来吧。") + 40
    assert lift(Synthesizer(life=False), "你明天来吗？") == 0


def test_a_louder_syllable_opens_the_mouth_more(synth):
    def opening(volume):
        speech = synth.synthesize(f'我们要<prosody volume="{volume}">大</prosody>的那一个')
        loud = speech.syllables[3]
        return speech.faps[round(loud.start * 30) : round(loud.end * 30), COLUMN["open_jaw"]].max()

    assert opening("+6dB") > 1.15 * opening("-6dB")


def test_blinks_favour_pauses(synth):
    speech = synth.synthesize("今天我们去公园散步。" * 12)
    blinks = np.flatnonzero(np.diff((speech.faps[:, COLUMN["close_t_l_eyelid"]] > 700).astype(int)) == 1) / 30
    in_speech = [any(each.start <= time < each.end for each in speech.syllables) for time in blinks]
    assert len(blinks) > 5
    assert np.mean(in_speech) < 0.3


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("seconds", [0.5, 7, 20])
def test_an_idle_loops_cleanly(seed, seconds):
    idle = Synthesizer(seed=seed).idle(seconds, expression="listening")
    assert (len(idle.faps), idle.duration, idle.audio.any()) == (30 * seconds, seconds, False)
    np.testing.assert_array_equal(idle.faps[0], idle.faps[-1])
    np.testing.assert_array_equal(idle.faps[0], pose("sil", "listening"))
    assert np.abs(idle.faps[-2] - idle.faps[1])[columns("head_*")].max() < 100


def test_an_idle_blinks_and_glances_but_keeps_eye_contact():
    faps = Synthesizer().idle(20).faps
    gaze = faps[:, COLUMN["yaw_l_eyeball"]] + faps[:, COLUMN["head_yaw"]]
    assert faps[:, COLUMN["close_t_l_eyelid"]].max() > 850
    assert 1000 < np.abs(gaze).max() < 4000
    assert not Synthesizer(life=False).idle(5).faps.any()
    with pytest.raises(InputError, match="seconds"):
        Synthesizer().idle(-1)


def test_the_voice_follows_the_face_only_when_asked(synth):
    plain, sad = "我们明天就要分别了", '<expression="sadness">我们明天就要分别了</expression>'
    following = Synthesizer(expressive_voice=True)
    usual, slow = synth.synthesize(plain), following.synthesize(sad)
    np.testing.assert_array_equal(synth.synthesize(sad).audio[: len(usual.audio)], usual.audio)
    assert 1.08 < slow.syllables[-1].end / usual.syllables[-1].end < 1.3
    assert slow.audio.std() < 0.9 * usual.audio.std()
    after = following.synthesize(f"{sad}。{plain}").syllables
    assert after[-1].end - after[9].start == pytest.approx(usual.syllables[-1].end - usual.syllables[0].start)


def test_turns_compose_as_scipys_rotations_do():
    base, turn = np.random.default_rng(0).uniform(-5e4, 5e4, (2, 9, 3))
    first, second, ours = (
        Rotation.from_euler("YXZ", 1e-5 * each[:, [1, 0, 2]]) for each in (base, turn, compose(base, turn))
    )
    np.testing.assert_allclose(ours.as_matrix(), (first * second).as_matrix(), atol=1e-9)
