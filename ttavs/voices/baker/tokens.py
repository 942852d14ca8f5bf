"""Spells a phrase in baker's symbols."""

from collections.abc import Container
from dataclasses import dataclass

from ssml_ext import Prosody
from ttavs.text.phrase import Boundary, Phrase, Syllable

_MARKS = {Boundary.CLITIC: "#0", Boundary.WORD: "#0", Boundary.GROUP: "#1", Boundary.PAUSE: "#3"}
# Finals that the model never learned, and the nearest that it did.
_STAND_INS = {"io": "iou", "n": "en", "ng": "en", "m": "en"}


@dataclass(frozen=True, slots=True)
class Spelling:
    symbols: list[str]
    prosody: list[Prosody]  # for each symbol
    onsets: list[int]  # where each syllable's first symbol is
    marks: list[int]  # where the boundary mark after each syllable is


def spell(phrase: Phrase, known: Container[str]) -> Spelling:
    spelling = Spelling(["sil"], [Prosody()], [], [])
    for word in phrase.words:
        for index, syllable in enumerate(word.syllables, 1):
            symbols = [
                *_symbols(syllable, known),
                _MARKS[word.boundary] if index == len(word.syllables) else "#0",
            ]
            spelling.onsets.append(len(spelling.symbols))
            spelling.symbols.extend(symbols)
            spelling.prosody.extend([word.prosody] * len(symbols))
            spelling.marks.append(len(spelling.symbols) - 1)
    spelling.symbols[-1:] = ["sil", "eos"]
    spelling.prosody.append(Prosody())
    return spelling


def _symbols(syllable: Syllable, known: Container[str]) -> list[str]:
    final = _STAND_INS.get(syllable.final, syllable.final)
    toned = next(symbol for tone in (syllable.tone, 1, 4) if (symbol := f"{final}{tone}") in known)
    initial = syllable.initial or ("m" if syllable.final == "m" else "^")
    return [initial, toned, *(["er5"] if syllable.erhua else [])]
