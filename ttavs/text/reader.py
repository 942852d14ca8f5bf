"""Markup in, phrases out."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, chain, pairwise
from math import inf
from typing import Any

from expressions import Repertoire
from ssml_ext import Prosody
from ttavs.inputs.expressions import load_repertoire
from ttavs.options import ReadingOptions, SpeechOptions, showing
from ttavs.text.auto_expression import MoodyClauses
from ttavs.text.cells import Cell, Element, Flush, staying
from ttavs.text.chat import ChatElements
from ttavs.text.clauses import Clause, Clauses
from ttavs.text.delivery import Delivery
from ttavs.text.elements import LONGEST_TEXT, Elements
from ttavs.text.phrase import Boundary, Cue, Phrase, Syllable, Word
from ttavs.text.pronunciation import Lexicon, load_lexicon
from ttavs.text.signing import Signer
from ttavs.text.words import put_into_words

# About six seconds of speech: longer than a breath, and well within what the voices can take at once.
LONGEST_PHRASE = 26
# The voice must plan a whole phrase before any of it sounds, so the one that a listener waits for is shorter.
LONGEST_FIRST_PHRASE = 16
_SHORTEST_PART = 6
_TOKEN, _UNFINISHED = re.compile(r"[A-Za-z\d]"), re.compile(r"[A-Za-z]\Z|\d[.,:]?\Z")
_LONGEST_TOKEN = 24
# English is best cut before one of these.
_ENGLISH_OPENERS = ("and", "but", "or", "so", "because", "if", "when", "while", "that", "which", "who", "for", "with")
_USUAL = SpeechOptions()


@dataclass(frozen=True, slots=True)
class Reading:
    """How a text will be read."""

    spoken: str  # with numbers and symbols written out
    syllables: tuple[Syllable, ...]
    warnings: tuple[str, ...]


@showing(ReadingOptions)
def read(text: str, **options: Any) -> Reading:
    """Reads marked-up text without speaking it."""
    given = ReadingOptions(**options)
    repertoire = load_repertoire(given.expressions, given.signs)
    reader = Reader(load_lexicon(given.lexicon), repertoire, SpeechOptions(**options))
    reader.check(text)
    found = list(reader.whole([text]))
    return Reading(
        "".join(phrase.spoken for phrase in found).strip(),
        tuple(syllable for phrase in found for syllable in phrase.syllables),
        tuple(dict.fromkeys(warning for phrase in found for warning in phrase.warnings)),
    )


class Reader:
    """Reads one utterance, and gives each phrase as soon as it is safe.

    Where the text was cut into pieces makes no difference. `lexicon` and `repertoire` are the options' files, read.
    """

    def __init__(
        self,
        lexicon: Lexicon | None,
        repertoire: Repertoire,
        options: SpeechOptions = _USUAL,
        longest: int = LONGEST_TEXT,
        *,
        only_signs: bool = False,
    ) -> None:
        self._signer = Signer(repertoire, is_silent=only_signs) if only_signs or options.framing == "body" else None
        self._lexicon, self._options = lexicon, options
        self._new_elements = partial(ChatElements if options.chat else Elements, repertoire, longest)
        self._elements = self._new_elements()
        self._clauses = MoodyClauses(repertoire, is_prompt=options.chat) if options.auto_expression else Clauses()
        self._token: list[Cell] = []  # the number or Latin word that the text so far ends in
        self._delivery = Delivery(Prosody(options.rate), follows_face=options.expressive_voice)
        self._longest = LONGEST_FIRST_PHRASE
        self._paused, self._broken = inf, 0.0  # the silence since the last word, and how much of it breaks asked for

    def check(self, text: str) -> None:
        """Raises at once whatever error reading the whole text would raise in the end."""
        if not self._options.chat:  # which has none
            elements = self._new_elements()
            for _ in chain(elements.feed(text), elements.close()):
                pass

    def feed(self, piece: str) -> Iterator[Phrase]:
        return self._read(self._elements.feed(piece))

    def flush(self, *, keep_unfinished: bool = False) -> Iterator[Phrase]:
        """What is held, without waiting for its clause to end. `keep_unfinished` leaves out a number, Latin word or
        bracket that the text ends in, as the next piece could change how that is read."""
        if not keep_unfinished:
            yield from self._read(chain(self._elements.flush(), [Flush()]))
            return
        if not _UNFINISHED.search("".join(cell.char for cell in self._token)):
            yield from self._phrases(self._add_token())
        yield from self._phrases(self._clauses.close())

    def close(self) -> Iterator[Phrase]:
        return self._read(chain(self._elements.close(), [Flush()]))

    def whole(self, pieces: Iterable[str]) -> Iterator[Phrase]:
        for piece in pieces:
            yield from self.feed(piece)
        yield from self.close()

    def _read(self, elements: Iterable[Element]) -> Iterator[Phrase]:
        return self._phrases(clause for element in elements for clause in self._add(element))

    def _add(self, element: Element) -> Iterator[Clause]:
        char = element.char if isinstance(element, Cell) else ""
        is_in_token = _TOKEN.match(char) or (self._token and char and char in ".,:" and self._token[-1].char.isalnum())
        if isinstance(element, Cell) and is_in_token and len(self._token) < _LONGEST_TOKEN:
            self._token.append(element)
            return
        yield from self._add_token()
        yield from self._clauses.close() if isinstance(element, Flush) else self._clauses.add(element)

    def _add_token(self) -> Iterator[Clause]:
        cells, self._token = self._token, []
        for cell in cells:
            yield from self._clauses.add(cell)

    def _phrases(self, clauses: Iterable[Clause]) -> Iterator[Phrase]:
        for clause in clauses:
            for phrase in _phrases_of(clause, self._lexicon, self._longest):
                self._longest = LONGEST_PHRASE if phrase.words else self._longest
                paused = self._delivery(replace(phrase, pause=self._pause_after(phrase, clause.pause.is_break)))
                yield from self._signer(paused) if self._signer else [paused]

    def _pause_after(self, phrase: Phrase, is_break: bool) -> float:
        """Punctuation and layout before the first word give no pause, and more of them give no longer one."""
        if phrase.words:
            self._paused, self._broken = 0.0, 0.0
        paused, wanted = self._paused, phrase.pause / self._options.rate
        if is_break and wanted:
            paused = self._broken if paused == inf else paused
            wanted = self._broken = self._broken + phrase.pause
        self._paused = max(paused, wanted)
        return max(wanted - paused, 0.0)


def _phrases_of(clause: Clause, lexicon: Lexicon | None, longest_first: int) -> Iterator[Phrase]:
    worded = put_into_words(clause, lexicon)
    cues = [
        Cue(anchor.what, anchor.edge, bisect_left(worded.first_cells, at), anchor.span) for at, anchor in clause.anchors
    ]
    voice, gender = clause.cells[worded.first_cells[0]].voice if worded.words else (None, None)
    words, done, written = worded.words, 0, _written(clause, worded.words)
    while (cut := _best_cut(words, LONGEST_PHRASE if done else longest_first)) is not None:
        count = sum(len(word.syllables) for word in words[:cut])
        mine = staying([(cue.at, cue.edge) for cue in cues], done + count)
        yield Phrase(
            tuple(words[:cut]),
            voice=voice,
            gender=gender,
            cues=tuple(replace(cue, at=cue.at - done) for cue in cues[:mine]),
            written=written[: cut + 1],
            runs_on=words[cut].span[0] < words[cut - 1].span[1],
            end=words[cut - 1].span[1],
        )
        written = ("", *written[cut + 1 :])
        words, cues, done = words[cut:], cues[mine:], done + count
    yield Phrase(
        tuple(words),
        clause.pause.seconds,
        clause.ending,
        voice,
        tuple(replace(cue, at=cue.at - done) for cue in cues),
        (*clause.notices, *worded.warnings),
        worded.spoken,
        clause.cells[-1].span[1] if clause.cells else 0,
        written,
        gender=gender,
    )


def _written(clause: Clause, words: list[Word]) -> tuple[str, ...]:
    """The clause's text, cut where each word starts."""
    places, text = [cell.span[0] for cell in clause.cells], clause.text
    cuts = [0, *(bisect_left(places, word.span[0]) for word in words), len(text)]
    return tuple(text[start:end] for start, end in pairwise(cuts))


def _best_cut(words: list[Word], longest: int) -> int | None:
    """How many of the words to say in one breath: up to the firmest boundary, near the middle if they are few."""
    ends = list(accumulate(map(_length_of, words[: 2 * longest])))
    if len(words) < 2 or ends[-1] <= longest:
        return None
    ideal = min(ends[-1] / 2, longest - _SHORTEST_PART)
    fits = [n for n, end in enumerate(ends[:-1]) if end <= longest] or [0]
    return 1 + max(fits, key=lambda n: 4 * _firmness(words[n], words[n + 1]) - abs(ends[n] - ideal))


def _length_of(word: Word) -> int:
    """In syllables. An English word has about half as many as the Mandarin ones that stand for it."""
    return len(word.syllables) - sum(syllable.english is not None for syllable in word.syllables) // 2


def _firmness(word: Word, following: Word) -> int:
    if following.syllables[0].english == ():  # a long English word goes on
        return -LONGEST_PHRASE
    return max(word.boundary, Boundary.GROUP) if following.text in _ENGLISH_OPENERS else word.boundary
