"""From an initial and a final to the visemes that the mouth passes through."""

from dataclasses import dataclass, replace
from functools import lru_cache

from visemes.shapes import ARTICULATORS, VISEMES, Viseme, VisemeSet, load_table

_FINALS = load_table("finals")
_BY_INITIAL = {initial: viseme.name for viseme in VISEMES.values() for initial in viseme.initials}

# Shares of a final's length. A medial (the i of iao) is brief; an ending takes about the last third.
_MEDIAL_SHARE, _NUCLEUS_SHARE, _ENDING_SHARE = 0.3, 0.55, 0.3
# A diphthong only heads for its second vowel, and gets this far.
_GLIDE_REACH = 0.65
# A nasal ending holds the lips and jaw less firmly than the same consonant does at the start.
_CODA_STRENGTH = 0.6
# Before a rounded vowel a consonant is made with the lips already this close to the vowel's.
_ANTICIPATION = 0.85


@dataclass(frozen=True, slots=True)
class Step:
    viseme: Viseme
    share: float  # of the final's length; the shares of one final add up to 1
    is_ending: bool = False  # a glide or nasal coda, which counts as part of the viseme before it


@lru_cache(maxsize=4096)
def initial_viseme(initial: str, final: str, visemes: VisemeSet = VISEMES) -> Viseme:
    """The viseme of an initial, rounded if the final starts with u, ü or o."""
    consonant, vowel = visemes[_BY_INITIAL[initial]], visemes[_FINALS[final]["path"][0]]
    if vowel.round < 0.85:
        return consonant
    if consonant.contact == "teeth":  # the lip cannot be on the teeth and pushed out at once
        moved = {name for name in ARTICULATORS["rounding"] if "stretch" in name}
        return replace(_towards(consonant, vowel, 0.5, moved), round=0.5)
    moved = {*ARTICULATORS["rounding"], *(() if consonant.contact else ARTICULATORS["opening"])}
    return _towards(consonant, vowel, _ANTICIPATION, moved)


@lru_cache(maxsize=4096)
def final_steps(final: str, visemes: VisemeSet = VISEMES, *, erhua: bool = False) -> tuple[Step, ...]:
    """The shapes of a final, in order."""
    entry = _FINALS[final]
    *medials, nucleus = (visemes[name] for name in entry["path"])
    if other := visemes.get(entry.get("towards", "")):
        nucleus = _towards(nucleus, other, 0.5, {*nucleus.faps, *other.faps})
    steps = [*(Step(medial, _MEDIAL_SHARE) for medial in medials), Step(nucleus, _NUCLEUS_SHARE)]
    if erhua:  # the r takes the place of any ending
        steps.append(Step(visemes["er"], _ENDING_SHARE))
    elif "coda" in entry:
        coda = visemes[entry["coda"]]
        weaker = {part: strength * _CODA_STRENGTH for part, strength in coda.strength.items()}
        steps.append(Step(replace(coda, strength=weaker), _ENDING_SHARE, is_ending=True))
    elif nucleus.glide and not entry.get("steady"):
        end = visemes[nucleus.glide]
        steps.append(
            Step(
                _towards(nucleus, end, _GLIDE_REACH, {*nucleus.faps, *end.faps}),
                _ENDING_SHARE,
                is_ending=True,
            )
        )
    total = sum(step.share for step in steps)
    return tuple(replace(step, share=step.share / total) for step in steps)


def _towards(viseme: Viseme, other: Viseme, amount: float, moved: set[str]) -> Viseme:
    """`viseme`, with the FAPs in `moved` taken `amount` of the way to `other`'s."""
    faps = {name: (1 - amount) * viseme.faps.get(name, 0) + amount * other.faps.get(name, 0) for name in moved}
    return replace(viseme, faps={**viseme.faps, **faps}, round=(1 - amount) * viseme.round + amount * other.round)
