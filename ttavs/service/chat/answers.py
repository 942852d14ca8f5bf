"""Reads what OpenAI's chat route answers: server-sent events cut anywhere, or one JSON object."""

import json
import re
from codecs import BOM_UTF8
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ttavs.service.chat.failures import ModelFailure, cut_off, not_understood

LARGEST_EVENT_BYTES = 2**22

_LINE_END = re.compile(rb"\r\n|\r|\n")  # and not Unicode's other line ends, which JSON may hold as they are


@dataclass(frozen=True, slots=True)
class Piece:
    text: str
    reasoning: str  # that the server has set apart


class AnswerReader:
    """What an answer holds counts for more than what it is labelled."""

    def __init__(self) -> None:
        self.is_finished = False  # the model has written all of its reply
        self.is_streamed = False
        self._line, self._data, self._other = bytearray(), bytearray(), bytearray()
        self._follows_return = False

    def feed(self, received: bytes) -> Iterator[Piece]:
        *ends, rest = _LINE_END.split(received.removeprefix(b"\n") if self._follows_return else received)
        self._follows_return = received.endswith(b"\r")
        for end in ends:
            line, self._line = self._line + end, bytearray()
            yield from self._read_line(line)
        self._line += rest
        if len(self._line) + len(self._data) + len(self._other) > LARGEST_EVENT_BYTES:
            raise ModelFailure("llm_failed", f"sent over {LARGEST_EVENT_BYTES:,} bytes in one piece")

    def finish(self) -> Iterator[Piece]:
        """Call it when no more will come."""
        try:
            yield from self.feed(b"\n\n\n")
        except ModelFailure:
            raise cut_off() from None
        if self._other and not self.is_streamed:
            yield self._piece_in(self._other)
        elif not self.is_finished:
            raise cut_off()

    def _read_line(self, line: bytearray) -> Iterator[Piece]:
        name, _, value = line.removeprefix(BOM_UTF8).partition(b":")
        if self.is_finished:
            return
        if name == b"data":
            self.is_streamed = True
            self._data += value
        elif name == b"error":  # as llama.cpp has written it
            raise cut_off()
        elif not line:
            event, self._data = self._data.strip(), bytearray()
            if event == b"[DONE]":
                self.is_finished = True
            elif event:
                yield self._piece_in(event)
        elif name and not self.is_streamed:  # a line with no name is a comment
            self._other += line

    def _piece_in(self, event: bytearray) -> Piece:
        try:
            answer = json.loads(event.decode("utf-8-sig", errors="replace"))
            choice = (answer.get("choices") or [{}])[0]  # an event about usage has none
            if answer.get("error") or answer.get("object") == "error" or choice.get("finish_reason") == "error":
                raise cut_off()
            message = (choice.get("delta") or choice.get("message") or {}) if self.is_streamed else choice["message"]
            self.is_finished = bool(choice.get("finish_reason")) or not self.is_streamed
            return _piece_of(message)
        except (ValueError, LookupError, AttributeError, TypeError, RecursionError):
            raise not_understood() from None


def _piece_of(message: Any) -> Piece:
    """Its content is a string, or a list of parts that each have a type."""
    content = message.get("content") or message.get("refusal") or ""
    parts = [{"type": "text", "text": content}] if isinstance(content, str) else content
    thoughts = [message.get("reasoning_content") or message.get("reasoning"), *(part.get("thinking") for part in parts)]
    return Piece(
        "".join(part["text"] for part in parts if part["type"] == "text"),
        "".join(str(thought) for thought in thoughts if thought),
    )
