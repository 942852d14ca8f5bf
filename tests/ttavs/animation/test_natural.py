import numpy as np
import pytest
from trimesh.triangles import closest_point

from eval.sync import closures
from expressions import BASIC
from ttavs import Synthesizer
from ttavs.animation.lips import lip_gaps
from ttavs.mpeg4 import COLUMN, columns
from ttavs.render.stills import pose

LABIALS = "爸爸非要买票，妈妈发福不怕胖"
MOUTH = columns("*jaw", "*lip*")


@pytest.fixture(scope="module")
def plain(synth):
    return Synthesizer(life=False)


def during(speech, event, margin=0.0):
    times = np.arange(len(speech.faps)) / speech.fps
    return speech.faps[(times >= event.start - margin) & (times <= event.end + margin)]


def lip_to_teeth_mm(head, faps):
    """From the edge of the upper incisors to the nearest skin of the lower lip."""
    skin = head.parts["skin"]
    lower_lip = skin.morphs["raise_b_midlip"][:, 1] > 0.3 * head.fapu["MNS"]
    triangles = 1000 * skin.morphed(faps)[skin.triangles[lower_lip[skin.triangles].all(axis=1)]]
    edge = np.tile(1000 * head.rest_points["9.10"], (len(triangles), 1))
    return np.linalg.norm(closest_point(triangles, edge) - edge, axis=1).min()


@pytest.mark.parametrize("fps", [25, 30])
@pytest.mark.parametrize("expression", BASIC)
def test_lips_close_for_bpm_and_meet_the_teeth_for_f_and_never_cross(synth, head, expression, fps):
    speech = Synthesizer(fps=fps).synthesize(f'<expression="{expression}">{LABIALS}</expression>')
    assert closures(speech) == [True] * 9
    for phone in (phone for phone in speech.phones if phone.symbol == "f"):
        assert min(lip_to_teeth_mm(head, faps) for faps in during(speech, phone, 0.5 / fps)) < 1
    assert head.lip_gaps(speech.faps).min() > -10


def test_lips_close_in_fast_speech_with_the_jaw_held_wide(synth):
    speech = synth.synthesize(f'<face au="27"><prosody rate="200%">{LABIALS}</prosody></face>')
    assert all(closures(speech))


def test_the_mouth_opens_between_closures(plain, head):
    speech = plain.synthesize("爸爸妈妈")
    assert all(head.lip_gaps(during(speech, vowel)).max() > 200 for vowel in speech.phones[1::2])


def test_an_expression_eases_in_holds_undiluted_and_eases_out(plain):
    speech = plain.synthesize('你看看，<expression="surprise">这么大的房子，我从来没见过</expression>，真的。')
    brow, full = speech.faps[:, COLUMN["raise_l_m_eyebrow"]], pose("sil", "surprise")[COLUMN["raise_l_m_eyebrow"]]
    (event,) = speech.expressions
    assert (event.start, event.end) == (speech.syllables[3].start, speech.syllables[-3].end)
    assert (brow[round((event.start + 0.2) * 30) : int(event.end * 30)] == full).all()
    assert not brow[: int(speech.syllables[2].end * 30)].any()
    assert brow[-1] == 0
    assert np.abs(np.diff(brow)).max() < 0.4 * full


def test_the_inner_expression_wins(plain):
    speech = plain.synthesize(
        '<expression="joy">今天天气<expression="anger">非常非常糟糕</expression>不过没关系</expression>'
    )
    assert [event.name for event in speech.expressions] == ["joy", "anger", "joy"]
    assert (
        during(speech, speech.syllables[8])[:, COLUMN["squeeze_l_eyebrow"]].min()
        == pose("sil", "anger")[COLUMN["squeeze_l_eyebrow"]]
    )


def test_a_smile_does_not_stop_u_from_rounding(plain):
    speeches = [plain.synthesize(f'<expression="{name}">他的书包</expression>') for name in ("neutral", "joy")]
    neutral, smiling = (
        during(speech, speech.syllables[2])[:, COLUMN["stretch_l_cornerlip_o"]].min() for speech in speeches
    )
    assert smiling < 0.7 * neutral < -70


def gaps_between(speech, first, last):
    return lip_gaps(speech.faps[round(first * 30) : round(last * 30)])[:, 0]


def test_the_mouth_rests_in_a_long_pause_and_breathes_in_before_it_ends(plain):
    speech = plain.synthesize('好啊<break time="3s"/>爸爸')
    first, last = speech.syllables[1].end, speech.syllables[2].start
    assert not speech.faps[round((first + 1.1) * 30) : int((last - 0.9) * 30), MOUTH].any()
    assert gaps_between(speech, last - 0.3, last - 0.15).min() > 200


def test_the_lips_stay_apart_between_phrases_and_meet_at_the_end(plain):
    speech = plain.synthesize("好啊，他说。她来了。")
    comma, stop = (gaps_between(speech, speech.syllables[at].end, speech.syllables[at + 1].start) for at in (1, 3))
    assert 80 < stop.min() < 200 < comma.min()
    assert not speech.faps[[0, -1]][:, MOUTH].any()


def test_nothing_jumps_between_phrases(synth):
    text = '<expression="joy">啊，大家啊<break time="10ms"/>啊哈</expression>' + "大家啊" * 12 + "。"
    chunks = list(Synthesizer(fps=120, blinks=False).stream(text))
    steps = np.abs(np.diff(np.concatenate([chunk.faps for chunk in chunks])[:, MOUTH], axis=0)).max(axis=1)
    assert len(chunks) > 4
    assert max(steps[chunk.first_frame - 1] for chunk in chunks[1:]) < 45


def test_blinks_are_seeded_and_shut_the_eye(synth):
    def lids(seed):
        faps = Synthesizer(seed=seed).synthesize('<break time="30s"/>').faps
        return faps[:, columns("close_?_l_eyelid")].sum(axis=1)

    blinks = np.count_nonzero(np.diff((lids(1) >= 1023).astype(int)) == 1)
    assert 6 <= blinks <= 18
    assert np.array_equal(lids(1), lids(1))
    assert not np.array_equal(lids(1), lids(2))


def test_a_nod_fits_its_words_across_phrases(plain):
    speech = plain.synthesize('<gesture type="nod" times="3">好的好的，完全没有问题</gesture>')
    nodding = np.flatnonzero(speech.faps[:, COLUMN["head_pitch"]])
    assert np.count_nonzero(np.diff((speech.faps[:, COLUMN["head_pitch"]] > 8000).astype(int)) == 1) == 3
    assert nodding[-1] / 30 == pytest.approx(speech.syllables[-1].end, abs=0.1)


def test_lids_follow_the_gaze_and_a_wink_shuts_one_eye(plain):
    down = plain.synthesize('<gaze to="down"/>').faps[15]
    assert down[COLUMN["pitch_l_eyeball"]] > 20_000
    assert down[COLUMN["close_t_l_eyelid"]] > 200
    wink = plain.synthesize('<wink side="right"/>').faps
    assert wink[:, columns("close_?_r_eyelid")].sum(axis=1).max() == 1024
    assert not wink[:, columns("close_?_l_eyelid")].any()
