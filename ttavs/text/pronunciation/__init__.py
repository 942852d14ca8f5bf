"""Normalised text becomes words of pinyin syllables."""

from ttavs.text.pronunciation.dictionary import word_ends
from ttavs.text.pronunciation.lexicon import Lexicon, load_lexicon
from ttavs.text.pronunciation.pronounce import Glyph, pronounce, speakable

__all__ = ["Glyph", "Lexicon", "load_lexicon", "pronounce", "speakable", "word_ends"]
