import re
import wave
from dataclasses import replace
from functools import cache
from io import BytesIO

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eval.sentences import load_sentences
from ttavs import Synthesizer
from ttavs.inputs.recording import read_recording
from ttavs.inputs.resampling import resampled
from ttavs.mpeg4 import COLUMN

FIRST, MIDDLE, LAST = "请把这份报告发给王经理。", "外面下雨了，别忘了带伞。", "我们明天下午三点开会。"


@pytest.fixture
def acted(synth, tmp_path):
    def act(text, audio):
        replace(synth.idle(1), audio=audio.astype(np.float32)).save(tmp_path / "a.wav")
        speech = synth.synthesize(text, audio=tmp_path / "a.wav")
        assert (len(speech.audio), speech.text) == (len(audio), text)
        assert [0] + [each.end for each in speech.visemes] == pytest.approx([*starts(speech.visemes), speech.duration])
        return speech

    return act


def starts(events):
    return np.array([each.start for each in events])


def times_in(warning):
    return [float(each) for each in re.findall(r"([\d.]+) s\b", warning)]


@pytest.mark.parametrize("missing", [FIRST, MIDDLE, LAST, "别忘了带伞。"])
def test_speech_that_is_not_in_the_text_is_named_and_followed_by_its_sound(synth, acted, missing):
    said = synth.synthesize(text := FIRST + MIDDLE + LAST)
    speech, place = (
        acted(text.replace(missing, ""), said.audio),
        range(text.index(missing), text.index(missing) + len(missing)),
    )
    kept, extra = ([each for each in said.syllables if (each.span[0] in place) == side] for side in (False, True))
    assert np.abs(starts(speech.syllables) - starts(kept)).max() < 0.1
    (warning,) = speech.warnings
    assert times_in(warning) == pytest.approx([extra[0].start, extra[-1].end], abs=0.3)
    during, jaw = slice(round(30 * extra[0].start), round(30 * extra[-1].end)), COLUMN["open_jaw"]
    assert np.corrcoef(speech.faps[during, jaw], said.faps[during, jaw])[0, 1] > 0.7
    assert sum(extra[0].start < each.start < extra[-1].end for each in speech.visemes) > len(extra)


@pytest.mark.parametrize("unspoken", [FIRST, MIDDLE, LAST, "明天下午三点"])
def test_text_that_was_not_spoken_is_named_and_left_out_but_its_tags_still_act(synth, acted, tmp_path, unspoken):
    said = synth.synthesize((FIRST + MIDDLE + LAST).replace(unspoken, ""))
    speech = acted((FIRST + MIDDLE + LAST).replace(unspoken, f'<mark name="here"/>{unspoken}'), said.audio)
    assert np.abs(starts(speech.syllables) - starts(said.syllables)).max() < 0.1
    (warning,) = speech.warnings
    assert f'"{unspoken}"' in warning
    assert times_in(warning) == pytest.approx([speech.marks[0].time], abs=0.7)
    assert speech.heard(99) == said.text


def test_a_sentence_that_was_said_differently_gives_both_warnings(synth, acted):
    said = synth.synthesize(FIRST + "今天的火车票已经卖完了。" + LAST)
    speech = acted(FIRST + MIDDLE + LAST, said.audio)
    assert sorted(warning.split()[1] for warning in speech.warnings) == ["speech", "text"]
    assert np.abs(starts(speech.syllables[-10:]) - starts(said.syllables[-10:])).max() < 0.1


def test_a_long_passage_may_be_left_out(synth, acted):
    said = synth.synthesize(FIRST + MIDDLE + LAST)
    speech = acted(FIRST + "".join(load_sentences(None)[10:30]) + MIDDLE + LAST, said.audio)
    assert np.abs(starts(speech.syllables) - starts(said.syllables)).max() < 0.1
    assert max(map(len, speech.warnings)) < 120


def test_a_long_text_that_repeats_itself_is_not_lost_after_a_cut(acted):
    sentences, random = load_sentences(None)[:20], np.random.default_rng(1)
    written = [sentences[at] for _ in range(7) for at in random.permutation(20)]
    sounds = {each: Synthesizer("espeak", rate=1.3).synthesize(each) for each in sentences}
    spoken = [sounds[each] for each in written[:3] + written[30:]]
    offsets = np.cumsum([0, *(each.duration for each in spoken)])
    truth = np.concatenate([offset + starts(each.syllables) for offset, each in zip(offsets, spoken, strict=False)])
    speech = acted(
        "".join(written), resampled(np.concatenate([each.audio for each in spoken]), spoken[0].sample_rate, 24_000)
    )
    assert len(speech.warnings) == 1
    assert np.mean(np.abs(starts(speech.syllables) - truth) < 0.08) > 0.9


def test_with_quite_another_text_the_lips_follow_the_sound(synth, acted):
    said = synth.synthesize(FIRST)
    speech, jaw = acted(MIDDLE, said.audio), COLUMN["open_jaw"]
    assert ("does not seem to say" in speech.warnings[0], speech.heard(99)) == (True, MIDDLE)
    assert np.corrcoef(speech.faps[:, jaw], said.faps[:, jaw])[0, 1] > 0.7


@pytest.mark.parametrize("music_db", [-15, -10])
@pytest.mark.parametrize(("language", "share"), [("en", 0.9), ("zh", 0.75)])  # the second drawls, in a strong accent
def test_music_before_and_under_a_real_voice_gives_no_warning(people, music, acted, language, share, music_db):
    audio, rate = read_recording(people / f"{language}.wav")
    text = (people / f"{language}.txt").read_text(encoding="utf-8")
    padded = np.pad(audio, 3 * rate)
    clean, mixed = (
        acted(text, audio),
        acted(text, padded + np.resize(music, len(padded)) * audio.std() * 10 ** (music_db / 20)),
    )
    assert (clean.warnings, mixed.warnings) == ((), ())
    assert np.mean(np.abs(starts(mixed.syllables) - 3 - starts(clean.syllables)) <= 0.07) > share
    assert not mixed.faps[:68, COLUMN["open_jaw"]].any()  # then she breathes in


def test_very_fast_speech_is_aligned(acted):
    said = Synthesizer(rate=2).synthesize(FIRST + MIDDLE + LAST)
    speech = acted(said.text, said.audio)
    assert speech.warnings == ()
    assert np.mean(np.abs(starts(speech.syllables) - starts(said.syllables)) <= 0.07) > 0.9


def test_english_is_aligned_by_its_own_phones(people):
    speech = Synthesizer().synthesize((people / "en.txt").read_text(), audio=people / "en.wav")
    assert [phone.symbol for phone in speech.phones[:6]] == ["S", "AH", "M", "K", "AO", "L"]


def test_no_voice_is_fetched_for_a_recording(people, ttavs, tmp_path):
    arguments = ("say", "-f", people / "zh.txt", "--audio", people / "zh.wav", "-o", "a.json")
    assert ttavs(*arguments, TTAVS_CACHE=str(tmp_path / "cache"), PIP_NO_INDEX="1")[0] == 0
    assert not (tmp_path / "cache" / "voices").exists()


PARTS = [
    FIRST,
    MIDDLE,
    LAST,
    "好",
    "OK, thank you. ",
    "用WiFi",
    "x" * 40,
    '<break time="1s"/>',
    '<gesture type="nod"/>',
]


@cache
def sound_of_part(synth, part):
    return synth.synthesize(part).audio


@settings(max_examples=20)
@given(
    written=st.lists(st.sampled_from(PARTS), min_size=1, max_size=4),
    spoken=st.lists(st.sampled_from(PARTS[:6]), min_size=1, max_size=3),
    trim=st.integers(0, 18_000),
    blend=st.sampled_from(["natural", "paper"]),
)
def test_any_text_with_any_speech_keeps_the_sound_and_orderly_events(synth, written, spoken, trim, blend):
    audio = np.concatenate([sound_of_part(synth, part) for part in (*spoken, LAST)])[trim // 3 : -1 - trim]
    with wave.open(file := BytesIO(), "wb") as sound:
        sound.setparams((1, 2, 24_000, 0, "NONE", ""))
        sound.writeframes((audio * 32767).astype("<i2").tobytes())
    text = f'<expression type="joy">{"".join(written)}</expression>'
    speech = Synthesizer(blend=blend).synthesize(text, audio=file.getvalue())
    assert (len(speech.audio), len(speech.faps), speech.text) == (len(audio), np.ceil(len(audio) / 800), text)
    for events in (speech.words, speech.syllables, speech.phones, speech.visemes):
        edges = [0, *(time for each in events for time in (each.start, each.end)), speech.duration]
        assert np.diff(edges).min() > -1e-4
