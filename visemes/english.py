"""From an English phone to the visemes that the mouth passes through."""

from functools import lru_cache

from visemes.shapes import VISEMES, VisemeSet, load_table
from visemes.syllables import Step, final_steps, initial_viseme

_TABLE = load_table("english")
_INITIALS, _FINALS = (
    {phone: name for name, phones in _TABLE[kind].items() for phone in phones.split()}
    for kind in ("consonants", "vowels")
)


@lru_cache(maxsize=4096)
def phone_steps(phone: str, following: str = "", visemes: VisemeSet = VISEMES) -> tuple[Step, ...]:
    """The shapes of an ARPAbet phone, in order. `following` is the next phone."""
    if phone in _INITIALS:
        return (Step(initial_viseme(_INITIALS[phone], _FINALS.get(following, "e"), visemes), 1.0),)
    if phone in _FINALS:
        return final_steps(_FINALS[phone], visemes)
    if path := _TABLE["paths"].get(phone):
        return tuple(Step(visemes[name], 1 / len(path)) for name in path)
    th = _TABLE["th"]
    return (Step(visemes.made(th["name"], th), 1.0),) if phone in th["phones"].split() else ()
