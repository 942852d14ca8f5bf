"""A message of signs in few bytes, for the wire. docs/signing.md describes the format.

It carries each sign's key frames, so a receiver needs no dictionary, and its concept, so one that has a dictionary
plays its own sign. Key frames are postures and not angles, so they suit any body.
"""

import json
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from expressions import ActError, ArmGesture, Repertoire, Rule, Sign
from expressions.key_bytes import packed, unpacked
from expressions.signs import MOST_PARTS, face_acts
from ttavs.errors import InputError, LimitError
from ttavs.text.phrase import Phrase, Signed
from ttavs.text.signing import in_runs

MAGIC, VERSION = b"SGN", 1
LARGEST_MESSAGE_BYTES, MOST_SIGNS = 2_000_000, 20_000  # once it is inflated
_LONGEST_PAUSE = 60
_LEFT_OUT: list[Any] = ["", "", "", [], []]  # a sign's name, concept, letter, face tags and parts


def encode(phrases: Iterable[Phrase]) -> bytes:
    """Its outline as JSON, a line end, and then the key frames of each sign that it uses, once."""
    signs: dict[Sign, int] = {}
    rules: dict[Rule, int] = {}

    def number_of(sign: Sign) -> int:
        for part in sign.parts:
            number_of(part)
        return signs.setdefault(sign, len(signs))

    def use(signed: Signed) -> list[Any]:
        over = [rules.setdefault(rule, len(rules)) for rule in signed.rules]
        return _trimmed([number_of(signed.sign), "" if signed.text == signed.sign.name else signed.text, over])

    runs = [[round(10 * phrase.pause), *map(use, phrase.signs)] for phrase in phrases if phrase.signs or phrase.pause]
    if not signs:
        raise InputError("There are no signs to write. Make them with `ttavs sign` or <sign>; a timeline keeps none.")
    outlines = [
        _trimmed([each.name, each.concept, each.letter, each.tags, [signs[part] for part in each.parts]])
        for each in signs
    ]
    language = min(signs, key=lambda sign: bool(sign.letter)).language  # letters may be borrowed from another
    outline = [language, outlines, [[rule.name, rule.tags] for rule in rules], runs]
    text = json.dumps(outline, ensure_ascii=False, separators=(",", ":")).encode(errors="replace")
    body = text + b"\n" + packed(sign.movement for sign in signs if sign.movement)
    return MAGIC + bytes([VERSION]) + zlib.compress(body, 9, wbits=-15)


def decode(message: bytes, repertoire: Repertoire, largest_bytes: int = LARGEST_MESSAGE_BYTES) -> list[Phrase]:
    """Its phrases, in the signs of the repertoire's dictionary where that has their concepts."""
    if not message.startswith(MAGIC) or len(message) == len(MAGIC):
        raise InputError("This is not a message of signs, as `ttavs sign -o FILE.signs` writes one.")
    if (version := message[len(MAGIC)]) != VERSION:
        raise InputError(f"This message of signs has version {version}, and this ttavs reads version {VERSION}.")
    try:
        inflater = zlib.decompressobj(wbits=-15)
        body = inflater.decompress(message[len(MAGIC) + 1 :], largest_bytes)
        if inflater.unconsumed_tail:
            raise LimitError(f"This message of signs is over the limit of {largest_bytes / 10**6:g} MB.")
        if not inflater.eof:
            raise ValueError("it ends too soon")
        text, _, keys = body.partition(b"\n")
        return list(_phrases(json.loads(text), unpacked(keys), repertoire))
    except InputError:
        raise
    except (zlib.error, ValueError, TypeError, LookupError, AttributeError, RecursionError, StopIteration) as error:
        raise InputError(
            f"This message of signs is damaged or cut short ({str(error)[:120] or 'keys are missing'})."
        ) from None


def _trimmed(fields: list[Any]) -> list[Any]:
    while len(fields) > 1 and not fields[-1]:
        fields.pop()
    return fields


def _phrases(outline: Any, movements: Iterator[ArmGesture], repertoire: Repertoire) -> list[Phrase]:
    language, outlines, rule_outlines, runs = outline
    if sum(len(run) for run in runs) > MOST_SIGNS:
        raise LimitError(f"This message is over the limit of {MOST_SIGNS:,} signs.")
    dictionary, warnings = repertoire.signs, list[str]()

    def face(tags: Any) -> dict[str, Any]:
        written = tuple((str(tag), tuple((str(key), str(value)) for key, value in pairs)) for tag, pairs in tags)
        try:
            return {"tags": written, "acts": face_acts(written, repertoire.interpret)}
        except ActError as error:
            warnings.append(f"A face in the message is left out. {error}")
            return {}

    sent: list[Sign] = []
    for fields in outlines:
        name, concept, letter, tags, parts = fields + _LEFT_OUT[len(fields) :]
        sign = Sign(
            str(name),
            (),
            str(concept),
            str(letter),
            parts=tuple(sent[at] for at in parts),
            language=language,
            **face(tags),
        )
        sign = sign if parts else replace(sign, movement=next(movements))
        if len(sign.movements) > MOST_PARTS:
            raise ValueError("a sign has too many parts")
        sent.append(sign)
    own_rules = dictionary.rules if language != dictionary.language else {}
    rules = [own_rules.get(name) or Rule(str(name), **face(tags)) for name, tags in rule_outlines]

    def signed(at: int, text: str = "", over: Iterable[int] = ()) -> Signed:
        sign, word = sent[at], str(text or sent[at].name)
        if language != dictionary.language:  # a sign is taken whole, as its parts would mean something else there
            if not (own := dictionary.for_concept(sign.concept) or dictionary.for_letter(sign.letter)):
                warnings.append(f'The dictionary has no sign for "{word[:40]}", so it is made as it was sent.')
            sign = own or sign
        return Signed(
            sign, word, (0, 0), is_spelt=bool(sign.letter) and word != sign.letter, rules=tuple(rules[n] for n in over)
        )

    phrases = [
        Phrase(pause=min(max(pause / 10, 0), _LONGEST_PAUSE), signs=tuple(signed(*use) for use in uses))
        for pause, *uses in runs
    ]
    return [Phrase(warnings=tuple(dict.fromkeys(warnings))), *(run for phrase in phrases for run in in_runs(phrase))]
