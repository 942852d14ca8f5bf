"""What one worker has to offer, and how much of it is in use."""

import asyncio
import logging
from collections import Counter
from collections.abc import AsyncIterator, Iterable, Iterator
from contextlib import ExitStack, asynccontextmanager, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from fastapi import Depends
from starlette.requests import HTTPConnection

from expressions import ArmGesture
from ssml_ext import suggestion
from ttavs.animation.choreography import rehearse
from ttavs.errors import InputError, LimitError, MachineError
from ttavs.head import DEFAULT_HEAD, HEADS, load_figure, load_head
from ttavs.inputs.expressions import load_repertoire
from ttavs.inputs.visemes import load_visemes
from ttavs.options import PictureOptions, SpeechOptions
from ttavs.pipeline.messages import decode
from ttavs.pipeline.utterance import Utterance
from ttavs.render.look import Look, colour_named
from ttavs.runtime.cores import usable_cores
from ttavs.service import metrics
from ttavs.service.chat.model import LanguageModel
from ttavs.service.refusals import Refusal
from ttavs.service.scheduler import BEFORE_PAUSE, Scheduler
from ttavs.service.schemas import FileOptions, Options, RtcOptions, SignRequest
from ttavs.service.settings import Settings
from ttavs.speech import Speech
from ttavs.synthesizer import Synthesizer
from ttavs.text import Reader
from ttavs.text.phrase import Phrase
from ttavs.text.pronunciation import load_lexicon
from ttavs.voices import VoiceEntry, all_voices, remote, voice_entry

Kind = Literal["sockets", "utterances", "streams", "jobs", "remote", "peers"]
"""An utterance is open from its first text to its end, but holds a stream only while it is worked on."""

# No voice is quicker than this at its usual rate, so a text that is too long even so can be refused unspoken.
_SHORTEST_SYLLABLE = 0.13
_SHORTEST_MOVE = 0.1  # likewise, of the hands to a sign
# A clause is worked out in one step, which nothing can interrupt. It has few signs, but those of a message have
# as many key frames as its sender gave them.
_MOST_KEYS_IN_CLAUSE = 400
_LARGEST_INFLATED_BYTES = 100_000  # of a message, which is read in one step too
_LONGEST_WAIT_S = 1.0  # of a new utterance, for a stream
# Touches the dictionaries, the polyphone model, English and the voice, so that the first client waits for none.
_WARM_UP = "我們得先check一下这3个长度，你觉得还行吗？"


class ServiceState:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.scheduler = settings, Scheduler(usable_cores())
        self.repertoire = load_repertoire(settings.expressions, settings.signs)
        self._lexicon = load_lexicon(settings.lexicon)
        self._visemes, self.heads = load_visemes(settings.visemes), dict(HEADS)
        self.bodies = {*HEADS}  # the names of the heads that have one
        for path in map(Path, settings.heads):
            if path.stem in self.heads:
                raise InputError(f'Two heads are named "{path.stem}". Rename {path}.')
            if load_head(path).body:
                self.bodies.add(path.stem)
            self.heads[path.stem] = path.resolve()
        self.language_model = None if settings.llm is None else LanguageModel(settings)
        self.drawing = asyncio.Lock()  # one video at a time
        self._streams = asyncio.Semaphore(settings.max_streams)
        self.peers: set[asyncio.Task[None]] = set()  # each outlives the request that began it
        self.is_closing = False
        self.in_use: Counter[Kind] = Counter()
        self._places_taken: Counter[Kind] = Counter()
        # Warming up does not hang on another server. It uses the one voice that needs no download.
        self._usual_voice = settings.voice
        if settings.voice.startswith(remote.PREFIX):
            self.synthesizer(Options())
            self._usual_voice = "espeak"
        elif remote.is_server_named() and (fault := remote.state()):
            raise MachineError(fault)

    async def warm_up(self) -> None:
        def speak() -> None:
            self.synthesizer(Options(auto_expression=True)).synthesize(_WARM_UP)

        def listen() -> None:
            list(self.synthesizer(Options()).follow([bytes(8000)], sample_rate=8000))

        await self.scheduler.run(speak)
        await asyncio.gather(*(self.scheduler.run(speak) for _ in range(min(usable_cores(), 4))))
        await self.scheduler.run(listen)
        if remote.is_server_named():
            await self.scheduler.run(remote.warm_up)
        if self.language_model:
            await self.language_model.check()
        self._usual_voice = self.settings.voice

    def check_open(self) -> None:
        if self.is_closing:
            raise Refusal(503, "shutting_down", "The server is shutting down. Try again.")

    @contextmanager
    def admitted(self, kind: Literal["sockets", "peers", "jobs"]) -> Iterator[None]:
        self.check_open()
        if self._places_taken[kind] >= getattr(self.settings, f"max_{kind}"):
            raise _overloaded(kind)
        self._places_taken[kind] += 1
        with self.counted(kind), ExitStack() as place:
            place.callback(self._places_taken.subtract, [kind])
            if kind != "jobs":
                yield
                return
            with self._leaving_if_remote(place, may_refuse=True):
                yield

    @asynccontextmanager
    async def streaming(self, *, is_new: bool, has_spoken: bool = False) -> AsyncIterator[None]:
        """A new utterance is refused if no stream comes free soon. One that has begun waits, and is never cut off."""
        try:
            async with asyncio.timeout(_LONGEST_WAIT_S if is_new else None):
                await self._streams.acquire()
        except TimeoutError:
            raise _overloaded("streams") from None
        with ExitStack() as place:
            place.callback(self._streams.release)
            place.enter_context(self.counted("streams"))
            with self._leaving_if_remote(place, may_refuse=not has_spoken):
                yield

    @contextmanager
    def _leaving_if_remote(self, place: ExitStack, *, may_refuse: bool) -> Iterator[None]:
        """Work that waits for another server changes its place for a remote one, so it never crowds out the rest."""
        has_left = False

        def leave() -> None:
            nonlocal has_left
            if not has_left:
                if may_refuse and self.in_use["remote"] >= self.settings.max_remote:
                    raise _overloaded("requests for remote voices and models")
                place.close()
                place.enter_context(self.counted("remote"))
                has_left = True

        before = BEFORE_PAUSE.set(leave)
        try:
            yield
        finally:
            BEFORE_PAUSE.reset(before)

    @contextmanager
    def counted(self, kind: Kind) -> Iterator[None]:
        self.in_use[kind] += 1
        try:
            with metrics.ACTIVE.labels(kind).track_inprogress():
                yield
        finally:
            self.in_use[kind] -= 1

    async def prepare(self, options: Options) -> None:
        """A body's first synthesizer solves its poses, which would hold up the loop. So await this before it."""
        if options.framing == "body":
            head = self.head(options.head, options.framing)
            await self.scheduler.run(lambda: rehearse(load_figure(head)), lambda: 0.0)

    def synthesizer(self, options: Options) -> Synthesizer:
        voice = options.voice or self._usual_voice
        if not (remote.is_allowed(voice) and (remote.is_server_named() or voice == self.settings.voice)):
            voice = _chosen("voice", voice, self.voices())
        head = self.head(options.head, options.framing)
        own = {"head": head, "lexicon": self._lexicon, "expressions": self.repertoire}
        return Synthesizer(**SpeechOptions.among(options) | own | {"voice": voice, "visemes": self._visemes})

    def voices(self) -> dict[str, VoiceEntry]:
        """Those that are listed. A speech server's are, if the operator has named them."""
        return {**all_voices(), self.settings.voice: voice_entry(self.settings.voice)}

    def head(self, name: str | None, framing: str) -> Path:
        name = _chosen("head", name or DEFAULT_HEAD.stem, self.heads)
        if framing == "body" and name not in self.bodies:
            others = ", ".join(each for each in self.heads if each in self.bodies)
            raise InputError(f'The head "{name}" has no body, so its framing is "head". These have one: {others}.')
        return self.heads[name]

    def look(self, request: FileOptions | RtcOptions | SignRequest) -> Look:
        if request.background and not colour_named(request.background):  # a request never names a file
            raise InputError(f'The background is a colour such as "white" or "#00b140", not "{request.background}".')
        head = self.head(request.head, request.framing)
        return Look(head, framing=request.framing, **PictureOptions.among(request))

    def accept(self, text: str, characters_before: int = 0, *, is_chat: bool = False) -> None:
        """A chat reply is not refused for its length, but spoken up to the limit."""
        if not is_chat and characters_before + len(text) > self.settings.max_characters:
            raise LimitError(f"The text is over the limit of {self.settings.max_characters:,} characters.")
        if self.settings.log_text:
            logging.getLogger("ttavs").info("text %r", text)

    def begin(self, synth: Synthesizer) -> Utterance[Speech]:
        """An utterance that lasts no longer than the task that begins it."""
        utterance, task = synth.begin(max_characters=self.settings.max_characters), asyncio.current_task()
        assert task
        task.add_done_callback(lambda _: utterance.drop())
        return utterance

    def vet(self, text: str, options: Options) -> None:
        """Raises what speaking the whole text would, as far as that can be known at once."""
        if options.chat:
            return
        reader = Reader(self._lexicon, self.repertoire, SpeechOptions(**SpeechOptions.among(options)))
        reader.check(text)
        if "<" in text or options.rate < 1:  # else only its length can make it long, and reading it twice is slow
            phrases = list(reader.whole([text]))
            words = (word for phrase in phrases for word in phrase.words)
            spoken = sum(len(word.syllables) * _SHORTEST_SYLLABLE / max(word.prosody.rate, 0.4) for word in words)
            self._check_length(spoken + sum(phrase.pause for phrase in phrases))
            self._check_signing(phrases, options.rate)

    def vet_signs(self, source: str | bytes, options: Options) -> None:
        """The same for a text that is signed in silence, or a message of signs."""
        if isinstance(source, str):
            given = SpeechOptions(**SpeechOptions.among(options))
            reader = Reader(self._lexicon, self.repertoire, given, only_signs=True)
            reader.check(source)
            phrases = list(reader.whole([source]))
        else:
            phrases = decode(source, self.repertoire, _LARGEST_INFLATED_BYTES)
            if any(sum(len(each.keys) for each in _movements(phrase)) > _MOST_KEYS_IN_CLAUSE for phrase in phrases):
                raise LimitError(f"A clause of the message is over the limit of {_MOST_KEYS_IN_CLAUSE} key frames.")
        self._check_signing(phrases, options.rate)

    def _check_signing(self, phrases: list[Phrase], rate: float) -> None:
        """A few characters may be spelt in many letters."""
        movements = [each for phrase in phrases for each in _movements(phrase)]
        moving = sum(key.seconds or 0 for each in movements for key in each.keys[1:])
        signing = moving + sum(_SHORTEST_MOVE + each.hold for each in movements)
        if signing / rate + sum(phrase.pause for phrase in phrases) > (limit := self.settings.max_speech_s):
            raise LimitError(f"The signing is over the limit of {limit:g} s. Split the text.")

    def metered(self, chunks: Iterable[Speech], *, is_chat: bool) -> Iterator[Speech]:
        """A chat reply ends with the chunk that passes the limit."""
        limit = self.settings.max_speech_s
        for chunk in chunks:
            end = chunk.offset + chunk.duration
            if not is_chat:
                self._check_length(end)
            elif chunk.offset >= limit:
                return
            elif end >= limit:
                warning = f"The reply is over the limit of {limit:g} s, so it is spoken only up to that."
                chunk = replace(chunk, warnings=(*chunk.warnings, warning))
            metrics.SPEECH.inc(chunk.duration)
            yield chunk

    def metered_sound(self, chunks: Iterable[Speech]) -> Iterator[Speech]:
        """Of a stream that a client sends, which may be a whole conversation long."""
        for chunk in chunks:
            if chunk.offset + chunk.duration > self.settings.max_sound_s:
                raise LimitError(f"The stream of sound is over the limit of {self.settings.max_sound_s:g} s.")
            metrics.SPEECH.inc(chunk.duration)
            yield chunk

    def _check_length(self, seconds: float) -> None:
        if seconds > self.settings.max_speech_s:
            raise LimitError(f"The speech is over the limit of {self.settings.max_speech_s:g} s. Split the text.")


def _movements(phrase: Phrase) -> list[ArmGesture]:
    return [movement for signed in phrase.signs for movement in signed.sign.movements]


def _overloaded(kind: str) -> Refusal:
    return Refusal(503, "overloaded", f"The server has as many {kind} as it takes. Try again shortly.")


def _chosen(kind: str, name: str, offered: Iterable[str]) -> str:
    if name not in offered:
        advice = suggestion(name[:40], offered)
        raise InputError(f'Unknown {kind} "{name[:40]}".{advice} The {kind}s are: {", ".join(offered)}.')
    return name


async def _state_of(connection: HTTPConnection) -> ServiceState:
    state: ServiceState = connection.app.state.state
    return state


ItsState = Annotated[ServiceState, Depends(_state_of)]
