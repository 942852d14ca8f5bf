"""Latin letters in a Mandarin voice: acronyms are spelled, and words take roughly the nearest syllables."""

import re
import unicodedata

from ttavs.text.pronunciation.dictionary import inventory, table

# English spellings as sounds, applied in order. A capital is a sound that is settled.
_SOUNDS = (
    ("^kn", "n"), ("^wr", "r"), ("ph", "f"), ("wh", "w"), ("igh", "I"), ("gh", ""), ("[ts]ion", "SEn"), ("t?ch", "C"),
    ("sh", "S"), ("th", "s"), ("qu", "kw"), ("c(?=[eiy])", "s"), ("ck?|q", "k"), ("x", "ks"), ("v", "w"),
    ("a(?=[^aeiou]e$)|a[iy]|e[iy]", "A"), ("[iy](?=[^aeiou]e$)", "I"), ("o(?=[^aeiou]e$)|oa|ow$|o$", "O"),
    ("(?<=[^aeiou])le$", "O"), ("(?<=..[^aeiou])e$", ""), ("e[ea]|ie|(?<=[^aeiou])y", "i"), ("oo|ew|ue", "U"),
    ("o[uw]|a[uw]", "W"), ("[eiu]r(?![aeiou])", "E"), ("(?<=[aoAIOUW])r(?![aeiou])", ""), (r"([^aeiou])\1", r"\1"),
)  # fmt: skip
_SYLLABLE = re.compile(r"([^aeiouAEIOUW]?)(?:([aeiouAEIOUW])(ng?(?![aeiouAEIOUW]))?)?")
_INITIALS = {"C": "ch", "S": "sh", "j": "zh"}
# The finals for each vowel, best first, without and with a nasal.
_FINALS = {
    "a": ("a", "an"), "e": ("ai ei e", "en an"), "i": ("i ei", "in en"), "o": ("ao o uo", "ang"), "u": ("a u", "ang"),
    "A": ("ei ai e", "en an"), "E": ("e o u", "en an"), "I": ("ai a", "an"), "O": ("ou o ao", "ong eng"),
    "U": ("u ou", "un en"), "W": ("ao a o", "ang"),
}  # fmt: skip
_ALONE = {
    "b": "bu",
    "p": "pu",
    "m": "mu",
    "f": "fu",
    "w": "fu",
    "l": "er",
    "r": "er",
    "n": "en",
    "y": "yi",
    "C": "qi",
    "j": "ji",
    "s": "si",
    "z": "zi",
    "S": "shi",
}
_PALATAL = {"s": "x", "S": "x", "C": "q", "j": "j", "z": "j"}


def is_latin(char: str) -> bool:
    return _plain(char).isalpha() and _plain(char).isascii()


def pieces(word: str) -> list[tuple[int, int, list[str]]]:
    """The start, end and pinyin of each letter that is spelled, and of each part of a word like iPhone."""
    found = []
    for part in re.finditer("[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[A-Z]", "".join(_plain(char)[0] for char in word)):
        if part[0].isupper() or len(part[0]) == 1 or not re.search("[aeiouy]", part[0].lower()):
            found += [
                (at, at + 1, table()["letters"][letter].split())
                for at, letter in enumerate(part[0].lower(), part.start())
            ]
        else:  # no word is longer than this, and a phrase must be able to end
            starts = range(part.start(), part.end(), 16)
            found += [
                (at, min(at + 16, part.end()), _sound_out(part.string[at : min(at + 16, part.end())].lower()))
                for at in starts
            ]
    return found


def _plain(char: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFKD", char) if not unicodedata.combining(each))


def _sound_out(word: str) -> list[str]:
    if word in table()["english"]:
        return list(table()["english"][word].split())
    for spelling, sound in _SOUNDS:
        word = re.sub(spelling, sound, word)
    syllables: list[str] = []
    for consonant, vowel, nasal in _SYLLABLE.findall(word):
        if vowel:
            initial = (
                _PALATAL[consonant] if vowel == "i" and consonant in _PALATAL else _INITIALS.get(consonant, consonant)
            )
            choices = [initial + final for final in _FINALS[vowel][bool(nasal)].split()]
            choices = [
                "y" + each if each.startswith("i") else "w" + each if each.startswith("u") else each for each in choices
            ]
            spelling = next((each for each in (*choices, initial + "e", initial + "u") if each in inventory()), "a")
            syllables.append(spelling + ("4" if any(each[-1] == "1" for each in syllables) else "1"))
        elif consonant:
            syllables.append(_ALONE.get(consonant, consonant + "e") + "5")
    return syllables or ["e5"]
