"""What is shown and heard, frame by frame, with no clock."""

import gc
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import correlate

from eval.clearance import Clearance
from ttavs import Speech, Synthesizer
from ttavs.inputs.resampling import resampled
from ttavs.inputs.text import checked_text
from ttavs.live.making import Inbox
from ttavs.live.playlist import Playlist
from ttavs.live.playout import Playout
from ttavs.live.turn import Turn
from ttavs.mpeg4 import COLUMN, FAPS
from ttavs.mpeg4.baps import BAPS
from ttavs.pipeline.performance import parameters_of

TEXT = '<expression type="joy">爸爸妈妈，我们明天一起去公园吧！</expression>'
JAW = COLUMN["open_jaw"]


class Clockless:
    def __init__(self, synth, fps=30, rate=24_000, expression="neutral"):
        idle = parameters_of(synth.idle(20, expression=expression)).astype(float)
        self.playlist, self.rate = Playlist(fps, rate, idle), rate

    def add(self, chunks, *, is_whole=True):
        turn = Turn(Inbox(), playout := Playout(self.rate), checked_text)
        self.playlist.turns[turn] = playout
        for chunk in chunks:
            playout.add(chunk)
        if is_whole:
            playout.complete()
        return turn

    def frames(self, count):
        return [self.playlist.hand_over(self.playlist.plan()) for _ in range(count)]


@pytest.fixture(scope="module")
def chunks(synth):
    return list(synth.stream(TEXT))


def sound_of(frames):
    return np.concatenate([frame.audio for frame in frames])


def test_a_turn_plays_its_own_sound_and_frames_and_tells_its_chunks(synth, chunks):
    her, speech = Clockless(synth), Speech.join(chunks)
    before, turn, frames = her.frames(7), her.add(chunks), her.frames(len(speech.faps) + 20)
    own = [frame for frame in frames if frame.turn is turn]
    assert not sound_of(before + frames[len(own) :]).any()
    assert np.array_equal(sound_of(own)[: len(speech.audio)], speech.audio)
    assert np.array_equal([frame.faps for frame in own[11:]], speech.faps[11:])
    assert [chunk for frame in own for chunk in frame.chunks] == chunks
    assert [frame.ended for frame in frames if frame.ended] == [(turn,)] == [own[-1].ended]
    assert (turn.outcome, turn.heard, turn.seconds) == ("done", "爸爸妈妈，我们明天一起去公园吧！", speech.duration)


@pytest.mark.parametrize(("fps", "rate"), [(25, 48_000), (29.97, 44_100)])
def test_over_ten_minutes_lips_and_sound_stay_within_a_frame_in_flat_memory(synth, fps, rate):
    """One unbroken turn, which is where counts could drift apart."""
    synth = Synthesizer(fps=fps)
    whole = synth.synthesize(TEXT * 2)
    heard, her = resampled(whole.audio, whole.sample_rate, rate), Clockless(synth, fps, rate)
    playout, repeats, held = her.playlist.turns[her.add([], is_whole=False)], round(600 / whole.duration) + 1, []
    for repeat in range(repeats):
        if repeat == repeats - 22:  # tracing is slow, and a leak would be as steady here as anywhere
            tracemalloc.start()
        first, last = (int(np.ceil(each * whole.duration * fps)) for each in (repeat, repeat + 1))
        faps = whole.faps[np.minimum(np.arange(last - first), len(whole.faps) - 1)]
        playout.add(replace(whole, offset=repeat * whole.duration, first_frame=first, faps=faps, said=()))
        frames = her.frames(int(playout.seconds_in_hand * fps) - 1)
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    sound_at = (correlate(sound_of(frames), heard).argmax() - len(heard) + 1) / rate
    lips_at = (
        correlate([frame.faps[JAW] for frame in frames], whole.faps[:, JAW]).argmax() - len(whole.faps) + 1
    ) / fps
    assert frames[-1].time > 600
    assert abs(sound_at - lips_at) < 1 / fps
    assert abs(frames[0].time + sound_at - (repeats - 1) * whole.duration) < 0.001
    assert held[-1] - held[-20] < 100_000


@pytest.mark.parametrize("then", ["nothing", "other speech"])
@pytest.mark.parametrize("cut_at", [14, 23, 41, 60])
def test_an_interruption_silences_her_at_once_and_the_face_does_not_jump(synth, chunks, cut_at, then):
    her, other = Clockless(synth, expression="thinking"), synth.synthesize('<expression type="sadness">好</expression>')
    her.frames(30)
    turn, frames = her.add(chunks), her.frames(cut_at)
    planned = [her.playlist.plan() for _ in range(3)]
    assert her.playlist.interrupt() == [turn]
    if then != "nothing":
        her.add([other])
    stale = [her.playlist.hand_over(each) for each in planned]
    assert not sound_of(stale)[120:].any()
    assert abs(stale[0].audio[119]) < 1e-6
    assert (turn.outcome, turn.heard) == ("cancelled", Speech.join(chunks).heard(cut_at / 30))
    assert not any(frame.turn or frame.chunks for frame in stale)
    steps = np.abs(np.diff([frame.faps for frame in frames[-1:] + stale + her.frames(20)], axis=0))[3:].max(axis=0)
    usual = np.abs(np.diff(Speech.join([*chunks, other]).faps, axis=0)).max(axis=0)
    for name in ("open_jaw", "raise_l_cornerlip", "stretch_l_cornerlip", "lift_l_cheek"):
        assert steps[COLUMN[name]] <= usual[COLUMN[name]], name


def test_she_turns_from_thinking_to_speech_no_faster_than_she_took_the_pose(synth, chunks):
    her = Clockless(synth, expression="thinking")
    thinking = her.frames(30)
    her.add(chunks)
    faps = np.array([frame.faps for frame in thinking[-1:] + her.frames(12)])
    for column in (fap.column for fap in FAPS if fap.name in ("head_roll", "yaw_l_eyeball", "raise_l_o_eyebrow")):
        assert np.abs(np.diff(faps[:, column])).max() < 0.25 * np.ptp([0, *faps[:, column]])  # her smile tilts too


def test_sound_that_comes_unevenly_in_real_time_plays_with_no_gap(synth, chunks):
    audio, her, rng = Speech.join(chunks).audio, Clockless(synth), np.random.default_rng(0)
    turn, follower, frames, fed = her.add([], is_whole=False), synth.begin_following(sample_rate=24_000), [], 0
    while fed < len(audio):
        due = max(800 * len(frames) - int(rng.integers(0, 1200)), fed)  # up to 50 ms late
        for chunk in follower.feed(audio[fed:due]):
            her.playlist.turns[turn].add(chunk)
        frames, fed = frames + her.frames(1), due
    played = sound_of(frames[[frame.turn for frame in frames].index(turn) :])
    assert np.array_equal(played, audio[: len(played)])
    assert len(audio) - len(played) < 0.4 * 24_000


def test_a_turn_that_runs_dry_idles_and_loses_no_sound(synth, chunks):
    her = Clockless(synth)
    turn, frames = her.add(chunks[:2], is_whole=False), her.frames(90)
    assert (frames[-1].turn, frames[-1].faps[JAW], turn.outcome) == (None, 0, None)
    for chunk in chunks[2:]:
        her.playlist.turns[turn].add(chunk)
    her.playlist.turns[turn].complete()
    sound, wanted = sound_of(frames + her.frames(150)), Speech.join(chunks).audio
    assert np.array_equal(sound[sound != 0], wanted[wanted != 0])


def test_a_turn_that_is_over_leaves_nothing_for_the_garbage_collector(synth, chunks):
    """Which seldom runs in a program that has loaded the dictionaries."""
    her = Clockless(synth, rate=48_000)
    gc.collect()
    her.add(chunks)
    assert any(frame.ended for frame in her.frames(200))
    assert gc.collect() == 0


ARMS = [column for column, name in enumerate(BAPS) if "elbow" in name or "wrist" in name]


@pytest.fixture(scope="module")
def embodied(synth):
    return Synthesizer(framing="body")


def raised(embodied, gesture, *, is_whole=True):
    """She, with her hands at their farthest from rest; the speech; and the frame that she is showing."""
    speech, her = embodied.synthesize(f'<gesture type="{gesture}">大家好</gesture>'), Clockless(embodied)
    count = np.abs(speech.baps - speech.baps[0]).sum(axis=1).argmax() + 1
    cut = replace(speech, audio=speech.audio[: count * 800], faps=speech.faps[:count], baps=speech.baps[:count])
    her.add([speech if is_whole else cut], is_whole=is_whole)
    frames = her.frames(count)
    np.testing.assert_array_equal([frame.baps for frame in frames], cut.baps)
    return her, speech, frames[-1]


def arms_in(frames):
    return np.array([frame.baps[ARMS] for frame in frames])


@pytest.mark.parametrize("cause", ["interruption", "stall"])
def test_a_raised_hand_comes_down_at_a_human_pace(embodied, cause):
    her, speech, last = raised(embodied, "wave", is_whole=cause == "interruption")
    if cause == "interruption":
        her.playlist.interrupt()
    left = np.abs(arms_in([last, *her.frames(30)]) - speech.baps[0, ARMS]).max(axis=1)
    assert 0.6 <= np.flatnonzero(left > 0.01 * left[0])[-1] / 30 <= 0.8
    assert np.abs(np.diff(left)).max() < 0.08 * left[0]


def test_speech_that_starts_while_a_hand_comes_down_neither_stops_it_nor_lifts_it_twice(embodied):
    her, speech, last = raised(embodied, "wave")
    her.playlist.interrupt()
    frames = [last, *her.frames(9)]
    her.add([speech])
    arms = arms_in(frames + her.frames(40))
    speeds = np.abs(np.diff(arms, axis=0)).max(axis=1)
    assert speeds[9:11].min() > 0.7 * speeds[8]
    assert (np.ptp(arms, axis=0) <= np.ptp(speech.baps[:, ARMS], axis=0)).all()
    np.testing.assert_array_equal(arms[-15:], speech.baps[25:40, ARMS])


def test_interrupted_hands_do_not_pass_through_each_other(embodied, head):
    her, *_ = raised(embodied, "salute")
    her.playlist.interrupt()
    frames = her.frames(22)[::2]
    faps, baps = (np.array([getattr(frame, name) for frame in frames]) for name in ("faps", "baps"))
    faults = Clearance(head).faults(faps, baps, 15)
    assert max(faults.in_hand_mm, faults.in_body_mm) <= 3


def test_speech_of_the_other_framing_moves_the_face_alone(synth, embodied, chunks):
    her, bust = Clockless(embodied), Clockless(synth)
    her.add(chunks)
    bust.add([embodied.synthesize("大家好")])
    with_body, without = her.frames(20), bust.frames(20)
    np.testing.assert_array_equal([frame.baps for frame in with_body], her.playlist.idle[:20, len(FAPS) :])
    assert all(frame.baps is None for frame in without)
    assert all(max(frame.faps[JAW] for frame in frames) > 100 for frames in (with_body, without))
