"""Asks a speech server for the next phrases while one is performed. A local voice's phrases only pass through."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator

from ttavs.errors import InputError
from ttavs.inputs.text import checked_text
from ttavs.pipeline.sequencing import PlacedPhrase
from ttavs.text.phrase import Phrase
from ttavs.voices.remote import Order
from ttavs.voices.remote.coming_text import ComingText
from ttavs.voices.remote.waiting import wait_for_any
from ttavs.voices.sources import Source


class Lookahead:
    """`read` gives the phrases that more text completes."""

    def __init__(self, source: Source, read: Callable[[str], Iterator[Phrase]]) -> None:
        self.coming: ComingText | None = None
        self._source, self._reader, self._phrases_ahead = source, read, 0
        self._ahead, self._is_dropped = deque[tuple[Phrase, Order | None]](), False
        self._fed, self._read = 0, 0  # characters; more have been read than fed if some were taken as they came

    def fed(self, piece: str) -> Iterator[Phrase]:
        """The phrases of that part of the piece which has not been read ahead."""
        checked_text(piece)
        unread, self._fed = piece[self._read - self._fed :], self._fed + len(piece)
        yield from self._read_on(unread)

    def each(
        self, phrases: Iterator[Phrase], speak: Callable[[Phrase], Iterable[PlacedPhrase]]
    ) -> Iterator[PlacedPhrase]:
        """Speaks the phrases in turn. Leaving off drops the requests that are under way."""
        try:
            while True:
                has_room = self._fill(phrases)
                if not self._ahead:
                    return
                phrase, order = self._ahead[0]
                if order and has_room and self.coming:
                    text, news = self.coming.after(self._read, self._fed)
                    if text:
                        phrases = self._read_on(text)
                        continue
                    if not order.answer.done():
                        wait_for_any([order.answer, news])
                        continue
                placed = speak(phrase)
                self._ahead.popleft()
                yield from placed
        except BaseException:
            self.drop()
            self._ahead.clear()
            raise

    def drop(self) -> None:
        self._is_dropped = True
        for _, order in tuple(self._ahead):
            if order:
                order.answer.cancel()

    def _read_on(self, text: str) -> Iterator[Phrase]:
        self._read += len(text)
        return self._reader(text)

    def _fill(self, phrases: Iterator[Phrase]) -> bool:
        """Takes the next phrase, and as many more as a server may be asked for. Says whether there were too few."""
        room = 1 - sum(bool(phrase.words) for phrase, _ in self._ahead)
        while not self._ahead or (self._phrases_ahead and room + self._phrases_ahead > 0):
            if (phrase := next(phrases, None)) is None:
                return True
            self._ahead.append((phrase, order := self._source.order(phrase)))
            if order and self._is_dropped:
                raise InputError("This utterance has failed or was dropped. Begin another.")
            room -= bool(phrase.words)
            if order:
                self._phrases_ahead = order.voice.server.phrases_ahead
        return False
