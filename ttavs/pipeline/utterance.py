"""The way through: markup, phrases, sound, timed targets, FAP and BAP frames, chunks."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial, reduce
from itertools import chain
from typing import Generic

import numpy as np

from ssml_ext import MarkupError
from ttavs.animation import Carry, PhraseTargets, animate
from ttavs.animation.articulation import articulate, viseme_events
from ttavs.animation.curves import dominance_curves
from ttavs.animation.heard import mouth_of
from ttavs.animation.heard_visemes import laid_over
from ttavs.animation.standing import body_frames
from ttavs.body.figure import Figure
from ttavs.errors import LimitError
from ttavs.inputs.visemes import load_visemes
from ttavs.options import SpeechOptions
from ttavs.pipeline import timed_events
from ttavs.pipeline.chunking import Chunk, Chunker, frames_between
from ttavs.pipeline.gesturing import PhraseGesturing
from ttavs.pipeline.lookahead import Lookahead
from ttavs.pipeline.sequencing import PlacedPhrase, Sequencer
from ttavs.text.phrase import Phrase
from ttavs.text.reader import Reader
from ttavs.voices.remote.coming_text import ComingText
from ttavs.voices.sources import Source
from visemes.shapes import VisemeSet


class Utterance(Generic[Chunk]):
    """One stretch of speech, whose text arrives in pieces. Run each call's iterator to its end before the next call.

    The work is done as chunks are asked for, so dropping the utterance stops it. Each chunk is `blank`, filled in.
    """

    def __init__(
        self, reader: Reader, source: Source, options: SpeechOptions, blank: Chunk, figure: Figure | None = None
    ) -> None:
        self._sequencer = Sequencer(source, PhraseGesturing(figure, options) if figure else None)
        self._reader, self._chunker = reader, Chunker()
        self._options, self._blank, self._carry = options, blank, Carry()
        self._lookahead, self._shapes = Lookahead(source, self._read), load_visemes(options.visemes)

    def feed(self, piece: str) -> Iterator[Chunk]:
        """The chunks that this piece of text completes."""
        with suggesting_chat():
            yield from self._perform(self._speak(self._lookahead.fed(piece)))

    def flush(self, *, keep_unfinished: bool = False) -> Iterator[Chunk]:
        """Speaks what is held, and stays open. `keep_unfinished` still holds a number or word that may be half done."""
        yield from self._perform(self._speak(self._reader.flush(keep_unfinished=keep_unfinished)))
        yield from self._perform(self._sequencer.flush())

    def finish(self, piece: str = "") -> Iterator[Chunk]:
        """The remaining chunks, after a last piece. The last chunk is a short rest."""
        with suggesting_chat():
            yield from self._perform(self._speak(chain(self._lookahead.fed(piece), self._last_phrases())))
        yield from self._perform(self._sequencer.close())

    def perform(self, phrases: Iterable[Phrase]) -> Iterator[Chunk]:
        """All the chunks, for phrases that come from no text."""
        yield from self._perform(self._speak(iter(phrases)))
        yield from self._perform(self._sequencer.close())

    def drop(self) -> None:
        """Closes its requests to a speech server now, and not when it is collected. Any thread may call it."""
        self._lookahead.drop()

    def expect(self, coming: ComingText) -> None:
        """For the service, which hears of text before it can feed it."""
        self._lookahead.coming = coming

    def _read(self, text: str) -> Iterator[Phrase]:
        self._chunker.add_text(text)
        return self._reader.feed(text)

    def _last_phrases(self) -> Iterator[Phrase]:
        yield from self._reader.close()

    def _speak(self, phrases: Iterator[Phrase]) -> Iterator[PlacedPhrase]:
        return self._lookahead.each(phrases, self._sequencer.add)

    def _perform(self, phrases: Iterable[PlacedPhrase]) -> Iterator[Chunk]:
        for placed in phrases:
            targets = targets_of(placed, self._shapes)
            frames = frames_between(placed.first_sample, placed.last_sample, self._blank)
            times = np.array(frames) / self._blank.fps
            faps, self._carry = animate(targets, times, self._carry, self._options)
            whole = replace(
                self._blank,
                first_frame=frames.start,
                faps=faps.astype(np.float32),
                baps=placed.arms and body_frames(placed.arms, times, faps, self._options, targets.settling(times)),
                words=placed.words,
                signs=placed.signs,
                _signed=(placed.phrase,) if placed.arms else (),
                said=placed.said,
                syllables=timed_events.syllable_events(placed),
                phones=timed_events.phone_events(placed),
                visemes=reduce(
                    laid_over, placed.sound.unscripted, viseme_events(targets.visemes, placed.start, placed.end)
                ),
                expressions=timed_events.expression_events(placed),
                marks=timed_events.mark_events(placed),
                warnings=tuple(dict.fromkeys(placed.phrase.warnings + placed.sound.warnings)),
                _dominance=(partial(dominance_curves, targets, self._options.blend),),
            )
            yield from self._chunker.cut(placed, whole)


@contextmanager
def suggesting_chat() -> Iterator[None]:
    """A stream's text is most often a language model's, for which these are no errors."""
    advice = "If the text is a language model's reply, turn on the option chat."
    try:
        yield
    except MarkupError as error:
        raise MarkupError(f"{error.message} {advice}", error.line, error.column) from None
    except LimitError as error:
        raise LimitError(f"{error} {advice}") from None


def targets_of(placed: PlacedPhrase, shapes: VisemeSet) -> PhraseTargets:
    phrase, sound = placed.phrase, placed.sound
    visemes = [
        timed
        for timed in articulate(phrase.syllables, sound.syllables, shapes)
        if not any(heard.start <= timed.start and timed.end <= heard.end for heard in sound.unscripted)
    ]
    return PhraseTargets(
        placed.start,
        placed.end,
        placed.acts,
        visemes,
        sound.syllables,
        sound.loudness_db,
        phrase.ending,
        placed.is_last,
        [mouth_of(heard, shapes).faded() for heard in sound.unscripted],
        shapes,
    )
