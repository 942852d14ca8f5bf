"""What the frameworks' tests say, and how they judge it."""

import asyncio
from itertools import groupby

import numpy as np

from ttavs import Synthesizer
from ttavs.inputs.resampling import resampled
from ttavs.mpeg4 import COLUMN

KEY = "a key"
QUICK = {"rate": 2}  # as all is played in real time
SMALL = {"size": (96, 96), "head": "presenter-lite"}
MIXED = '<think>想想。</think><expression type="surprise">哇，</expression>用 Open AI<break time="0.1s"/>吧！'
MIXED_HEARD = "哇，用 Open AI吧！"
# An interruption in the long pause finds the same words heard on any machine.
PAUSING = '（微笑）好的，<break time="9s"/>这句没人听到。'
PAUSING_HEARD = "好的，"
IN_THE_PAUSE_S = 0.6


def tokens(text):
    """Each is one character, so every tag is cut in every place."""
    return list(text)


def spoken(text):
    return Synthesizer(chat=True, **QUICK).synthesize(text)


def pcm(speech, sample_rate, channels=1):
    samples = resampled(speech.audio, speech.sample_rate, sample_rate)
    return (samples * 32767).astype("<i2").repeat(channels).tobytes()


def run(conversation):
    asyncio.run(asyncio.wait_for(conversation, 120))


async def until(condition):
    while not condition():
        await asyncio.sleep(0.01)


def likeness(sound, speech, sample_rate=24_000):
    """The correlation of 16-bit sound with a speech, from the first sample on."""
    got, wanted = np.frombuffer(sound, "<i2"), resampled(speech.audio, speech.sample_rate, sample_rate)
    length = min(len(got), len(wanted))
    assert length > len(wanted) - sample_rate / 100
    return np.corrcoef(got[:length], wanted[:length])[0, 1]


def faps_of_first_turn(shown):
    turn = next(frame.turn for frame, _ in shown if frame.turn)
    return np.array([frame.faps for frame, _ in shown if frame.turn is turn])


def peak(faps, name):
    return np.abs(faps[:, COLUMN[name]]).max()


def moods(shown):
    return [mood for mood, _ in groupby(mood for _, mood in shown)]
