"""What the reader hands on: phrases of words of syllables, with the tags that stand among them."""

from collections.abc import Set
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Literal, NamedTuple

from expressions import Act, Rule, Sign
from ssml_ext import Prosody
from ttavs.datatypes.events import Span


@dataclass(frozen=True, slots=True)
class Syllable:
    """One spoken syllable.

    `initial` is one of the 21 initials, or "" (y and w are spelling, not initials). `final` is one
    of the 38 finals in full spelling (`iou`, `uei`, `uen`, `v` for ü, `ii` after z c s, `iii` after
    zh ch sh r), or one that only interjections have: `io`, `n`, `ng`, `m`. Erhua's r is not in it.

    An English word takes the nearest Mandarin syllables. For a voice that speaks English, the first of them has the
    word's phones in `english`, as ARPAbet with stress, and the others have an empty tuple.
    """

    text: str
    pinyin: str  # as spoken: "ni2", "wanr2", "nv3", "de5"
    lexical: str  # before tone sandhi: "ni3"
    initial: str
    final: str
    span: Span
    english: tuple[str, ...] | None = field(default=None, repr=False)

    @property
    def tone(self) -> int:
        """1 to 4 as spoken, or 5 for the neutral tone."""
        return int(self.pinyin[-1])

    @property
    def erhua(self) -> bool:
        return self.pinyin[-2] == "r" and self.final != "er"


class Boundary(IntEnum):
    """How firmly a word is set off from the next."""

    CLITIC = 0  # the two make one prosodic word: 我的, 吃了
    WORD = 1
    GROUP = 2  # a prosodic phrase ends here, with no pause
    PAUSE = 3  # a short pause inside a phrase, as at 、


@dataclass(frozen=True, slots=True)
class Word:
    text: str  # as written: "3.5%" stays so, while its syllables spell it out
    span: Span
    syllables: tuple[Syllable, ...]
    boundary: Boundary = Boundary.WORD
    prosody: Prosody = Prosody()  # noqa: RUF009 (immutable)


@dataclass(frozen=True, slots=True)
class Cue:
    """A `<mark>`, or one end of a face tag, standing before syllable `at` of its phrase.

    `at` equals the number of syllables for a cue after the last one. A face tag with nothing inside
    gives one "point" cue. Any other gives "open" and later "close", maybe in a later phrase.
    """

    what: Act | str  # a str is the name of a mark
    edge: Literal["open", "close", "point"]
    at: int
    span: Span  # of the opening tag, so an "open" and its "close" share it


class Signed(NamedTuple):
    """One sign of a phrase."""

    sign: Sign
    text: str  # the word that it stands for, or helps to spell
    span: Span
    at: int = 0  # that word's first syllable
    is_spelt: bool = False
    rules: tuple[Rule, ...] = ()  # that lie over it


@dataclass(frozen=True, slots=True)
class Phrase:
    """The unit of work: words spoken in one breath, then a pause. A bare pause has no words."""

    words: tuple[Word, ...] = ()
    pause: float = 0.0  # seconds of silence wanted after the last syllable
    ending: Literal["", ",", ".", "?", "!"] = ""  # the kind of punctuation that closed it
    voice: str | None = None  # the name that a <voice> tag asked for
    cues: tuple[Cue, ...] = ()
    warnings: tuple[str, ...] = ()
    spoken: str = ""  # the clause that it ends, with numbers and symbols written out
    end: int = 0  # where its last character ends in the input
    written: tuple[str, ...] = ("",)  # its text without tags: what precedes the first word, then from each word on
    runs_on: bool = False  # its last word, such as a long address, goes on in the next phrase
    gender: str | None = None  # the one that a <voice> tag asked for
    signs: tuple[Signed, ...] = ()

    @property
    def syllables(self) -> tuple[Syllable, ...]:
        return tuple(syllable for word in self.words for syllable in word.syllables)

    def without(self, dropped: Set[int]) -> "Phrase":
        """Less the words at those places. The tags among them stay."""
        if not dropped:
            return self
        kept = [at for at in range(len(self.words)) if at not in dropped]
        is_kept = [at not in dropped for at, word in enumerate(self.words) for _ in word.syllables]
        return replace(
            self,
            words=tuple(self.words[at] for at in kept),
            cues=tuple(replace(cue, at=sum(is_kept[: cue.at])) for cue in self.cues),
            signs=tuple(each._replace(at=sum(is_kept[: each.at])) for each in self.signs),
            written=(self.written[0], *(self.written[at + 1] for at in kept)),
        )
