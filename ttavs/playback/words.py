"""What the windows say, in both of their languages. words.toml holds it."""

import re
import tomllib
from importlib.resources import files
from typing import NamedTuple

from expressions import Repertoire
from expressions.signs import NOTICE, NOTICE_IN_CHINESE
from expressions.tables import table

_TABLES = tomllib.loads(files("ttavs.playback").joinpath("words.toml").read_text(encoding="utf-8"))
_HANZI = re.compile("[\u4e00-\u9fff]")


class Words(NamedTuple):
    zh: str
    en: str

    def within(self, language: str) -> str:
        return self[self._fields.index(language)]


SIGNING_NOTICE = Words(NOTICE_IN_CHINESE, NOTICE)


def words(key: str, /, **values: object) -> Words:
    """A label with its values filled in. A value may be `Words` itself."""
    chinese = {name: value.zh if isinstance(value, Words) else value for name, value in values.items()}
    english = {name: value.en if isinstance(value, Words) else value for name, value in values.items()}
    template = Words(*_TABLES["labels"][key])
    return Words(template.zh.format(**chinese), template.en.format(**english))


def verbatim(text: str) -> Words:
    """Text that has no translation, such as the cause of an error."""
    return Words(text, text)


def joined(*labels: Words) -> Words:
    return Words(*(" ".join(each) for each in zip(*labels, strict=True)))


def value_name(value: str) -> Words:
    """For a word of a sign's file, such as `chin`."""
    return Words(_TABLES["values"].get(value, value), value)


def expression_name(name: str, repertoire: Repertoire) -> Words:
    return Words(next(filter(_HANZI.search, repertoire.synonyms(name)), name), name)


def unit_names() -> dict[str, Words]:
    """By the number of each action unit."""
    return {
        number: Words(f"{number} {_TABLES['units'][number]}", f"{number} {unit['name']}")
        for number, unit in table("units")["units"].items()
    }
