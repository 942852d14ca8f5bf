"""The expected ids are those of the zh-CN and en-US tables in Azure's "SSML phonetic alphabets"."""

import json
from dataclasses import replace

import numpy as np
import pytest

from ttavs.datatypes.events import PhoneEvent, VisemeEvent
from ttavs.export import azure
from ttavs.mpeg4 import COLUMN
from visemes import VISEMES
from visemes.shapes import load_table

# Every initial, final and whole syllable of the zh-CN table. An id that comes twice running is one event.
SYLLABLES = """
玻 21 7 8, 坡 21 7 8, 摸 21 7 8, 法 18 2, 德 19 1, 特 19 1, 女 19 7 4, 理 14 6, 歌 20 1, 科 20 1, 喝 12 1, 基 16 6,
欺 16 6, 希 16 6, 知 19 15 6, 吃 19 15 6, 诗 15 6, 日 15 6, 资 15 6, 词 15 6, 斯 15 6, 步 21 7, 百 21 2 4, 北 21 4 6,
对 19 7 4 6, 号 12 2 8, 走 15 8 7, 牛 19 6 8 7, 谢 16 6 4, 略 14 7 4, 耳 19 1, 喊 12 2 19, 肯 20 1 19, 宾 21 6 19,
尊 15 7 1 19, 朗 14 2 20, 恒 12 1 20, 红 12 7 20, 家 16 6 2, 面 21 6 2 19, 象 16 6 2 20, 表 21 6 2 8, 兄 16 7 20,
花 12 7 2, 帅 15 7 2 4, 短 19 7 2 19, 广 20 7 2 20, 多 19 7 8, 衣 6, 屋 7, 鱼 7 4, 叶 6 4, 月 7 4, 圆 7 2 19, 音 6 19,
云 7 1 19, 英 6 1 20, 阿 19 2, 噢 19 8, 鹅 19 1, 爱 19 2 4, 奥 19 2 8, 偶 19 8 7, 安 19 2 19, 恩 19 1 19, 昂 19 2 20
"""


def cues(speech):
    events = json.loads(azure.events(speech, speech.duration))
    return [(event["audio_offset"] / 1e7, event["viseme_id"]) for event in events]


def ids_during(said, event):
    ends = [start for start, _ in said[1:]] + [np.inf]
    return [each for (a, each), b in zip(said, ends, strict=True) if a < event.end - 1e-5 and b > event.start + 1e-5]


def test_every_syllable_of_azures_table_has_its_ids(synth):
    wanted = {text: [*map(int, ids)] for text, *ids in map(str.split, SYLLABLES.split(","))}
    said = cues(speech := synth.synthesize("".join(wanted)))
    assert {syllable.text: ids_during(said, syllable) for syllable in speech.syllables} == wanted
    assert (said[0], said[-1][1]) == ((0, 0), 0)


def test_english_has_the_ids_of_azures_english(synth):
    symbols = ("SH", "IY", "CH", "EY", "S", "T", "HH", "IH", "M")  # she chased him
    phones = tuple(PhoneEvent(symbol, at / 50, (at + 1) / 50) for at, symbol in enumerate(symbols))
    speech = replace(synth.synthesize("好"), phones=phones, visemes=())
    assert [each for _, each in cues(speech)] == [16, 6, 19, 16, 4, 6, 15, 19, 12, 6, 21, 0]


def test_the_lips_part_at_the_burst_of_a_p(synth):
    said = cues(speech := synth.synthesize("怕"))
    assert [each for _, each in said] == [0, 21, 2, 0]
    assert said[2][0] == pytest.approx(speech.visemes[1].end, abs=1e-6)
    assert said[2][0] < speech.phones[0].end


def test_every_final_has_ids_with_or_without_erhua(synth):
    speech = replace(synth.synthesize("好"), visemes=())
    for symbol in (final + ending for final in load_table("finals") if final not in ("m", "n") for ending in ("", "r")):
        assert len(cues(replace(speech, phones=(PhoneEvent(symbol, 0.1, 0.2),)))) >= 3, symbol


def test_sound_with_no_text_gets_ids_from_its_visemes(synth):
    speech = replace(synth.synthesize("好"), phones=(), syllables=())

    def ids(name):
        return [each for _, each in cues(replace(speech, visemes=(VisemeEvent(name, 0, speech.duration),)))]

    assert all(map(ids, VISEMES))
    assert [*map(ids, ("sil", "zh", "ai", "ao"))] == [[0], [19, 15], [2, 4], [2, 8]]


def test_azures_frames_have_left_before_right(synth):
    speech = synth.synthesize("好")
    faps = np.zeros_like(speech.faps)
    faps[:, COLUMN["shift_jaw"]] = 130  # to her right
    first, *_ = json.loads(azure.events(replace(speech, faps=faps), speech.duration))
    jaw_left, jaw_right = json.loads(first["animation"])["BlendShapes"][0][15:17]
    assert jaw_left == 0 < jaw_right
