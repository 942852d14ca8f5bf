"""Reads users' text files as they were really saved."""

import codecs
import re
from functools import partial
from itertools import islice
from os.path import commonprefix
from pathlib import Path

from ttavs.errors import InputError, LimitError

# UTF-32's mark starts with UTF-16's, so it comes first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_DECLARATION = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")
# Files that declare the smaller code page often hold characters of the larger.
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950"}
_GUESSES = {
    "utf-8": "utf-8",
    "gb18030": "gb18030",
    "cp950": "big5",
    "utf-16-le": "utf-16-le",
    "utf-16-be": "utf-16-be",
}
_CLEAR_LEAD = 0.15  # how much more natural the best guess must be than the next
LARGEST_FILE_BYTES = 8_000_000


def checked_text(piece: object) -> str:
    if not isinstance(piece, str):
        raise InputError(f"Text must be a str, not {type(piece).__name__}.")
    return piece


def read_text(path: Path, *, encoding: str | None = None, limit_bytes: int = LARGEST_FILE_BYTES) -> str:
    return decode(read_bytes(path, limit_bytes), encoding=encoding, name=str(path), limit_bytes=limit_bytes)


def read_numbers(path: Path) -> str:
    return decode_numbers(read_bytes(path, LARGEST_FILE_BYTES), str(path), LARGEST_FILE_BYTES)


def decode_numbers(data: bytes, name: str, limit_bytes: int) -> str:
    """A text in which only comments and names can be other than ASCII, so that no encoding is refused."""
    try:
        return decode(data, name=name, limit_bytes=limit_bytes)
    except LimitError:
        raise
    except InputError:
        return data.decode("latin-1").replace("\r\n", "\n")


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    """A little over the limit at most."""
    try:
        with path.open("rb") as file:
            return b"".join(islice(iter(partial(file.read, 2**20), b""), limit_bytes // 2**20 + 1))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def decode(
    data: bytes, *, encoding: str | None = None, name: str = "the input", limit_bytes: int = LARGEST_FILE_BYTES
) -> str:
    """Text with plain line ends, from bytes in any Unicode form, GBK, GB18030 or Big5."""
    if len(data) > limit_bytes:
        raise LimitError(f"{name} is over the limit of {limit_bytes:,} bytes for a text file.")
    encoding = next((codec for mark, codec in MARKS if data.startswith(mark)), encoding)
    if encoding is None:
        text = _guess(data, name)
    else:
        try:
            text = data.decode(_superset(encoding))
        except LookupError:
            raise InputError(f'Unknown encoding "{encoding}". Try utf-8, utf-16, gb18030 or big5.') from None
        except UnicodeError as error:
            raise InputError(f"{name} is not {encoding} text: {error}.") from None
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _superset(encoding: str) -> str:
    codec = codecs.lookup(encoding).name
    return _SUPERSETS.get(codec, codec)


def _try(data: bytes, encoding: str) -> str | None:
    try:
        text = data.decode(_superset(encoding))
    except (UnicodeError, LookupError):
        return None
    return None if "\0" in text else text


def _guess(data: bytes, name: str) -> str:
    readings = {codec: text for codec in _GUESSES if (text := _try(data, codec)) is not None}
    # Editors change a file's encoding and leave its declaration, so valid UTF-8 outranks one.
    if "utf-8" in readings and (_naturalness(readings["utf-8"]) > 0.9 or len(data) > 40):
        return readings["utf-8"]
    declared = _DECLARATION.match(data)
    if declared and not declared[1].lower().startswith(b"utf") and (text := _try(data, declared[1].decode())):
        return text
    ranked = sorted(((_naturalness(text), codec) for codec, text in readings.items()), reverse=True)
    if "utf-8" in readings and not any(codec in ("gb18030", "cp950") and score > 0.9 for score, codec in ranked):
        return readings["utf-8"]
    if not ranked or ranked[0][0] < 0.6:
        raise InputError(f"{name} is not text in UTF-8, UTF-16, GB18030 or Big5. Name its encoding with --encoding.")
    rivals = [codec for score, codec in ranked if ranked[0][0] - score < _CLEAR_LEAD]
    if len({readings[codec] for codec in rivals}) > 1:
        same = len(commonprefix([readings[codec] for codec in rivals]))  # noqa: RUF071 (text, and no path)
        choices = " or ".join(f"{_GUESSES[codec]} ({readings[codec][same : same + 12]!r})" for codec in rivals)
        raise InputError(f"The encoding of {name} is ambiguous: it could be {choices}. Settle it with --encoding.")
    return readings[rivals[0]]


def _naturalness(text: str) -> float:
    """How much `text` looks like Chinese, from 0 to 1. A wrong code page gives rare characters of mixed scripts.

    General detectors need a few sentences to go on, and a line for ttavs may be two words.
    """
    wide = [char for char in text[:20_000] if not char.isascii()]
    controls = sum(char < " " and char not in "\t\r\n\f\x1a" for char in text[:20_000])
    if not wide:
        return 0.0 if controls else 1.0
    # Each standard keeps its common characters, punctuation and pinyin letters in the first rows.
    common = [
        sum(
            any(low <= char.encode(codec, "ignore") <= high for low, high in rows) or char in "，。！？：；（）"
            for char in wide
        )
        for codec, rows in (
            (
                "gb2312",
                (
                    (b"\xa1\xa1", b"\xa1\xbf"),
                    (b"\xa3\xb0", b"\xa3\xfa"),
                    (b"\xa8\xa1", b"\xa8\xba"),
                    (b"\xb0\xa1", b"\xd7\xf9"),
                ),
            ),
            ("big5", ((b"\xa1\x40", b"\xa1\x7e"), (b"\xa4\x40", b"\xc6\x7e"))),
        )
    ]
    return max(common) / (len(wide) + controls)
