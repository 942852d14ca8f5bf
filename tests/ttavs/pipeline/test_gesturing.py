import json

import numpy as np
import pytest

import ttavs
from expressions import Repertoire
from ttavs import InputError, Speech, Synthesizer
from ttavs.animation.standing import still_body
from ttavs.body import paths, solving
from ttavs.body.bones import BONE, TRUNK_COLUMNS
from ttavs.body.reaching import columns_of
from ttavs.head import load_figure

PLAIN = "今天我们要讲三件大事，每一件都非常重要，请大家一定要认真听完再做决定。"
FINE_FPS = 120


@pytest.fixture(scope="module")
def body(synth):
    return Synthesizer(framing="body")


@pytest.fixture(scope="module")
def still(synth):
    return Synthesizer(framing="body", life=False, fps=FINE_FPS)


def pose(name=None, **attributes):
    return still_body(load_figure(), name and Repertoire().interpret("gesture", {"type": name, **attributes}))


def times_in(speech, baps):
    """When the body is within half a degree of that frame."""
    return np.flatnonzero(np.abs(speech.baps - baps).max(axis=1) < 900) / speech.fps


def knuckles(speech):
    """`(frames, hands, 3)`, on an upright trunk."""
    angles = speech.baps.astype(float) * 1e-5
    angles[:, TRUNK_COLUMNS] = 0
    return load_figure().skeleton.posed(angles)[1][:, [BONE["l_middle1"], BONE["r_middle1"]]]


def travel(speech):
    return np.linalg.norm(np.diff(knuckles(speech), axis=0), axis=-1).sum()


def syllable(speech, text):
    return next(each for each in speech.syllables if each.text == text)


def test_with_the_head_alone_there_are_no_baps(synth):
    speech = synth.synthesize("你好")
    assert speech.baps is None
    assert "baps" not in speech.timeline()


def test_a_body_changes_neither_the_sound_nor_the_face_of_plain_text(synth, body):
    head, whole = synth.synthesize(PLAIN), body.synthesize(PLAIN)
    assert np.array_equal(head.audio, whole.audio)
    assert np.array_equal(head.faps, whole.faps)
    assert whole.baps.shape == (len(whole.faps), 186)
    assert travel(whole) > 0.5


def test_the_timeline_keeps_the_baps(body, tmp_path):
    speech = body.synthesize('<gesture type="wave">你好</gesture>')
    speech.save(tmp_path / "a.json")
    assert np.array_equal(ttavs.load(tmp_path / "a.json").baps, speech.baps)
    timeline = speech.timeline()
    timeline["baps"]["r_elbow_flexoin"] = timeline["baps"].pop("r_elbow_flexion")
    (tmp_path / "b.json").write_text(json.dumps(timeline))
    with pytest.raises(InputError, match=r"not a BAP.*r_elbow_flexion"):
        ttavs.load(tmp_path / "b.json")


def test_where_the_text_is_cut_changes_nothing(body):
    text = '<gesture type="present">请看，这是<gesture type="number">三</gesture>号。</gesture>' + PLAIN
    assert np.array_equal(Speech.join(body.stream(iter(text))).baps, body.synthesize(text).baps)


@pytest.mark.parametrize(
    "text",
    [
        '<gesture type="thumbs-up">好</gesture>！',
        '你做得真<gesture type="thumbs-up">好</gesture>啊。',
        '<gesture type="clap">嗯</gesture>，<gesture type="thumbs-up"/>好。',
        '你做得真是太<gesture type="thumbs-up">好了</gesture>',
    ],
)
def test_the_stroke_lands_on_the_stressed_syllable(still, text):
    speech = still.synthesize(text)
    stressed = syllable(speech, "好")
    assert stressed.start <= times_in(speech, pose("thumbs-up"))[0] <= stressed.end


def test_the_voice_waits_only_if_the_hands_would_be_late(synth, still):
    early, late = '<gesture type="ok">行</gesture>', '这件事情当然<gesture type="ok">行</gesture>'
    assert still.synthesize(late).syllables == synth.synthesize(late).syllables
    waited, prompt = still.synthesize(early), synth.synthesize(early)
    shift = round((waited.syllables[0].start - prompt.syllables[0].start) * prompt.sample_rate)
    assert 0 < shift < 0.5 * prompt.sample_rate
    assert waited.audio[shift : shift + len(prompt.audio)] == pytest.approx(prompt.audio, abs=1e-4)


def test_a_recording_is_kept_as_it_is(synth, still, tmp_path):
    (said := synth.synthesize("好，再见")).save(tmp_path / "a.wav")
    speech = still.synthesize('<gesture type="thumbs-up">好</gesture>，再见', audio=tmp_path / "a.wav")
    assert len(speech.audio) == len(said.audio)
    assert len(times_in(speech, pose("thumbs-up")))


def test_a_gesture_is_held_across_its_words_and_then_returns(still):
    speech = still.synthesize(
        '<gesture type="present" side="left">请看这边，这是新的</gesture>展览大厅，欢迎各位随时过来参观。'
    )
    assert times_in(speech, pose("present", side="left"))[-1] == pytest.approx(syllable(speech, "的").end, abs=0.15)
    assert np.array_equal(speech.baps[[0, -1]], [pose(), pose()])


def test_one_gesture_flows_into_the_next_without_resting(still):
    speech = still.synthesize('<gesture type="point">那边</gesture>是<gesture type="ok">对的</gesture>')
    first, second, rests = times_in(speech, pose("point"))[0], times_in(speech, pose("ok"))[0], times_in(speech, pose())
    assert not ((first < rests) & (rests < second)).any()


def test_a_number_with_no_value_shows_those_that_are_spoken(still):
    speech = still.synthesize('密码是<gesture type="number">3，8，两个6</gesture>')
    for text, value in ("三", "3"), ("八", "8"), ("两", "2"), ("六", "6"):
        assert (
            syllable(speech, text).start
            <= times_in(speech, pose("number", value=value))[0]
            < syllable(speech, text).end
        )
    assert "no number" in still.synthesize('<gesture type="number">你好</gesture>').warnings[0]


def test_a_pile_of_gestures_ends_at_rest_with_no_jump(body):
    speech = body.synthesize(
        '<gesture type="wave"/><gesture type="bow"/><gesture type="clap">好</gesture><gesture type="ok"/>'
    )
    assert np.abs(np.diff(knuckles(speech), axis=0)).max() < 0.1
    assert np.abs(speech.baps[-1] - pose()).max() < 300


def test_azures_bookmark_is_a_gesture_and_still_a_mark(still):
    speech = still.synthesize("你好<bookmark mark='gesture.wave-left-1'/>，我是小安<bookmark mark='gesture.meddle'/>")
    assert len(times_in(speech, pose("wave", side="left")))
    assert [mark.name for mark in speech.marks] == ["gesture.wave-left-1", "gesture.meddle"]
    assert speech.warnings == ('No gesture fits the bookmark "gesture.meddle", so it is only a mark.',)


def test_a_chat_reply_waves_with_a_body_and_only_smiles_without(synth):
    reply = "（挥了挥手）你好呀，欢迎光临！"
    assert len(times_in(Synthesizer(chat=True, framing="body", life=False).synthesize(reply), pose("wave")))
    speech = Synthesizer(chat=True).synthesize(reply)
    assert (speech.warnings, speech.expressions[0].name) == ((), "friendly")


def test_with_the_head_alone_a_gesture_warns_but_a_bow_is_the_heads(synth):
    (warning,) = synth.synthesize('<gesture type="wave">你好</gesture>').warnings
    assert '"wave" needs arms' in warning
    bow, tilt = (synth.synthesize(f'<gesture type="{name}">你好</gesture>') for name in ("bow", "tilt-forward"))
    assert (bow.warnings, bow.faps.tolist()) == ((), tilt.faps.tolist())


def test_beats_drop_as_a_vowel_starts_and_are_sparing(synth):
    drops = 0
    for seed in range(3):
        speech = Synthesizer(framing="body", life=False, beats=True, fps=FINE_FPS, seed=seed).synthesize(PLAIN)
        falling = np.diff(speech.baps[:, columns_of("l", "elbow")[0]] + speech.baps[:, columns_of("r", "elbow")[0]]) > 0
        ends = (np.flatnonzero(falling[:-1] & ~falling[1:]) + 1) / FINE_FPS
        moving = [end for end in ends if np.abs(speech.baps[round(end * FINE_FPS)] - pose()).max() > 20_000]
        vowels = np.array([phone.start for phone in speech.phones if phone.symbol[0] in "aeiouv"])
        on_vowels = [end for end in moving if np.abs(vowels - end).min() < 1.5 / FINE_FPS]
        assert len(on_vowels) <= len(speech.syllables) / 4
        drops += len(on_vowels)
    assert drops >= 6


def test_beats_are_larger_in_joy_and_anger_and_smaller_in_sadness(synth):
    synths = [Synthesizer(framing="body", seed=seed) for seed in range(3)]
    sizes = {
        mood: sum(travel(each.synthesize(f'<expression type="{mood}">{PLAIN}</expression>')) for each in synths)
        for mood in ("sadness", "neutral", "joy", "anger")
    }
    assert 1.3 * sizes["sadness"] < sizes["neutral"] < min(sizes["joy"], sizes["anger"]) / 1.2


def test_life_is_seeded_and_can_be_switched_off(body, still):
    assert np.array_equal(body.synthesize(PLAIN).baps, Synthesizer(framing="body").synthesize(PLAIN).baps)
    assert not np.array_equal(body.synthesize(PLAIN).baps, Synthesizer(framing="body", seed=1).synthesize(PLAIN).baps)
    assert (still.synthesize(PLAIN).baps == pose()).all()
    breathing = Synthesizer(framing="body", beats=False).synthesize(PLAIN)
    assert travel(breathing) < 0.05
    assert np.ptp(breathing.baps[:, TRUNK_COLUMNS], axis=0).max() > 1000


def test_beats_solve_nothing_while_a_listener_waits(synth):
    ready = Synthesizer(head="presenter-man", framing="body")
    before = solving.solve.cache_info().misses, paths.path_between.cache_info().misses
    assert travel(ready.synthesize(f'<expression type="anger">{PLAIN}</expression>{PLAIN}')) > 1
    assert (solving.solve.cache_info().misses, paths.path_between.cache_info().misses) == before


def test_an_idle_breathes_and_starts_and_ends_at_rest(body):
    idle = body.idle(8)
    assert np.array_equal(idle.baps[[0, -1]], [pose(), pose()])
    assert np.ptp(idle.baps[:, columns_of("l", "sternoclavicular")[1]]) > 1000


def test_sound_with_no_text_has_beats_and_gestures_however_it_is_cut(synth, body):
    audio, rate = (said := synth.synthesize(PLAIN)).audio, said.sample_rate

    def followed(size, synthesizer=body):
        pieces = [np.array_split(half, len(half) // size) for half in np.array_split(audio, 2)]
        return Speech.join(synthesizer.follow([*pieces[0], '<gesture type="bow"/>', *pieces[1]], sample_rate=rate))

    speech = followed(500)
    assert np.abs(speech.baps - followed(20_000).baps).max() <= 1
    assert travel(speech) > 0.5
    assert np.abs(np.diff(knuckles(speech), axis=0)).max() < 0.1
    assert speech.baps[:, TRUNK_COLUMNS].max() > 25_000
    assert '"ok" needs arms' in next(synth.follow(['<gesture type="ok"/>', audio], sample_rate=rate)).warnings[0]


def test_more_gestures_than_she_can_make_are_left_out_with_a_warning(body):
    speech = body.synthesize('<gesture type="clap" times="8"/><gesture type="bow"/>' * 500 + "好")
    assert speech.duration < 9
    assert any("too busy" in warning for warning in speech.warnings)
