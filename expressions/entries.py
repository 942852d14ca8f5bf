"""Checks the values in a user's TOML file, with errors that say where they are."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from expressions.acts import ActError, unknown

_NAME = re.compile(r"[\w-]+")


@contextmanager
def blaming(place: str) -> Iterator[None]:
    try:
        yield
    except ActError as error:
        raise ActError(f"In {place}: {error}") from None


def entries_of(
    document: Mapping[str, Any], kind: str, keys: Sequence[str]
) -> Iterator[tuple[str, Mapping[str, Any], AbstractContextManager[None]]]:
    """The tables such as [gestures.wave], each with its name and a context that blames it."""
    for name, entry in table_in(document, kind).items():
        with blaming(f"[{kind}.{name}]"):
            check_names([name])
            check_keys(entry, keys)
        yield name.lower(), entry, blaming(f"[{kind}.{name}]")


def check_keys(entry: Any, keys: Sequence[str]) -> None:
    if not isinstance(entry, dict):
        raise ActError(f"It is a table with keys such as {', '.join(keys[:3])}, not {entry!r}.")
    for key in entry.keys() - set(keys):
        raise unknown("key", key, keys)


def check_names(words: Iterable[Any]) -> None:
    for word in words:
        if not (isinstance(word, str) and _NAME.fullmatch(word)):
            raise ActError(f"A name is made of letters, digits, - and _, unlike {word!r}.")


def synonyms_in(entry: Mapping[str, Any], default: Sequence[str] = ()) -> tuple[str, ...]:
    synonyms = entry.get("synonyms", list(default))
    if not isinstance(synonyms, list):
        raise ActError('synonyms is a list, such as ["glad", "高兴"].')
    check_names(synonyms)
    return tuple(word.lower() for word in synonyms)


def table_in(entry: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    value = entry.get(key, {})
    if not isinstance(value, dict):
        raise ActError(f"{key} is a table of names and values, not {value!r}.")
    return value


def text_in(entry: Mapping[str, Any], key: str) -> str:
    value = entry.get(key, "")
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ActError(f"{key} is text in quotes, not {value!r}.")
    return str(value)


def choice(key: str, value: Any, choices: Sequence[str]) -> str:
    if value not in choices:
        raise unknown(f"{key} value", str(value), choices)
    return str(value)


def flag_in(entry: Mapping[str, Any], key: str, default: bool = False) -> bool:
    if not isinstance(value := entry.get(key, default), bool):
        raise ActError(f"{key} is true or false, not {value!r}.")
    return value


def number(key: str, value: Any, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        raise ActError(f"{key} is a number from {least:g} to {most:g}, not {value!r}.")
    return float(value)


def numbers(key: str, values: Any, limits: Sequence[tuple[float, float]]) -> tuple[float, ...]:
    if not isinstance(values, list) or len(values) != len(limits):
        raise ActError(f"{key} is a list of {len(limits)} numbers, not {values!r}.")
    return tuple(
        number(f"Number {at} of {key}", value, *limit)
        for at, (value, limit) in enumerate(zip(values, limits, strict=True), 1)
    )
