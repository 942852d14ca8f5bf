"""Words from jieba, readings from pypinyin, and simplified characters from OpenCC. Each loads on first use."""

import logging
import tomllib
import warnings
from contextlib import suppress
from functools import cache, lru_cache
from importlib.resources import files
from itertools import accumulate
from typing import Any

from ttavs.cache import cache_folder
from ttavs.text.pronunciation.pinyin import numbered, split


@cache
def table() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("readings.toml").read_text(encoding="utf-8"))


@cache
def _segmenter() -> Any:
    with warnings.catch_warnings():  # it has old-style escapes, and imports pkg_resources
        warnings.simplefilter("ignore")
        import jieba
    jieba.setLogLevel(logging.CRITICAL)
    segmenter = jieba.Tokenizer()  # our own, so a host program's words and ours do not mix
    with suppress(OSError):  # without a cache it only starts more slowly
        cache_folder().mkdir(parents=True, exist_ok=True)
    segmenter.tmp_dir = str(cache_folder())
    segmenter.initialize()
    return segmenter


def word_ends(text: str) -> list[int]:
    """Where each word of `text` ends."""
    return list(accumulate(map(len, _segmenter().cut(simplified(text), HMM=False))))


def is_word(text: str) -> bool:
    return bool(_segmenter().FREQ.get(text))


@cache
def _converter() -> Any:
    from opencc import OpenCC

    return OpenCC("t2s")


def simplified(text: str) -> str:
    """`text` in simplified characters, one for one."""
    if all(char.encode("gb2312", "ignore") or not char.isalpha() for char in text):
        return text
    converted: str = _converter().convert(text)
    return converted if len(converted) == len(text) else text


@lru_cache(maxsize=50_000)
def readings(word: str) -> tuple[str, ...]:
    """The dictionary reading of each character of a simplified word; "" where there is none."""
    from pypinyin import Style, lazy_pinyin

    if word in table()["words"]:
        return tuple(table()["words"][word].split())
    marked = lazy_pinyin(word, Style.TONE, errors=list)  # type: ignore[arg-type]
    return tuple(
        syllable if each != char and split((syllable := numbered(each))[:-1]) else ""
        for char, each in zip(word, marked, strict=True)
    )


@cache
def inventory() -> frozenset[str]:
    """Every toneless syllable that some character has."""
    from pypinyin.pinyin_dict import pinyin_dict

    marked = {each for entry in set(pinyin_dict.values()) for each in entry.split(",")}
    return frozenset(spelling for each in marked if split(spelling := numbered(each)[:-1]))
