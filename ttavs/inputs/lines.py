"""Reads lines as they come down a pipe, in whatever encoding they were typed or saved."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from ttavs.errors import InputError, LimitError
from ttavs.inputs.text import LARGEST_FILE_BYTES, MARKS, decode

_LINE_END = re.compile(rb"\r\n|\r|\n")


def lines_of(blocks: Iterable[bytes], encoding: str | None = None) -> Iterator[str | InputError]:
    """Each line without its end, or why it cannot be read. The blocks may be cut anywhere."""
    if encoding:
        decode(bytes(4), encoding=encoding)  # which refuses an unknown one now, and not at each line
    return _lines(iter(blocks), encoding)


def _lines(blocks: Iterator[bytes], encoding: str | None) -> Iterator[str | InputError]:
    start = b""
    while any(mark != start and mark.startswith(start) for mark, _ in MARKS) and (block := next(blocks, b"")):
        start += block
    encoding = next((codec for mark, codec in MARKS if start.startswith(mark)), encoding)
    blocks = chain([start], blocks)
    if encoding and codecs.lookup(encoding).name.startswith(("utf-16", "utf-32")):  # any byte may look like a line end
        blocks, encoding = codecs.iterencode(codecs.iterdecode(blocks, encoding, "replace"), "utf-8"), "utf-8"
    for lines in _whole_lines(blocks):
        try:  # the more text there is, the better its encoding can be told
            yield from decode(b"\n".join(lines), encoding=encoding).split("\n")
        except InputError:
            yield from (_decoded(line, encoding) for line in lines)


def _whole_lines(blocks: Iterable[bytes]) -> Iterator[list[bytes]]:
    held, was_return = b"", False
    for block in blocks:
        *lines, rest = _LINE_END.split(block.removeprefix(b"\n") if was_return else block)
        was_return = block.endswith(b"\r")
        if lines:
            yield [held + lines[0], *lines[1:]]
        held = rest if lines else held + rest
        if len(held) > LARGEST_FILE_BYTES:
            raise LimitError(f"A line is over the limit of {LARGEST_FILE_BYTES:,} bytes.")
    if held:
        yield [held]


def _decoded(line: bytes, encoding: str | None) -> str | InputError:
    try:
        return decode(line, encoding=encoding, name="this line")
    except InputError as error:
        return error
