"""Tones that change with their neighbours: 一, 不, and third tones in a row."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ttavs.text.pronunciation.dictionary import is_word

_NUMERALS = "零〇一二三四五六七八九十"


@dataclass(slots=True)
class Slot:
    """A syllable while its tone is being settled."""

    char: str  # simplified
    lexical: str
    tone: str
    is_fixed: bool = False  # the user gave this reading


def change_tones(words: Sequence[Sequence[Slot]]) -> None:
    """Changes the tones in a run of words that has no pause in it."""
    slots = [slot for word in words for slot in word]
    ends = {id(word[-1]) for word in words if len(word) > 1}
    for at, slot in enumerate(slots):
        if slot.is_fixed or slot.char not in ("一", "不"):
            continue
        before = slots[at - 1].char if at else " "
        after = "".join(each.char for each in slots[at + 1 : at + 3]) or " "
        falling = after != " " and slots[at + 1].lexical[-1] == "4"
        if before == after[0] != " " and before not in _NUMERALS and not (at > 1 and slots[at - 2].char == slot.char):
            slot.tone = "5"  # 看一看, 好不好
        elif slot.char == "不":
            slot.tone = "2" if falling else "4"
        elif _is_counting(before, after, id(slot) in ends):
            slot.tone = "1"
        else:
            slot.tone = "2" if falling else "4"

    # Third tones change from the inside out: within a word first, then between words.
    for word in words:
        is_one_plus_two = (
            len(word) == 3 and is_word(word[1].char + word[2].char) and not is_word(word[0].char + word[1].char)
        )
        _raise_thirds(word[1:] if is_one_plus_two else word)
    _raise_thirds(slots)


def _is_counting(before: str, after: str, ends_word: bool) -> bool:
    """一 keeps its first tone as a digit, an ordinal or a date, and at the end of a word."""
    if after[0] in "百千":
        return before == "第"
    is_digit = before in _NUMERALS + "第初月点之周期" or after[0] in _NUMERALS + "月号楼 "
    return (
        is_digit
        or (ends_word and after[0] not in "个些种次样")
        or (after[0] == "点" and after[1:2] in tuple(_NUMERALS))
    )


def _raise_thirds(slots: Sequence[Slot]) -> None:
    for slot, following in pairwise(slots):
        if slot.tone == following.tone == "3" and not slot.is_fixed:
            slot.tone = "2"
