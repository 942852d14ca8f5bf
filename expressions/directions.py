"""Stage directions, such as 微笑着点了点头 or "sighs softly", as acts. directions.toml holds the words."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from expressions.acts import Act, ActError, ArmGesture, Layer, expression_of, unknown
from expressions.entries import blaming
from expressions.tables import table

Interpret = Callable[[str, Mapping[str, str]], Act]

LONGEST_PAUSE = 5.0
_USUAL_INTENSITY = 0.7  # lower than a tag's, as nobody has picked the strength
_TAG_ATTRIBUTES = {"expression": "type", "gesture": "type", "arms": "type", "gaze": "to", "wink": "side", "au": "au"}
_KEYS = ("actions", "feelings", "intensity", "pause", *_TAG_ATTRIBUTES)
_DURATION = re.compile(r"(\d{1,4}(?:\.\d{1,3})?|[一两三四五])\s*(ms|毫秒|秒钟?|s(?:ec(?:ond)?s?)?)(?![a-z])")
_ENGLISH_ENDING = re.compile(r"(?<=[a-z]{3})(?:ing|ed|es|ly|e|s)$")
_PARTICLES = str.maketrans("", "", "了着地的得一下个起")
_REPEAT = re.compile(r"(.)\1")  # 点点头 is 点头


@dataclass(frozen=True, slots=True)
class Direction:
    acts: tuple[Act, ...] = ()
    pause: float = 0.0  # seconds
    is_action: bool = False  # something done, as 点头. A feeling, as 开心, is more easily a word of the sentence


class Directions:
    def __init__(self, by_word: Mapping[str, Direction]) -> None:
        fillers = {_key(word): None for word in table("directions")["fillers"].split()}
        self._by_key: dict[tuple[str, ...], Direction | None] = {**fillers}
        self._by_key |= {_key(word): direction for word, direction in by_word.items()}
        self._longest = max(map(len, self._by_key))

    def meaning(self, words: str) -> Direction | None:
        """What the words ask for, if every one of them belongs to a direction."""
        duration = _DURATION.search(words := words.lower())
        words = _DURATION.sub(" ", words)
        found = self._explained(_key(words)) or self._explained(_key(_REPEAT.sub(r"\1", words.translate(_PARTICLES))))
        if not found:
            return None
        direction = together(found)
        if duration and direction.pause:
            return Direction(direction.acts, _seconds(duration), direction.is_action)
        return None if duration else direction

    def narration(self, words: str) -> Direction | None:
        """What free narration asks for, as in 放下茶杯，眼眶微微泛红. That may be nothing that she can show."""
        if _signs("not_narration").search(words := words.lower()):
            return None
        found, key = [], _key(words)
        for start in range(len(key)):
            sizes = range(min(self._longest, len(key) - start), 0, -1)
            found += [each for size in sizes if (each := self._by_key.get(key[start : start + size]))][:1]
        ends_in_action = any(
            each.is_action
            for clause in map(_key, re.split("[，,；;。]", words))
            for size in range(1, len(clause) + 1)
            for each in self._explained(clause[-size:])
        )
        is_bodily = _signs("body").search(words) and (_signs("movements").search(words) or _REPEAT.search(words))
        is_done = any(each.is_action for each in found) and _signs("movements").search(words)
        if not (ends_in_action or is_bodily or is_done):
            return None
        return together([*found, Direction(is_action=True)])

    def _explained(self, key: tuple[str, ...]) -> list[Direction]:
        found = []
        while key:
            sizes = range(min(self._longest, len(key)), 0, -1)
            if not (size := next((size for size in sizes if key[:size] in self._by_key), 0)):
                return []
            if direction := self._by_key[key[:size]]:
                found.append(direction)
            key = key[size:]
        return found


@cache
def _signs(kind: str) -> re.Pattern[str]:
    return re.compile("|".join(map(re.escape, table("directions")["narration"][kind].split())))


def together(directions: list[Direction]) -> Direction:
    """Of several expressions the first counts: in 无奈地笑, it tells what kind of smile."""
    acts: dict[object, Act] = {}
    for act in (act for each in directions for act in each.acts):
        acts.setdefault(Layer.EXPRESSION if expression_of(act) else act, act)
    pause = max(each.pause for each in directions)
    return Direction(tuple(acts.values()), pause, any(each.is_action for each in directions))


def _key(words: str) -> tuple[str, ...]:
    """Chinese characters and English stems, so that 叹了一口气 is 叹口气 and "smiling" is "smiles"."""
    parts = re.findall(r"[a-z]+|[^\W_]", words.lower().translate(_PARTICLES))
    return tuple(
        _REPEAT.sub(r"\1", _ENGLISH_ENDING.sub("", part)) for part in parts if part not in ("her", "his", "my")
    )


def _seconds(duration: re.Match[str]) -> float:
    number = "一两三四五".find(duration[1]) + 1 or float(duration[1])
    return min(number / 1000 if duration[2] in ("ms", "毫秒") else number, LONGEST_PAUSE)


def read_directions(entries: Any, interpret: Interpret) -> dict[str, Direction]:
    """A file's `directions` table, by word."""
    if not isinstance(entries, dict):
        raise ActError("Each stage direction is a table such as [directions.bow].")
    by_word: dict[str, Direction] = {}
    for name, entry in entries.items():
        with blaming(f"[directions.{name}]"):
            by_word |= _read_entry(entry, interpret)
    return by_word


def _read_entry(entry: Any, interpret: Interpret) -> Iterator[tuple[str, Direction]]:
    if not isinstance(entry, dict) or not entry.keys() & {"actions", "feelings"}:
        raise ActError('A direction is a table with its words, such as actions = ["鞠躬", "bows"].')
    for key in entry.keys() - set(_KEYS):
        raise unknown("key", key, _KEYS)
    pause = entry.get("pause", 0)
    if isinstance(pause, bool) or not isinstance(pause, int | float) or not 0 <= pause <= LONGEST_PAUSE:
        raise ActError(f"pause is a number of seconds from 0 to {LONGEST_PAUSE:g}, not {pause!r}.")
    acts = []
    for key in (key for key in _TAG_ATTRIBUTES if key in entry):
        intensity = entry.get("intensity", _USUAL_INTENSITY) if key == "expression" else 1
        attributes = {_TAG_ATTRIBUTES[key]: str(entry[key]), "intensity": str(intensity)}
        acts.append(interpret({"au": "face", "arms": "gesture"}.get(key, key), attributes))
    if len(acts) > 1:
        acts = [replace(act, is_optional=True) if isinstance(act, ArmGesture) else act for act in acts]
    for kind in ("feelings", "actions"):
        words = entry.get(kind, [])
        words = words.split() if isinstance(words, str) else words
        if not isinstance(words, list) or not all(isinstance(word, str) and _key(word) for word in words):
            raise ActError(f'{kind} is a list of words, such as ["鞠躬", "bows"], not {words!r}.')
        yield from ((word, Direction(tuple(acts), float(pause), kind == "actions")) for word in words)
