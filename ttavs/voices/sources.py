"""Where an utterance's sound comes from: a voice with pauses put in, or else `recorded`."""

from collections import deque
from dataclasses import replace
from typing import Protocol

from ttavs.text.phrase import Phrase
from ttavs.voices.pacing import pace, pad
from ttavs.voices.remote import Order, RemoteVoice
from ttavs.voices.switching import voice_asked_for
from ttavs.voices.voice import Sound, Voice, silence

# Silence before a phrase's first syllable, in which the mouth gets ready. It counts towards the pause before.
LEAD_IN = 0.1
_SHORTEST_TAIL = 0.04


class Source(Protocol):
    sample_rate: int

    def order(self, phrase: Phrase) -> Order | None:
        """Hears of each phrase in turn, before `next` does. Gives its request, if a server is to say it."""

    def next(self, phrase: Phrase) -> Sound:
        """The phrase, with the silence around it."""

    def padded(self, sound: Sound, before: float, after: float) -> Sound:
        """What `next` gave, with that many more seconds of silence if the source is free to add any."""

    def rest(self, seconds: float) -> Sound:
        """The end of the utterance, in which the face would like that long to come to rest."""


class Spoken:
    def __init__(self, voice: Voice) -> None:
        self._voice, self.sample_rate = voice, voice.sample_rate
        self._chosen: dict[tuple[str | None, str | None], tuple[Voice, str | None]] = {(None, None): (voice, None)}
        self._orders = deque[Order]()

    def order(self, phrase: Phrase) -> Order | None:
        if not phrase.words or not isinstance(voice := self._voice_for(phrase)[0], RemoteVoice):
            return None
        self._orders.append(voice.order(phrase))
        return self._orders[-1]

    def next(self, phrase: Phrase) -> Sound:
        if not phrase.words:
            return self.rest(phrase.pause)
        voice, warning = self._voice_for(phrase)
        tail = max(phrase.pause - LEAD_IN, _SHORTEST_TAIL)
        said = self._orders.popleft().sound() if isinstance(voice, RemoteVoice) else voice.speak(phrase)
        sound = pace(said, self.sample_rate, lead=LEAD_IN, tail=tail)
        return replace(sound, warnings=(*sound.warnings, warning)) if warning else sound

    def _voice_for(self, phrase: Phrase) -> tuple[Voice, str | None]:
        if (asked := (phrase.voice, phrase.gender)) not in self._chosen:
            self._chosen[asked] = voice_asked_for(self._voice, *asked)
        return self._chosen[asked]

    def padded(self, sound: Sound, before: float, after: float) -> Sound:
        return pad(sound, self.sample_rate, before, after)

    def rest(self, seconds: float) -> Sound:
        return silence(round(seconds * self.sample_rate))
