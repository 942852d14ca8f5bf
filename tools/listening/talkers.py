"""Made-up people who say random phrases, with the sound of each frame. Most are blends of Kokoro's 54 speakers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np

from expressions import Repertoire
from ssml_ext import Prosody
from tools.kokoro.speakers import files_in
from tools.kokoro.texts import random_text
from ttavs.inputs.resampling import resampled
from ttavs.listening.sounds import NUMBER, SILENCE, english_sounds, final_sounds, initial_sounds
from ttavs.listening.spectra import FRAME_RATE
from ttavs.text import Reader
from ttavs.text.phrase import Phrase, Syllable
from ttavs.voices import load_voice
from ttavs.voices.kokoro import FastKokoro
from ttavs.voices.kokoro.files import STYLES_SHAPE, Styles
from ttavs.voices.pacing import pace
from ttavs.voices.voice import SyllableTimes

SAMPLE_RATE = 16_000
_PHRASES = 8  # of each person
_ENGLISH_SHARE = 0.3
_ROBOT_EVERY = 16  # one person in this many is eSpeak, which the aligner meets as a system voice


def talk(package: Path, number: int) -> dict[str, np.ndarray]:
    """The person and the phrases follow from `number`."""
    random, is_robot = Random(number), number % _ROBOT_EVERY == 1
    is_english = not is_robot and random.random() < _ENGLISH_SHARE
    voice = load_voice("espeak") if is_robot else FastKokoro("kokoro-fast", "af_heart")
    speak = voice.speak
    if isinstance(voice, FastKokoro):
        speak = partial(voice.speak_as, styles=_person(random, _speakers(package), "ab" if is_english else "z"))
    manner = Prosody(rate=random.lognormvariate(0.04, 0.2), pitch=random.lognormvariate(-0.05, 0.16))
    sounds, labels = [], []
    for _ in range(_PHRASES):
        text = random_text(random, 1.0 if is_english else 0.0)
        phrase = _varied(random, next(each for each in Reader(None, Repertoire()).whole([text]) if each.words), manner)
        pause = random.choice((0.03, 0.1, 0.2, 0.4, 1.0)) * random.uniform(1, 1.5)
        sound = pace(speak(phrase), voice.sample_rate, lead=0.05, tail=pause)
        audio = resampled(sound.read(0, sound.length), voice.sample_rate, SAMPLE_RATE)
        labels.append(np.full(len(audio) * FRAME_RATE // SAMPLE_RATE, NUMBER[SILENCE], np.uint8))
        sounds.append(audio[: len(labels[-1]) * SAMPLE_RATE // FRAME_RATE])
        for name, start, end in _timed_sounds(phrase.syllables, sound.syllables):
            labels[-1][int(np.ceil(start * FRAME_RATE)) : int(np.ceil(end * FRAME_RATE))] = NUMBER[name]
    return {"audio": np.concatenate(sounds, dtype=np.float16), "labels": np.concatenate(labels)}


@cache
def _speakers(package: Path) -> dict[str, Styles]:
    styles = {Path(name).stem: content for name, content in files_in(package).items() if name.endswith(".bin")}
    return {name: np.frombuffer(styles[name], "<f4").reshape(STYLES_SHAPE) for name in sorted(styles)}


def _person(random: Random, speakers: dict[str, Styles], languages: str) -> Styles:
    """A style's first half is timbre, which may be anyone's. Its second is rhythm and pitch, mainly a native's."""
    natives = [name for name in speakers if name[0] in languages]
    native = random.choice(natives)
    other = random.choice([name for name in speakers if name[1] == native[1]])  # of the same gender
    shares = np.repeat([random.choice((0, random.random(), random.random(), 1)), 0.5 * random.random() ** 2], 128)
    return np.asarray(speakers[native] + shares * (speakers[other] - speakers[native]), np.float32)


def _varied(random: Random, phrase: Phrase, manner: Prosody) -> Phrase:
    """People are less even than Kokoro: they hurry, linger, and let words drop."""
    words = []
    for word in phrase.words:
        rate = manner.rate * random.lognormvariate(0, 0.15) * (0.6 if random.random() < 0.05 else 1)
        prosody = Prosody(rate, manner.pitch * random.lognormvariate(0, 0.08), 0.6 * random.lognormvariate(0, 0.3))
        words.append(replace(word, prosody=prosody))
    return replace(phrase, words=tuple(words))


def _timed_sounds(syllables: Sequence[Syllable], times: Sequence[SyllableTimes]) -> Iterator[tuple[str, float, float]]:
    phones = [phone for when in times for phone in when.phones or ()]
    following = {phone: after.symbol for phone, after in pairwise(phones)}
    for phone in phones:
        yield from _shared_out(english_sounds(phone.symbol, following.get(phone, "")), phone.start, phone.end)
    for syllable, when in zip(syllables, times, strict=True):
        if when.phones is None:
            for name, start in zip(initial_sounds(syllable.initial, syllable.final), (when.start, when.release)):  # noqa: B905
                yield name, start, when.vowel  # a breath is written over the end of its closure
            yield from _shared_out(final_sounds(syllable.final, erhua=syllable.erhua), when.vowel, when.end)


def _shared_out(sounds: Sequence[tuple[str, float]], start: float, end: float) -> Iterator[tuple[str, float, float]]:
    edges = start + (end - start) * np.cumsum([0, *(share for _, share in sounds)])
    return ((name, *span) for (name, _), span in zip(sounds, pairwise(edges), strict=True))
