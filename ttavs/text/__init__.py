"""Reading: markup becomes cells, clauses, words with pinyin, and phrases."""

from ttavs.text.phrase import Syllable
from ttavs.text.reader import Reading, check, phrases, read

__all__ = ["Reading", "Syllable", "check", "phrases", "read"]
