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
BODY = {"head": "presenter-lite", "framing": "body", "life": False}
WAVING = '<gesture type="wave">你好<break time="9s"/>朋友</gesture>'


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


async def interrupt_a_wave(shown, interrupt):
    """Waits for her hand to rise, and checks that it then goes back to rest at a human pace."""

    def away():
        return np.abs(shown[-1][0].baps - rest).max() if shown else 0

    rest = Synthesizer(**BODY).idle(0.1).baps[0]
    await until(lambda: away() > 50_000 and (turn := shown[-1][0].turn) and turn.seconds > 1)
    await interrupt()
    await until(lambda: away() < 1)
    last = max(at for at, (frame, _) in enumerate(shown) if frame.turn)
    times, baps = (np.array([getattr(frame, name) for frame, _ in shown[last:]]) for name in ("time", "baps"))
    distances = np.abs(baps - rest).max(axis=1)
    assert distances[0] > 50_000
    assert times[np.argmax(distances < 1)] - times[0] > 0.55
    assert (np.abs(np.diff(baps, axis=0)).max(axis=1) / np.diff(times)).max() < 3 * distances[0]


def peak(faps, name):
    return np.abs(faps[:, COLUMN[name]]).max()


def moods(shown):
    return [mood for mood, _ in groupby(mood for _, mood in shown)]
