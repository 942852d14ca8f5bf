"""Finds the signs for the words inside `<sign>`, and cuts their phrase wherever the voice would outrun the hands."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from expressions import Repertoire, Rule, Sign, Signing
from expressions.signs import LONGEST_WORD, Dictionary
from ttavs.datatypes.events import Span
from ttavs.text.cells import staying
from ttavs.text.phrase import Cue, Phrase, Signed
from ttavs.text.pronunciation.dictionary import simplified

_NUMERALS = "零一二两三四五六七八九十幺"
# Usual seconds for a syllable and for the way from one sign to the next, and how far the hands may fall behind.
_SYLLABLE, _TRANSITION, _MOST_BEHIND = 0.23, 0.4, 0.6
_MOST_SIGNS = 150  # in a phrase; the longest clause that is all spelt has about as many
_TONE_MARKS = re.compile("[\u0304\u0301\u030c\u0300]")


class _Unit(NamedTuple):
    """A Chinese syllable, or a run of Latin letters."""

    text: str
    spelling: str
    at: int  # its first syllable in the phrase
    span: Span
    word: int


class Signer:
    """For one utterance. With `is_silent` all of it is signed, and none of it spoken."""

    def __init__(self, repertoire: Repertoire, *, is_silent: bool = False) -> None:
        self._repertoire, self._is_silent = repertoire, is_silent
        self._open: list[Cue] = []  # the `<sign>` tags, the innermost last

    @property
    def _dictionary(self) -> Dictionary:
        """It is read only once a tag needs it."""
        return self._repertoire.signs

    def __call__(self, phrase: Phrase) -> Iterator[Phrase]:
        if not (self._is_silent or self._open or any(isinstance(cue.what, Signing) for cue in phrase.cues)):
            yield phrase
            return
        warnings: list[str] = []
        signs = self._with_rules([*self._signs_of(phrase, warnings)], phrase)
        cues = tuple(cue for cue in phrase.cues if not isinstance(cue.what, Signing))
        phrase = replace(phrase, signs=tuple(signs), cues=cues, warnings=(*phrase.warnings, *warnings))
        for part in _cut(phrase, self._cuts(phrase)):
            for each in _silenced(part) if self._is_silent else [part]:
                yield from in_runs(each)

    def _signs_of(self, phrase: Phrase, warnings: list[str]) -> Iterator[Signed | Rule]:
        """A rule comes where a word of its own asks for it."""
        units, done = list(_units(phrase)), 0
        for cue in (*(cue for cue in phrase.cues if isinstance(cue.what, Signing)), None):
            until = len(phrase.syllables) if cue is None else cue.at
            tags = [each.what for each in self._open if isinstance(each.what, Signing)]
            rules = tuple(tag.rule for tag in tags if tag.rule)
            if (tags or self._is_silent) and not any(tag.sign for tag in tags):
                for found in self._found([unit for unit in units if done <= unit.at < until], warnings):
                    yield found if isinstance(found, Rule) else found._replace(rules=rules)
            done = until
            if cue and isinstance(tag := cue.what, Signing):
                if tag.sign and cue.edge != "close":
                    own = (*rules, *([tag.rule] if tag.rule else []))
                    yield Signed(tag.sign, _label(tag.sign), cue.span, cue.at, rules=own)
                self._open = [each for each in self._open if each.span != cue.span]
                self._open += [cue] if cue.edge == "open" else []

    def _found(self, units: Sequence[_Unit], warnings: list[str]) -> Iterator[Signed | Rule]:
        """The longest known run of whole words; else a word's parts, if most of it is known; else its letters."""
        while units:
            ends = [n for n in range(1, len(units) + 1) if n == len(units) or units[n].word != units[n - 1].word]
            whole = next((end for end in reversed(ends) if self._knows(units[:end])), None)
            word, units = units[: whole or ends[0]], units[whole or ends[0] :]
            parts = [word] if whole else self._parts(word)
            known = [unit.text for part in parts if self._knows(part) for unit in part]
            is_number = any(text in _NUMERALS for text in known) and word[0].text in _NUMERALS
            for part in parts if is_number or 2 * len(known) > len(word) else [word]:
                text, span = _text(part), (part[0].span[0], part[-1].span[1])
                rule, sign = self._dictionary.rule_for_word(text), self._dictionary.for_word(text)
                yield from [rule] if rule else []
                if sign:
                    yield Signed(sign, text, span, part[0].at)
                elif not rule or rule.over != "clause":  # a particle such as 吗 is shown by the face alone
                    yield from self._spelt(part, text, span, warnings)

    def _knows(self, units: Sequence[_Unit]) -> bool:
        text = _text(units)
        return len(text) <= LONGEST_WORD and bool(
            self._dictionary.for_word(text) or self._dictionary.rule_for_word(text)
        )

    def _parts(self, word: Sequence[_Unit]) -> list[Sequence[_Unit]]:
        """Its longest known stretches, and those between them."""
        parts: list[Sequence[_Unit]] = []
        while word:
            if end := next((end for end in range(len(word), 0, -1) if self._knows(word[:end])), 0):
                parts.append(word[:end])
            else:
                parts.append([*(parts.pop() if parts and not self._knows(parts[-1]) else ()), word[0]])
            word = word[end or 1 :]
        return parts

    def _spelt(self, units: Sequence[_Unit], text: str, span: Span, warnings: list[str]) -> Iterator[Signed]:
        known = sorted(self._dictionary.letters, key=len, reverse=True)
        letters = [
            each for unit in units for each in re.findall("|".join([*map(re.escape, known), "."]), unit.spelling)
        ]
        if missing := [letter for letter in letters if letter not in known]:
            warnings.append(
                f'There is no sign for "{text[:40]}", nor for the letter "{missing[0]}", which is left out.'
            )
        elif letters != [text]:
            warnings.append(f'There is no sign for "{text[:40]}", so it is spelt {"-".join(letters).upper()[:120]}.')
        for letter in letters:
            if sign := self._dictionary.for_letter(letter):
                yield Signed(sign, text, span, units[0].at, is_spelt=letters != [text])

    def _with_rules(self, found: list[Signed | Rule], phrase: Phrase) -> Iterator[Signed]:
        """A rule lies over its clause, or over its own word's signs and the next word's."""
        by_ending = [rule for rule in self._dictionary.rules.values() if rule.ending and rule.ending == phrase.ending]
        over_all = [*by_ending, *(each for each in found if isinstance(each, Rule) and each.over == "clause")]
        words_left: dict[Rule, int] = {}
        for _, run in groupby(found, lambda each: each if isinstance(each, Rule) else (each.at, each.text)):
            signs = list(run)
            if isinstance(rule := signs[0], Rule):
                words_left |= {rule: 2} if rule.over == "next" else {}
                continue
            for each in (each for each in signs if isinstance(each, Signed)):
                yield each._replace(rules=tuple(dict.fromkeys([*each.rules, *over_all, *words_left])))
            words_left = {rule: left - 1 for rule, left in words_left.items() if left > 1}

    def _cuts(self, phrase: Phrase) -> list[int]:
        """The words before which the phrase is cut. In silence it is wherever a tag needs a time."""
        firsts = [0]
        for word in phrase.words:
            firsts.append(firsts[-1] + len(word.syllables))
        if self._is_silent:
            return [n for n, first in enumerate(firsts) if n and any(cue.at == first for cue in phrase.cues)]
        cuts, behind = list[int](), 0.0
        for n, (first, last) in enumerate(pairwise(firsts)):
            if behind > _MOST_BEHIND:
                cuts, behind = [*cuts, n], 0.0
            signing = sum(_usual_seconds(each.sign) for each in phrase.signs if first <= each.at < last)
            behind = max(behind + signing - _SYLLABLE * (last - first), 0)
        return cuts


def in_runs(phrase: Phrase) -> Iterator[Phrase]:
    """A phrase's frames are made at once, so the first of very many signs get silent phrases of their own."""
    leading = max(len(phrase.signs) - 1, 0) // _MOST_SIGNS * _MOST_SIGNS
    for first in range(0, leading, _MOST_SIGNS):
        yield Phrase(signs=phrase.signs[first : first + _MOST_SIGNS])
    yield replace(phrase, signs=phrase.signs[leading:])


def _units(phrase: Phrase) -> Iterator[_Unit]:
    at = 0
    for number, word in enumerate(phrase.words):
        for is_latin, run in groupby(
            word.syllables, lambda each: "LATIN" in unicodedata.name(each.text[:1] or " ", "")
        ):
            syllables = list(run)
            if is_latin:
                text = "".join(text for _, text in dict.fromkeys((each.span, each.text) for each in syllables))
                text = unicodedata.normalize("NFKC", text).lower()
                spelling = unicodedata.normalize("NFC", _TONE_MARKS.sub("", unicodedata.normalize("NFD", text)))
                span = syllables[0].span[0], syllables[-1].span[1]
                yield _Unit(text, "".join(filter(str.isalpha, spelling)), at, span, number)
            else:
                for n, each in enumerate(syllables):
                    yield _Unit(simplified(each.text), each.lexical[:-1].replace("v", "ü"), at + n, each.span, number)
            at += len(syllables)


def _text(units: Sequence[_Unit]) -> str:
    return "".join(unit.text for unit in units)


def _label(sign: Sign) -> str:
    return sign.letter or next(iter(sign.words), sign.name)


def _usual_seconds(sign: Sign) -> float:
    return sum(
        _TRANSITION + each.hold + sum(key.seconds or _TRANSITION for key in each.keys[1:]) for each in sign.movements
    )


def _cut(phrase: Phrase, cuts: list[int]) -> Iterator[Phrase]:
    done = 0
    for cut in cuts:
        words, done = phrase.words[: cut - done], cut
        count, rest = sum(len(word.syllables) for word in words), phrase.words[len(words) :]
        stay = staying([(cue.at, cue.edge) for cue in phrase.cues], count)
        yield replace(
            phrase,
            words=words,
            pause=0.0,
            ending="",
            cues=phrase.cues[:stay],
            signs=tuple(each for each in phrase.signs if each.at < count),
            spoken="",
            end=words[-1].span[1],
            written=phrase.written[: len(words) + 1],
            runs_on=bool(rest) and rest[0].span[0] < words[-1].span[1],
        )
        phrase = replace(
            phrase,
            words=rest,
            cues=tuple(replace(cue, at=cue.at - count) for cue in phrase.cues[stay:]),
            signs=tuple(each._replace(at=each.at - count) for each in phrase.signs if each.at >= count),
            warnings=(),
            written=("", *phrase.written[len(words) + 1 :]),
        )
    yield phrase


def _silenced(phrase: Phrase) -> Iterator[Phrase]:
    """With no words a tag's time is its phrase's start, so those after the last word get a phrase of their own."""
    count, silent = len(phrase.syllables), replace(phrase.without({*range(len(phrase.words))}), runs_on=False)
    before = sum(cue.at < count or not count for cue in phrase.cues)
    yield replace(silent, cues=silent.cues[:before])
    if silent.cues[before:]:
        yield Phrase(cues=silent.cues[before:], end=phrase.end)
