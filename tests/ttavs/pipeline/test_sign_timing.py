import zlib
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from expressions import Repertoire
from ttavs import InputError, LimitError, Speech, Synthesizer, load
from ttavs.animation.standing import still_body
from ttavs.head import load_figure
from ttavs.mpeg4 import COLUMN
from ttavs.pipeline.messages import decode

MADE_UP = """
language = "made-up"

[signs.tu]
concept = "you"
keys = [{ hand = { at = "shoulder", offset = [12, 4, 18], fingers = "up", palm = "forward", shape = "six" } }]

[signs.bon]
concept = "good"
keys = [{ hand = { at = "waist", offset = [20, 4, 10], fingers = "forward", palm = "up", shape = "fist" } }]

[rules.question]
ending = "?"
face = { brows = "lowered" }
"""


@pytest.fixture(scope="module")
def still():
    return Synthesizer(framing="body", life=False)


@pytest.fixture
def foreign(tmp_path):
    (tmp_path / "made-up.toml").write_text(MADE_UP)
    return Synthesizer(signs=tmp_path / "made-up.toml", life=False)


def names(speech):
    return [sign.name for sign in speech.signs]


def during(speech, sign, fap):
    return speech.faps[round(sign.start * speech.fps) : round(sign.end * speech.fps), COLUMN[fap]]


def message_of(speech, folder):
    speech.save(folder / "a.signs")
    return (folder / "a.signs").read_bytes()


def test_signing_is_silent_and_each_letter_is_held_for_its_event():
    speech = Synthesizer(life=False).sign("AB")
    assert not speech.audio.any()
    assert (speech.words, speech.warnings[0][-10:]) == ((), "spelt A-B.")
    for event in speech.signs:
        pose = still_body(load_figure(), Repertoire().signs.named(event.name).movement)
        assert np.abs(speech.baps[int(event.start * 30) + 1 : int(event.end * 30)] - pose).max() <= 1
    assert np.array_equal(speech.baps[0], speech.baps[-1])


def test_signs_follow_each_other_and_rate_slows_them(still):
    speech, slow = still.sign("我去学校"), Synthesizer(rate=0.5).sign("我去学校")
    assert all(0.15 < after.start - before.end < 0.8 for before, after in pairwise(speech.signs))
    assert slow.signs[-1].end == pytest.approx(2 * speech.signs[-1].end)


def test_a_doubled_letter_is_made_twice(still):
    first, second = (speech := still.sign("oo")).signs
    between = speech.baps[round(first.end * 30) : round(second.start * 30)]
    assert np.ptp(between, axis=0).max() > 5000


def test_a_rule_shows_over_its_signs_and_a_nod_fits_its_sign(still):
    *asked, told = (speech := still.sign("你去吗？我")).signs
    assert all(during(speech, sign, "raise_l_m_eyebrow").min() > 50 for sign in asked)
    assert not during(speech, told, "raise_l_m_eyebrow")[-1]
    denied = still.sign("我不去")
    assert (
        np.ptp(during(denied, denied.signs[1], "head_yaw"))
        > 10_000
        > np.ptp(during(denied, denied.signs[0], "head_yaw"))
    )


def test_other_tags_keep_their_place_among_the_signs(still):
    speech = still.sign('我<mark name="m"/><expression type="anger">去</expression><break time="2s"/>学校')
    mine, going, school = speech.signs
    assert mine.end <= speech.marks[0].time <= going.start
    assert speech.expressions[0].start <= going.start < going.end <= speech.expressions[0].end
    assert school.start - going.end > 2


def test_the_voice_waits_for_the_hands(synth, still):
    text = "她说<sign>我们去北京学习</sign>，然后就走了。"
    speech = still.synthesize(text)
    assert "".join(word.text for word in speech.words) == "她说我们去北京学习然后就走了"
    for word in (word for word in speech.words if word.text in "我们去北京学习"):
        assert -0.15 < next(sign for sign in speech.signs if sign.text == word.text).start - word.start < 1
    assert next(word for word in speech.words if word.text == "然后").start >= speech.signs[-1].end
    assert Speech.join(still.stream(iter(text))).signs == speech.signs


def test_with_no_body_or_no_time_there_is_a_warning(synth, still, tmp_path):
    text = "<sign>今天天气不错</sign>"
    (said := synth.synthesize(text)).save(tmp_path / "a.wav")
    assert (said.signs, said.warnings[0][:18]) == ((), "Signing needs arms")
    assert "ends before the signs" in still.synthesize(text, audio=tmp_path / "a.wav").warnings[-1]


def test_a_timeline_keeps_the_events_and_captions_show_each_sign(still, tmp_path):
    speech = still.sign("我爱你")
    for name in ("a.json", "a.srt"):
        speech.save(tmp_path / name)
    assert names(load(tmp_path / "a.json")) == names(speech) == ["我", "letter-a", "letter-i", "你"]
    assert (tmp_path / "a.srt").read_text(encoding="utf-8").splitlines()[2::4] == ["我", "爱: A", "爱: A I", "你"]


def test_a_message_plays_as_it_was_made_with_no_dictionary(still, tmp_path):
    (tmp_path / "own.toml").write_text(MADE_UP.replace('language = "made-up"', ""))
    for speech in still.sign("你好，你去北京吗？"), Synthesizer(signs=tmp_path / "own.toml", life=False).sign("tu bon"):
        played = still.sign(message=message_of(speech, tmp_path))
        assert [(each.name, each.text) for each in played.signs] == [(each.name, each.text) for each in speech.signs]
        for was, now in zip(speech.signs, played.signs, strict=True):
            assert now.start == pytest.approx(was.start, abs=0.25)
            frames = round(was.end * 30) - 2, round(now.end * 30) - 2
            assert np.abs(speech.baps[frames[0]] - played.baps[frames[1]]).max() < 12_000


def test_a_message_plays_in_another_language_by_its_concepts(still, foreign, tmp_path):
    played = foreign.sign(message=message_of(still.sign("你，好，老师好吗？"), tmp_path))
    assert names(played) == ["tu", "bon", "老师", "bon"]
    assert played.warnings == ('The dictionary has no sign for "老师", so it is made as it was sent.',)
    assert during(played, played.signs[-1], "raise_l_i_eyebrow").max() < 0
    assert names(still.sign(message=message_of(foreign.sign("tu bon"), tmp_path))) == ["你", "好"]
    assert names(foreign.sign("您，他")) == ["tu", "letter-t", "letter-a"]


def test_a_message_takes_fewer_bits_than_the_papers(still, tmp_path):
    speech = still.sign("我去学校")
    assert 8 * len(message_of(speech, tmp_path)) / speech.duration < 1230


def test_a_bad_message_is_refused(still, tmp_path):
    good = message_of(still.sign("你好吗"), tmp_path)
    for bad, error in (
        (b"RIFF", "not a message"),
        (b"SGN\2" + good[4:], "version 2"),
        (good[:-9], "cut short"),
    ):
        with pytest.raises(InputError, match=error):
            still.sign(message=bad)
    with pytest.raises(LimitError):
        still.sign(message=good[:4] + zlib.compress(bytes(3_000_000), wbits=-15))
    with pytest.raises(InputError, match="no signs"):
        still.sign("。").save(tmp_path / "b.signs")
    body, repertoire = zlib.decompress(good[4:], wbits=-15), Repertoire()

    @settings(max_examples=300)
    @given(st.integers(0, len(body) - 1), st.sampled_from([b"", b"-1", b"[]", b"9", b"\xff", b"\0", b'""']))
    def spoiled(at, new):
        try:
            phrases = decode(good[:4] + zlib.compress(body[:at] + new + body[at + 1 :], wbits=-15), repertoire)
        except InputError:
            return
        assert all(signed.sign.movements for phrase in phrases for signed in phrase.signs)

    spoiled()


def test_the_command_writes_captions_and_says_what_the_signs_are_not(ttavs, tmp_path):
    code, _, errors = ttavs("sign", "我爱你", "-o", "a.vtt", "-o", "a.signs")
    assert code == 0
    assert all(words in errors for words in ('no sign for "爱"', "No Deaf signer", "not Chinese Sign Language"))
    assert ttavs("sign", "--message", "a.signs", "-o", "b.vtt")[0] == 0
    assert (tmp_path / "b.vtt").read_text(encoding="utf-8").count("爱: A") == 2


def test_a_gesture_before_the_signs_comes_first(still):
    speech = still.synthesize('<gesture type="ok">好的</gesture><sign>谢谢</sign>')
    ok = still_body(load_figure(), Repertoire().interpret("gesture", {"type": "ok"}))
    assert np.flatnonzero(np.abs(speech.baps - ok).max(axis=1) < 2500)[0] / 30 < speech.signs[0].start
