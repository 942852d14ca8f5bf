"""Gives a user's text file new contents, in the encoding and with the line ends that it had."""

import re
import shutil
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from ttavs.errors import InputError
from ttavs.inputs.text import LARGEST_FILE_BYTES, decode, read_bytes
from ttavs.runtime.files import check_writable, replacing

_CODECS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", "gb18030", "cp950")  # each keeps a BOM as text
_LINE_END = re.compile(r"\r\n|\r|\n")
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


def rewrite(path: Path, text: str) -> None:
    """`text` is as `read_text` would give it. The file is written whole or not at all."""
    before = read_bytes(path, LARGEST_FILE_BYTES) if path.exists() else b""
    codec, old = _as_saved(before, str(path))
    body = old.lstrip("\ufeff").removesuffix("\x1a")
    mark, _, end = old.partition(body) if body else (old, "", "")
    try:
        data = (mark + _with_line_ends(body, text) + end).encode(codec)
    except UnicodeEncodeError as error:
        lacking = error.object[error.start]
        raise InputError(f"{path} is in {codec}, which has no {lacking!r}. Save it as UTF-8 first.") from None
    if decode(data, name=str(path)) != text:
        raise InputError(f"{path} would not be read back as {codec}. Save it as UTF-8 with a byte-order mark first.")
    path.parent.mkdir(parents=True, exist_ok=True)
    check_writable(path)
    with replacing(path) as draft:
        if path.exists():
            shutil.copymode(path, draft)
        draft.write_bytes(data)


def _as_saved(data: bytes, name: str) -> tuple[str, str]:
    """The codec in which a file is read, and its text with nothing tidied."""
    text = decode(data, name=name)
    for codec in _CODECS:
        with suppress(UnicodeError):
            if decode((raw := data.decode(codec)).encode(), encoding="utf-8", limit_bytes=2 * len(data)) == text:
                return codec, raw
    raise InputError(f"The encoding of {name} cannot be kept. Save it as UTF-8 first.")


def _with_line_ends(old: str, text: str) -> str:
    """The lines before and after the change keep their own ends, and the others get the commonest."""
    ends = _LINE_END.findall(old)
    usual = max(("\n", "\r\n", "\r"), key=ends.count)
    was, now = _LINE.findall(old), _LINE.findall(text)
    head = _unchanged(was, now)
    tail = _unchanged(was[len(head) :][::-1], now[len(head) :][::-1])[::-1]
    changed = "".join(now[len(head) : len(now) - len(tail)])
    return "".join([*head, changed.replace("\n", usual), *tail])


def _unchanged(was: list[str], now: list[str]) -> list[str]:
    pairs = takewhile(lambda pair: _LINE_END.sub("\n", pair[0]) == pair[1], zip(was, now, strict=False))
    return [line for line, _ in pairs]
