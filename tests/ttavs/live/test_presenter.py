import asyncio
import threading
import time
from itertools import islice, takewhile

import numpy as np
import pytest

from ttavs import InputError, LimitError, MachineError, MarkupError, Presenter, Speech, Synthesizer
from ttavs.live import presenter as presenter_module
from ttavs.mpeg4 import COLUMN
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer


def until(presenter, is_enough):
    frames = []
    for frame in islice(presenter, 3600):
        frames.append(frame)
        if is_enough(frame):
            return frames
    raise AssertionError("It never came.")


def sounding(frames):
    sound = np.concatenate([frame.audio for frame in frames])
    return sound[sound != 0]


def loud_part(speech):
    return speech.audio[speech.audio != 0]


def test_text_sound_and_made_speech_play_in_order_in_real_time_with_their_pictures(presenter, synth):
    made, sound = synth.synthesize("再见"), synth.synthesize("爸爸")
    turns = [presenter.begin(), presenter.begin_following(sample_rate=24_000), presenter.begin_playing()]
    pieces = [["<expres", 'sion type="joy">你', "好！</expression>"], np.array_split(sound.audio, 9), [made]]
    for turn, own in reversed(list(zip(turns, pieces, strict=True))):
        for piece in own:
            turn.feed(piece)
        turn.end()
    began, frames = time.monotonic(), until(presenter, lambda frame: turns[2] in frame.ended)
    assert time.monotonic() - began >= frames[-1].time
    assert [frame.index for frame in frames] == list(range(len(frames)))
    wanted = [synth.synthesize("".join(pieces[0])), sound, made]
    assert np.array_equal(sounding(frames), np.concatenate([loud_part(each) for each in wanted]))
    assert [(turn.wait(0), turn.heard) for turn in turns] == [(True, "你好！"), (True, ""), (True, "再见")]
    assert max(frame.faps[COLUMN["open_jaw"]] for frame in frames if frame.turn is turns[1]) > 200
    renderer = Renderer(Look(size=(96, 96), quality="live"))
    at = max((frame for frame in frames[1:] if frame.picture is not None), key=lambda frame: frame.faps[2]).index
    assert any(np.array_equal(frames[at].picture, renderer.draw(frame.faps)) for frame in frames[at - 1 : at + 1])


def test_slow_drawing_drops_pictures_and_no_sound(synth, gl, monkeypatch):
    def slowly(self, faps):
        time.sleep(0.15)
        return faps

    monkeypatch.setattr(Renderer, "draw", slowly)
    with Presenter(synth, size=(32, 32)) as presenter:
        turn = presenter.say("爸爸妈妈，我们明天一起去公园吧！")
        frames = until(presenter, lambda frame: frame.ended)
    drawn = [frame for frame in frames if frame.picture is not None]
    assert 3 <= len(drawn) < len(frames) / 3
    assert np.array_equal(sounding(frames), loud_part(synth.synthesize(turn.heard)))
    for frame in drawn:
        assert any(
            np.array_equal(frame.picture, each.faps) for each in frames[max(frame.index - 1, 0) : frame.index + 1]
        )


def test_a_taker_who_stalls_gets_all_the_sound_and_no_stale_pictures(presenter, synth):
    presenter.say("你好，再见。")
    frames = until(presenter, lambda frame: (frame.index == 10 and time.sleep(0.6)) or frame.ended)
    assert all(frame.picture is None for frame in frames[11:20])
    assert np.array_equal(sounding(frames), loud_part(synth.synthesize("你好，再见。")))


def test_interrupting_tells_what_was_heard_and_she_can_speak_again(presenter):
    first, second = presenter.begin(), presenter.say("这句话还在排队。")
    first.feed("你好，" + "今天的天气真是不错，" * 50)
    until(presenter, lambda frame: first.heard.startswith("你好，"))
    assert presenter.interrupt() == [first, second]
    first.feed("晚了")
    frames = list(islice(presenter, 12))
    assert not np.concatenate([frame.audio for frame in frames])[120:].any()
    assert [(turn.outcome, turn.heard) for turn in (first, second)] == [("cancelled", "你好，"), ("cancelled", "")]
    third = presenter.say("好")
    assert until(presenter, lambda frame: frame.ended)[-1].ended == (third,)


@pytest.mark.parametrize("how", ["flush", "stall"])
def test_held_text_is_spoken_while_the_turn_stays_open(presenter, how):
    turn = presenter.begin(flush_after=0 if how == "flush" else 0.1)
    turn.feed("我查一下")
    if how == "flush":
        turn.flush()
    until(presenter, lambda _: turn.heard == "我查一下")
    assert turn.outcome is None


def test_she_shows_the_idle_expression_to_an_async_loop_until_she_is_closed(presenter, synth):
    async def watch():
        frames = []
        async for frame in presenter:
            frames.append(frame)
            if frame.index == 20:
                presenter.close()
        return frames

    presenter.idle_expression = "thinking"
    frames = asyncio.run(watch())
    assert len(frames) == 21
    assert np.array_equal(frames[20].faps, synth.idle(60, expression="thinking").faps[20])
    with pytest.raises(InputError, match="closed"):
        presenter.say("好")


def test_a_failed_turn_says_what_came_before_and_the_next_goes_on(presenter, caplog):
    failing = presenter.begin()
    failing.feed("你好，今天天气不错，")
    failing.flush()
    failing.feed('<expression type="joi">好</expression>')
    after = presenter.say("好")
    until(presenter, lambda frame: after in frame.ended)
    assert (failing.outcome, failing.heard, after.outcome) == ("error", "你好，今天天气不错，", "done")
    with pytest.raises(MarkupError, match="joi"):
        failing.wait()
    assert "joi" in caplog.text


def test_empty_turns_end(presenter):
    turns = [presenter.begin(), presenter.begin_following(sample_rate=8000), presenter.begin_playing()]
    for turn in turns:
        turn.end()
    assert [turn for frame in until(presenter, lambda _: turns[2].outcome) for turn in frame.ended] == turns


def test_bad_input_is_refused_where_it_is_given(presenter, synth, monkeypatch):
    speech, ended, playing = synth.synthesize("好"), presenter.say("好"), presenter.begin_playing()
    playing.feed(speech)
    for act, kind, words in [
        (lambda: presenter.say("<expression type='joi'/>"), MarkupError, "joi"),
        (lambda: presenter.say(b"hi"), InputError, "bytes"),
        (lambda: ended.feed("好"), InputError, "ended"),
        (lambda: playing.feed(speech), InputError, "follow on"),
        (lambda: playing.feed("好"), InputError, "Speech"),
        (lambda: presenter.begin_following(sample_rate=8000).feed(np.zeros((9, 2))), InputError, "mono"),
        (lambda: presenter.begin_following(sample_rate=4000).feed(bytes(8000 * 3601)), LimitError, "3,600 s"),
        (lambda: setattr(presenter, "idle_expression", "joi"), InputError, "joy"),
        (lambda: Presenter(synth, size="big"), InputError, "WIDTHxHEIGHT"),
        (lambda: Presenter(synth, sample_rate=1), InputError, "sample rate"),
    ]:
        with pytest.raises(kind, match=words):
            act()
    monkeypatch.setattr(presenter_module, "MOST_TURNS", 3)
    with pytest.raises(LimitError, match="waiting"):
        presenter.begin()


def test_a_long_text_is_made_only_a_little_ahead(presenter, monkeypatch):
    made, add = [], presenter_module.Playout.add
    monkeypatch.setattr(presenter_module.Playout, "add", lambda self, chunk: (made.append(chunk), add(self, chunk)))
    turn = presenter.say("今天的天气真是不错，" * 200)
    until(presenter, lambda _: turn.seconds > 1.5)
    assert Speech.join(made).duration < turn.seconds + 7


def test_a_fault_in_drawing_reaches_the_loop_and_a_new_loop_gets_the_sound(synth, gl, monkeypatch):
    def fail(self, faps):
        raise MachineError("The driver is gone.")

    monkeypatch.setattr(Renderer, "draw", fail)
    with Presenter(synth, size=(32, 32)) as presenter:
        with pytest.raises(MachineError, match="driver"):
            until(presenter, lambda _: False)
        presenter.say("好")
        assert np.array_equal(sounding(until(presenter, lambda frame: frame.ended)), loud_part(synth.synthesize("好")))


def test_closing_ends_her_threads_even_with_a_turn_open(synth, gl):
    before = set(threading.enumerate())
    with Presenter(synth, size=(32, 32)) as presenter:
        turn, own = presenter.begin(), set(threading.enumerate()) - before
        next(iter(presenter))
    for thread in own:
        thread.join(60)
    assert (len(own), [thread for thread in own if thread.is_alive()], turn.outcome) == (2, [], "cancelled")


def test_with_a_body_her_pictures_show_her_gesture(synth, gl):
    embodied = Synthesizer(framing="body")
    with Presenter(embodied, size=(96, 96), background="transparent") as presenter:
        pictures = (frame for frame in presenter if frame.picture is not None)
        beside_head = np.s_[10:40, :30, 3]
        assert not next(pictures).picture[beside_head].any()
        for _ in range(20):  # a busy machine drops pictures
            presenter.say('<gesture type="wave">大家好</gesture>')
        assert any(frame.picture[beside_head].any() for frame in takewhile(lambda frame: frame.time < 40, pictures))
