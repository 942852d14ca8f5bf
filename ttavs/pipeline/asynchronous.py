"""Drives an utterance from asyncio: its work in a thread, and its text with a watch for stalls."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator, Callable, Iterable, Iterator
from contextlib import AsyncExitStack, aclosing
from typing import TypeVar

from ttavs.pipeline.chunking import Chunk
from ttavs.pipeline.stalls import Stall, stalls_after
from ttavs.pipeline.utterance import Utterance

Fed = TypeVar("Fed")


async def chunks_of(
    utterance: Utterance[Chunk], pieces: Iterable[str] | AsyncIterable[str], flush_after: float
) -> AsyncGenerator[Chunk]:
    def work_for(arrival: str | Stall) -> Iterator[Chunk]:
        if isinstance(arrival, Stall):
            return utterance.flush(keep_unfinished=arrival.keep_unfinished)
        return utterance.feed(arrival)

    async with AsyncExitStack() as held:
        arrivals: Iterable[str | Stall] | AsyncIterable[str | Stall] = pieces
        if isinstance(pieces, AsyncIterable):
            arrivals = await held.enter_async_context(aclosing(_with_stalls(pieces, flush_after)))
        async for chunk in fed_in_thread(work_for, utterance.finish, arrivals):
            yield chunk


async def fed_in_thread(
    feed: Callable[[Fed], Iterator[Chunk]],
    finish: Callable[[], Iterator[Chunk]],
    pieces: Iterable[Fed] | AsyncIterable[Fed],
) -> AsyncGenerator[Chunk]:
    """A plain iterable may block, so it is read in the thread too."""
    if isinstance(pieces, AsyncIterable):
        async for piece in pieces:
            async for chunk in _in_thread(feed(piece)):
                yield chunk
    else:
        async for chunk in _in_thread(chunk for piece in pieces for chunk in feed(piece)):
            yield chunk
    async for chunk in _in_thread(finish()):
        yield chunk


async def _in_thread(chunks: Iterator[Chunk]) -> AsyncIterator[Chunk]:
    while (chunk := await asyncio.to_thread(next, chunks, None)) is not None:
        yield chunk


async def _with_stalls(pieces: AsyncIterable[str], flush_after: float) -> AsyncGenerator[str | Stall]:
    """The pieces, and each stall between them. One task takes them all, and each only when it is asked for."""
    arrived, wanted = asyncio.Queue[tuple[str] | None](), asyncio.Semaphore(0)

    async def take() -> None:
        try:
            async for piece in pieces:
                arrived.put_nowait((piece,))
                await wanted.acquire()
        finally:
            arrived.put_nowait(None)

    taking, stalls = asyncio.create_task(take()), iter(list[Stall]())
    try:
        while True:
            stall = next(stalls, None)
            try:
                async with asyncio.timeout(stall.seconds if stall else None):
                    news = await arrived.get()
            except TimeoutError:
                assert stall is not None
                yield stall
                continue
            if news is None:
                await taking  # which raises what the iterable raised
                return
            yield news[0]
            stalls = stalls_after(news[0], flush_after) if news[0] or not stall else iter([stall, *stalls])
            wanted.release()
    finally:
        taking.cancel()
