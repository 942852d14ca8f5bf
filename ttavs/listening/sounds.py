"""The sounds that the network tells apart, the viseme of each, and the sounds of a syllable.

An initial is named as in pinyin, with a w if the lips are already rounded: `sh`, `shw`. A step of a final has a dash
and its viseme's name, and `>` if it is a glide or a nasal ending: ai is `-ai` and then `-ai>`.
"""

import tomllib
from dataclasses import replace
from importlib import resources

from visemes import VISEMES, Step, Viseme, final_steps, initial_viseme, phone_steps
from visemes.shapes import VisemeSet

SILENCE, BREATH = "sil", "breath"

_TABLE = tomllib.loads(resources.files(__package__).joinpath("sounds.toml").read_text(encoding="utf-8"))
ACCENTS = [set(pair.split()) for pair in _TABLE["accents"]]
_ENGLISH = {phone: sound for sound, phones in _TABLE["english"].items() for phone in phones.split()}
_FINALS = ("a", "o", "e", "er", "ai", "ei", "ao", "ou", "i", "u", "v", "ii", "iii", "an", "ang")  # have every step


def _name_of(step: Step) -> str:
    return f"-{step.viseme.name}>" if step.is_ending else f"-{step.viseme.name}"


def sounds_of(shapes: VisemeSet) -> dict[str, Step]:
    sounds = {SILENCE: Step(shapes["sil"], 1), BREATH: Step(shapes["g"], 1, is_ending=True)}
    for initial in (initial for viseme in shapes.values() for initial in viseme.initials):
        sounds[initial] = Step(initial_viseme(initial, "a", shapes), 1)
        sounds[f"{initial}w"] = Step(initial_viseme(initial, "v" if initial in "jqx" else "u", shapes), 1)
    sounds["th"] = phone_steps("TH", "", shapes)[0]
    return sounds | {_name_of(step): replace(step, share=1) for final in _FINALS for step in final_steps(final, shapes)}


SOUNDS = sounds_of(VISEMES)
NUMBER = {name: number for number, name in enumerate(SOUNDS)}


def initial_sounds(initial: str, final: str) -> list[str]:
    if not initial:
        return []
    closure = _rounded_like(initial_viseme(initial, final), initial)
    return [closure, BREATH] if initial in _TABLE["aspirated"] else [closure]


def final_sounds(final: str, *, erhua: bool = False) -> list[tuple[str, float]]:
    """Each with its share of the final's length."""
    if hum := _TABLE["hummed"].get(final):
        return [(hum, 1.0)]
    return [(_name_of(step), step.share) for step in final_steps(final, erhua=erhua)]


def english_sounds(phone: str, following: str) -> list[tuple[str, float]]:
    """Of an ARPAbet phone without stress, each with its share of the phone's length."""
    steps = phone_steps(phone, following)
    if phone in _ENGLISH:
        return [(_rounded_like(steps[0].viseme, _ENGLISH[phone]), 1.0)]
    return [(_name_of(step), step.share) for step in steps]


def _rounded_like(viseme: Viseme, sound: str) -> str:
    return f"{sound}w" if f"{sound}w" in SOUNDS and viseme.round > SOUNDS[sound].viseme.round else sound
