"""Normalised text becomes words of pinyin syllables."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import accumulate

from ttavs.events import Span
from ttavs.text.phrase import Syllable, Word
from ttavs.text.pronunciation.lexicon import Lexicon, load_lexicon
from ttavs.text.pronunciation.pinyin import parts

__all__ = ["Glyph", "Lexicon", "load_lexicon", "pronounce", "speakable", "word_ends"]


@dataclass(frozen=True, slots=True)
class Glyph:
    char: str
    span: Span
    pinyin: str | None = None
    is_written_out: bool = False


def speakable(char: str, *, latin: bool = True) -> bool:
    return "\u4e00" <= char <= "\u9fa5"


def word_ends(text: str) -> list[int]:
    import jieba

    jieba.setLogLevel(60)
    return list(accumulate(map(len, jieba.lcut(text))))


def pronounce(glyphs: Sequence[Glyph], lexicon: Lexicon | None, cuts: Collection[int]) -> list[Word]:
    from pypinyin import Style, lazy_pinyin

    words, start = [], 0
    for end in word_ends("".join(glyph.char[:1] or " " for glyph in glyphs)):
        mine, start = [glyph for glyph in glyphs[start:end] if speakable(glyph.char)], end
        text = "".join(glyph.char for glyph in mine)
        readings = lazy_pinyin(text, Style.TONE3, neutral_tone_with_five=True, tone_sandhi=True) if text else []
        syllables = tuple(Syllable(g.char, p, p, *parts(p), g.span) for g, p in zip(mine, readings, strict=True))
        if syllables:
            words.append(Word(text, (mine[0].span[0], mine[-1].span[1]), syllables))
    return words
