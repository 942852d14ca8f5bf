"""Sign dictionaries, read from TOML: the one that ships, and the user's own. docs/signing.md describes them."""

import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from expressions.acts import ActError, ArmGesture, FaceAct, Gesture, Pose, Rule, Sign, Tag, unknown
from expressions.arms import MOST_TIMES, resting
from expressions.directions import Interpret
from expressions.entries import choice, entries_of, number, table_in, text_in
from expressions.handshapes import read_handshapes
from expressions.key_frames import read_keys
from expressions.postures import Handshape

VERSION = 1
NOTICE = (
    "No Deaf signer has seen these signs, and signing words in spoken order is not Chinese Sign Language. "
    "This is a tool for teachers and signers to build with, and it does not make anything accessible."
)
NOTICE_IN_CHINESE = (
    "这些手势未经任何聋人手语使用者审看；按口语词序逐词打手势，并不是中国手语。"
    "这是供教师和手语使用者创作的工具，不提供任何无障碍功能。"
)
MOST_SIGNS, MOST_PARTS, LONGEST_WORD = 20_000, 16, 24
_TABLES = ("version", "language", "credit", "handshapes", "signs", "rules")
_FACE_KEYS = ("expression", "intensity", "face", "head", "head_times")
_SIGN_KEYS = ("keys", "words", "concept", "letter", "description", "of", "times", "repeat", "hold", *_FACE_KEYS)
_RULE_KEYS = ("words", "ending", "over", "description", *_FACE_KEYS)
USUAL_HOLD, LONGEST_HOLD, USUAL_REPEAT, USUAL_INTENSITY = 0.25, 2.5, 2, 0.7


@dataclass(frozen=True)
class Dictionary:
    language: str = ""
    shapes: Mapping[str, Handshape] = field(default_factory=dict)
    signs: Mapping[str, Sign] = field(default_factory=dict)  # by name; a later one wins a word from an earlier
    rules: Mapping[str, Rule] = field(default_factory=dict)
    foreign: "Dictionary | None" = None  # ours, if this is of another language: it lends its letters and its words

    def with_file(self, document: Mapping[str, Any], interpret: Interpret) -> "Dictionary":
        """With a parsed file's entries added. A file of another language starts afresh."""
        if str(document.get("version", VERSION)) != str(VERSION):
            raise ActError(f"It has version {document['version']!r}, and this ttavs reads version {VERSION}.")
        for key in document.keys() - set(_TABLES):
            raise ActError(f'"{key}" is out of place. Each sign is a table such as [signs.{key}].')
        if len(table_in(document, "signs")) > MOST_SIGNS:
            raise ActError(f"It has more than the limit of {MOST_SIGNS:,} signs.")
        language = text_in(document, "language").lower() or self.language
        base = self if self.language in ("", language) else Dictionary(language, foreign=self)
        shapes, signs, rules = read_handshapes(document, self.shapes), dict(base.signs), dict(base.rules)
        entries = sorted(entries_of(document, "signs", _SIGN_KEYS), key=lambda each: "of" in each[1])
        for name, entry, blamed in entries:
            with blamed:
                sign = _sign(name, entry, shapes, signs, interpret)
                signs.pop(name, None)
                signs[name] = replace(sign, language=language)
        own = {name for name, *_ in entries}
        for name in (name for name, sign in signs.items() if sign.parts and name not in own):  # with the user's parts
            signs[name] = replace(signs[name], parts=tuple(signs[part.name] for part in signs[name].parts))
        for name, entry, blamed in entries_of(document, "rules", _RULE_KEYS):
            with blamed:
                rules[name] = _rule(name, entry, interpret)
        return Dictionary(language, shapes, signs, rules, base.foreign)

    def for_word(self, word: str) -> Sign | None:
        """A word that only our dictionary knows still finds a sign of another language, by its concept."""
        if word not in self._by_word and self.foreign and (ours := self.foreign.for_word(word)):
            return self.for_concept(ours.concept)
        return self._by_word.get(word)

    def for_concept(self, concept: str) -> Sign | None:
        return self._by_concept.get(concept)

    def for_letter(self, letter: str) -> Sign | None:
        return self.letters.get(letter)

    def rule_for_word(self, word: str) -> Rule | None:
        return next((rule for rule in self.rules.values() if word in rule.words), None)

    def named(self, name: str) -> Sign:
        """By its name, or else by its concept."""
        if not (sign := self.signs.get(name) or self.for_concept(name)):
            raise unknown("sign", name, list(self.signs)[:60], "name", synonyms=[*self.signs, *self._by_concept])
        return sign

    @cached_property
    def letters(self) -> Mapping[str, Sign]:
        own = {sign.letter: sign for sign in self.signs.values() if sign.letter}
        return own or (self.foreign.letters if self.foreign else {})

    @cached_property
    def _by_word(self) -> dict[str, Sign]:
        return {word: sign for sign in self.signs.values() for word in sign.words}

    @cached_property
    def _by_concept(self) -> dict[str, Sign]:
        return {sign.concept: sign for sign in self.signs.values() if sign.concept}


def face_acts(tags: tuple[Tag, ...], interpret: Interpret) -> tuple[FaceAct, ...]:
    acts = [interpret(tag, dict(attributes)) for tag, attributes in tags]
    faces = tuple(act for act in acts if isinstance(act, Pose | Gesture))
    if len(faces) < len(acts):
        raise ActError("head is a movement of the head, such as nod, shake or tilt-forward.")
    return faces


def _sign(
    name: str,
    entry: Mapping[str, Any],
    shapes: Mapping[str, Handshape],
    known: Mapping[str, Sign],
    interpret: Interpret,
) -> Sign:
    if ("keys" in entry) == ("of" in entry):
        raise ActError('A sign has either its keys, or the signs that it is made of, as in of = ["书", "家"].')
    before, letter, tags = known.get(name), text_in(entry, "letter").lower(), tuple(_face_tags(entry))
    letter = letter or (before.letter if before else "")
    words = _words(entry, before.words if before else () if letter else (name,))
    concept = _plain(text_in(entry, "concept")).strip() or (before.concept if before else "")
    sign = Sign(name, words, concept, letter, text_in(entry, "description"), tags, face_acts(tags, interpret))
    if "of" in entry:
        return replace(sign, parts=_parts(entry["of"], known))
    keys, _ = read_keys(entry["keys"], resting(), shapes)
    repeat = int(number("repeat", entry.get("repeat", min(len(keys), USUAL_REPEAT)), 0, len(keys)))
    keys += keys[len(keys) - repeat :] * (int(number("times", entry.get("times", 1), 1, MOST_TIMES)) - 1)
    hold = number("hold", entry.get("hold", USUAL_HOLD), 0, LONGEST_HOLD)
    return replace(sign, movement=ArmGesture(name, keys, hold=hold, longest=hold))


def _parts(names: Any, known: Mapping[str, Sign]) -> tuple[Sign, ...]:
    if not isinstance(names, list) or not names:
        raise ActError(f"of is a list of signs' names, not {names!r}.")
    for name in (str(name).lower() for name in names if str(name).lower() not in known):
        raise unknown("sign", name, list(known)[:20], synonyms=known)
    parts = tuple(known[str(name).lower()] for name in names)
    if sum(len(part.movements) for part in parts) > MOST_PARTS:
        raise ActError(f"A sign is made of at most {MOST_PARTS} simple ones.")
    return parts


def _rule(name: str, entry: Mapping[str, Any], interpret: Interpret) -> Rule:
    if not (tags := tuple(_face_tags(entry))):
        raise ActError("A rule needs an expression, a face or a head movement to lay over its signs.")
    ending = choice("ending", entry.get("ending", ""), ("?", "!", ""))
    over = choice("over", entry.get("over", "clause"), ("clause", "next"))
    return Rule(name, _words(entry, ()), ending, over, tags, face_acts(tags, interpret))


def _words(entry: Mapping[str, Any], default: tuple[str, ...]) -> tuple[str, ...]:
    words = entry.get("words", list(default))
    words = words.split() if isinstance(words, str) else words
    if not isinstance(words, list) or not all(
        isinstance(word, str) and 0 < len(word) <= LONGEST_WORD for word in words
    ):
        raise ActError(f'words is a list such as ["你", "您"], each of at most {LONGEST_WORD} characters.')
    return tuple("".join(_plain(word).split()) for word in words)


def _plain(text: str) -> str:
    """As a Chinese keyboard may type Latin letters in full width."""
    return unicodedata.normalize("NFKC", text).lower()


def _face_tags(entry: Mapping[str, Any]) -> Iterator[Tag]:
    if "expression" in entry:
        intensity = number("intensity", entry.get("intensity", USUAL_INTENSITY), 0, 1)
        yield "expression", (("type", text_in(entry, "expression")), ("intensity", f"{intensity:g}"))
    if modifiers := table_in(entry, "face"):
        yield "face", tuple((key, str(value)) for key, value in modifiers.items())
    if "head" in entry:
        times = int(number("head_times", entry.get("head_times", 1), 1, 3))
        yield "gesture", (("type", text_in(entry, "head")), ("times", str(times)))
