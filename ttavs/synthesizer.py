"""The one class that a program needs."""

from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator
from contextlib import aclosing
from dataclasses import replace
from functools import partial
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ttavs.animation import wait
from ttavs.animation.articulation import viseme_events
from ttavs.animation.choreography import rehearse
from ttavs.animation.standing import waiting_body
from ttavs.datatypes.arrays import Samples
from ttavs.errors import InputError
from ttavs.head import existing_head, load_figure
from ttavs.inputs.expressions import expression_pose, load_repertoire
from ttavs.inputs.pcm import Piece, checked_rate, in_pieces
from ttavs.inputs.visemes import load_visemes
from ttavs.mpeg4 import FAP_COUNT
from ttavs.mpeg4.baps import BAP_COUNT
from ttavs.options import SpeechOptions, StreamingOptions, showing
from ttavs.pipeline.following import Follower
from ttavs.pipeline.performance import RECORDING
from ttavs.pipeline.utterance import Utterance
from ttavs.speech import Speech
from ttavs.text import Reader
from ttavs.text.elements import LONGEST_TEXT
from ttavs.text.pronunciation import load_lexicon
from ttavs.voices import load_voice
from ttavs.voices.sources import Spoken

LONGEST_IDLE = 600
File = str | PathLike[str] | bytes
"""A path, or the file's own bytes."""


class Synthesizer:
    """Turns marked-up Mandarin into sound and a moving face. One may be shared between threads.

    docs/options.md explains its options.
    """

    @showing(SpeechOptions)
    def __init__(self, *arguments: Any, **options: Any) -> None:
        given = SpeechOptions(*arguments, **options)
        loaded: dict[str, Any] = {"visemes": load_visemes(given.visemes)}  # once, and not for each utterance
        self._options = replace(given, **loaded)
        self._voice, self._repertoire = load_voice(given.voice), load_repertoire(given.expressions, given.signs)
        self._new_reader = partial(Reader, load_lexicon(given.lexicon), self._repertoire, given)
        head = None if given.head is None else existing_head(given.head)
        self._figure = load_figure(head) if given.framing == "body" else None
        if self._figure:
            rehearse(self._figure)
        self._blank = Speech(
            text="",
            voice=self._voice.name,
            seed=int(given.seed),
            head=head,
            audio=np.zeros(0, np.float32),
            sample_rate=self._voice.sample_rate,
            fps=int(given.fps) if given.fps == int(given.fps) else float(given.fps),
            faps=np.zeros((0, FAP_COUNT), np.float32),
            baps=np.zeros((0, BAP_COUNT), np.float32) if self._figure else None,
        )

    def check(self, text: str) -> None:
        """Raises at once the `MarkupError` or `LimitError` that speaking `text` would raise."""
        self._new_reader().check(text)

    def synthesize(self, text: str | None = None, *, audio: File | None = None, timings: File | None = None) -> Speech:
        """The whole of `text`, spoken; or acted to `audio`, a recording of it, which is kept as it is.

        Its syllables are found in the recording, unless `timings` gives a forced aligner's TextGrid. With no words
        in `text`, the lips follow the sound alone.
        """
        return Speech.join(self.stream(text, audio=audio, timings=timings))

    def stream(
        self,
        pieces: str | Iterable[str] | None = None,
        *,
        audio: File | None = None,
        timings: File | None = None,
        max_audio_seconds: float | None = None,
    ) -> Iterator[Speech]:
        """Speaks text that may be cut anywhere, in chunks of about a second. The last chunk is a short rest.

        With `audio`, as in `synthesize`, all the text is read first. A recording over `max_audio_seconds` is refused.
        """
        if audio is not None:
            yield from self._acted("".join(pieces or ""), audio, timings, max_audio_seconds)
            return
        if timings is not None:
            raise InputError("Timings need the audio that they were taken from.")
        if pieces is None:
            raise InputError("Give a text to speak, or audio to follow.")
        if isinstance(pieces, str):
            self.check(pieces)
            pieces = [pieces]
        utterance = self.begin()
        for piece in pieces:
            yield from utterance.feed(piece)
        yield from utterance.finish()

    @showing(StreamingOptions)
    async def astream(self, pieces: str | Iterable[str] | AsyncIterable[str], **options: Any) -> AsyncIterator[Speech]:
        """`stream` for asyncio. The work is done in a thread, and stops when the caller stops asking.

        When an async iterable stalls, what is held is spoken.
        """
        from asyncio import to_thread

        from ttavs.pipeline.asynchronous import chunks_of

        utterance = self.begin()
        try:
            if isinstance(pieces, str):
                await to_thread(self.check, pieces)
                pieces = [pieces]
            async with aclosing(chunks_of(utterance, pieces, StreamingOptions(**options).flush_after)) as chunks:
                async for chunk in chunks:
                    yield chunk
        finally:
            utterance.drop()

    def follow(self, pieces: Iterable[Piece | str], *, sample_rate: int) -> Iterator[Speech]:
        """Moves the lips to a stream of mono sound that has no text, and yields that sound unchanged with its face.

        A str among the pieces holds tags, which act from there on.
        """
        follower = self.begin_following(sample_rate=sample_rate)
        for piece in in_pieces(pieces):
            yield from follower.feed(piece)
        yield from follower.finish()

    async def afollow(
        self, pieces: Iterable[Piece | str] | AsyncIterable[Piece | str], *, sample_rate: int
    ) -> AsyncIterator[Speech]:
        """`follow` for asyncio. The work is done in a thread."""
        from ttavs.pipeline.asynchronous import fed_in_thread

        given = pieces if isinstance(pieces, AsyncIterable) else in_pieces(pieces)
        follower = self.begin_following(sample_rate=sample_rate)
        async with aclosing(fed_in_thread(follower.feed, follower.finish, given)) as chunks:
            async for chunk in chunks:
                yield chunk

    def sign(self, text: str | None = None, *, message: File | None = None) -> Speech:
        """Signs a text in silence, with the body whatever the framing; or else a `message` in the format `signs`.

        No Deaf signer has seen these signs, and signing words in spoken order is not Chinese Sign Language.
        """
        return Speech.join(self.stream_signs(text, message=message))

    def stream_signs(self, text: str | None = None, *, message: File | None = None) -> Iterator[Speech]:
        """`sign`, in chunks."""
        from ttavs.inputs.text import read_bytes
        from ttavs.pipeline.messages import LARGEST_MESSAGE_BYTES, decode

        if (text is None) == (message is None):
            raise InputError("Give either a text to sign, or a message of signs.")
        blank = replace(self._blank, voice="", baps=np.zeros((0, BAP_COUNT), np.float32))
        reader, figure = self._new_reader(only_signs=True), load_figure(blank.head)
        utterance = Utterance(reader, Spoken(self._voice), self._options, blank, figure)
        if message is None:
            self.check(text or "")
            yield from utterance.finish(text or "")
        else:
            data = message if isinstance(message, bytes) else read_bytes(Path(message), LARGEST_MESSAGE_BYTES)
            yield from utterance.perform(decode(data, self._repertoire))

    def idle(self, seconds: float, *, expression: str = "neutral") -> Speech:
        """A silent, waiting presenter. It starts and ends still and upright, so it loops, and joins any speech."""
        if not isinstance(seconds, int | float | np.number) or not 0 < seconds <= LONGEST_IDLE:
            raise InputError(f"An idle lasts more than 0 and at most {LONGEST_IDLE} seconds, not {seconds!r}.")
        fps = self._blank.fps
        frames, pose = max(round(seconds * fps), 1), expression_pose(expression, 1.0, self._repertoire)
        times = np.arange(frames) / fps
        return replace(
            self._blank,
            audio=np.zeros(int(frames * self._voice.sample_rate / fps), np.float32),
            faps=wait(pose, times, self._options).astype(np.float32),
            baps=waiting_body(self._figure, times, self._options) if self._figure else None,
            visemes=viseme_events((), 0.0, frames / fps),
        )

    def begin(self, *, max_characters: int = LONGEST_TEXT) -> Utterance[Speech]:
        """An utterance to push text into, for a caller that is handed the pieces and cannot iterate over them.

        Past `max_characters` comes a `LimitError`, or with `chat` a warning.
        """
        return Utterance(
            self._new_reader(max_characters), Spoken(self._voice), self._options, self._blank, self._figure
        )

    def begin_following(self, *, sample_rate: int) -> Follower[Speech]:
        """The same for sound with no text, which is pushed in as `follow` takes it."""
        return Follower(
            self._repertoire, self._options, self._blank_recording(checked_rate(sample_rate)), "", self._figure
        )

    def _blank_recording(self, sample_rate: int) -> Speech:
        return replace(self._blank, voice=RECORDING, sample_rate=sample_rate)

    def _acted(self, text: str, audio: File, timings: File | None, max_seconds: float | None) -> Iterator[Speech]:
        from ttavs.inputs.recording import LONGEST_RECORDING, read_recording, recording_blocks
        from ttavs.voices.recorded import recorded

        self.check(text)
        file, longest = _path_or_bytes(audio), max_seconds or LONGEST_RECORDING
        phrases = list(self._new_reader().whole([text])) if text else []
        if not any(phrase.words for phrase in phrases):
            if timings is not None:
                raise InputError("Timings need the text that they were taken from, but the text has no words.")
            yield from self._followed(recording_blocks(file, longest), text)
            return
        samples, rate = read_recording(file, longest)
        blank = self._blank_recording(rate)
        source = recorded(phrases, samples, rate, None if timings is None else _path_or_bytes(timings))
        yield from Utterance(self._new_reader(), source, self._options, blank, self._figure).finish(text)

    def _followed(self, blocks: Iterator[tuple[Samples, int]], tags: str) -> Iterator[Speech]:
        first, rate = next(blocks)
        follower = Follower(
            self._repertoire, self._options, self._blank_recording(checked_rate(rate)), tags, self._figure
        )
        for block in chain([first], (block for block, _ in blocks)):
            yield from follower.feed(block)
        yield from follower.finish()


def _path_or_bytes(file: File) -> Path | bytes:
    return file if isinstance(file, bytes) else Path(file)
