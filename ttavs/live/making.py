"""Turns what is fed to a turn into chunks. Each function waits on the turn's inbox, so it runs in a thread."""

from collections.abc import Iterator
from enum import Enum, auto
from queue import Empty, SimpleQueue
from typing import Any

from ttavs.pipeline.following import Follower
from ttavs.pipeline.stalls import Stall, stalls_after
from ttavs.pipeline.utterance import Utterance
from ttavs.speech import Speech


class Signal(Enum):
    FLUSH = auto()
    END = auto()
    DROP = auto()


Inbox = SimpleQueue[Any]
"""A turn's pieces, with signals among them."""


def spoken(inbox: Inbox, utterance: Utterance[Speech], flush_after: float) -> Iterator[Speech]:
    stalls: list[Stall] = []
    while True:
        try:
            item = inbox.get(timeout=stalls[0].seconds if stalls else None)
        except Empty:
            yield from utterance.flush(keep_unfinished=stalls.pop(0).keep_unfinished)
            continue
        match item:
            case Signal.DROP:
                return
            case Signal.END:
                yield from utterance.finish()
                return
            case Signal.FLUSH:
                yield from utterance.flush()
            case text if text:
                yield from utterance.feed(text)
                stalls = list(stalls_after(text, flush_after))


def followed(inbox: Inbox, follower: Follower[Speech]) -> Iterator[Speech]:
    for piece in as_fed(inbox):
        yield from follower.feed(piece)
    yield from follower.finish()


def as_fed(inbox: Inbox) -> Iterator[Any]:
    while (item := inbox.get()) is not Signal.END and item is not Signal.DROP:
        if item is not Signal.FLUSH:
            yield item
