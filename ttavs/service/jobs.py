"""Work done for one HTTP request, which stops when its client goes away."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from subprocess import DEVNULL, Popen
from tempfile import TemporaryDirectory
from urllib.parse import quote

from starlette.responses import FileResponse, Response
from starlette.types import Receive, Scope, Send

from ttavs.export import FORMATS, format_of, process, saving
from ttavs.render.look import Look
from ttavs.service.refusals import as_json, refusal_for
from ttavs.service.state import ServiceState
from ttavs.speech import Speech

_LONGEST_HEADER = 2000


class Job(Response):
    """A response that `make` works out in a folder of its own. The job keeps its place until it has all been sent."""

    def __init__(self, state: ServiceState, make: Callable[[Path], Awaitable[Response]]) -> None:
        super().__init__()
        self._state, self._make = state, make

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def until_gone() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass
            work.cancel()

        async with asyncio.TaskGroup() as tasks:
            work, watch = tasks.create_task(self._answer(scope, send)), tasks.create_task(until_gone())
            work.add_done_callback(lambda _: watch.cancel())

    async def _answer(self, scope: Scope, send: Send) -> None:
        with ExitStack() as held:
            try:
                held.enter_context(self._state.admitted("jobs"))
                folder = held.enter_context(TemporaryDirectory(prefix="ttavs-", ignore_cleanup_errors=True))
                response = await self._make(Path(folder))
            except Exception as error:
                response = refusal_for(error).response()
            await response(scope, asyncio.Future, send)  # it hears nothing, as `until_gone` is listening


async def write_files(state: ServiceState, chunks: Iterator[Speech], paths: Sequence[Path], look: Look) -> list[str]:
    """Writes each path in the format of its suffix, and returns the warnings."""
    is_drawn = any(FORMATS[format_of(path)].is_drawn for path in paths)
    folder = paths[0].parent
    steps = process.spooling(chunks, folder, paths, look) if is_drawn else saving(chunks, paths, look=look)
    warnings = {each: None async for chunk in state.scheduler.each(steps) for each in chunk.warnings}
    if is_drawn:
        async with state.drawing:
            await _draw(folder)
    return list(warnings)


def file_response(path: Path, warnings: list[str]) -> Response:
    while len(header := quote(as_json(warnings))) > _LONGEST_HEADER:
        warnings = warnings[: len(warnings) // 2]
    kind, headers = FORMATS[format_of(path)], {"X-Warnings": header} if warnings else {}
    return FileResponse(
        path, headers=headers, media_type=kind.media_type, filename=f"speech.{kind.suffix or path.suffix[1:]}"
    )


async def pieces_of(path: Path) -> AsyncIterator[bytes]:
    """A file in pieces whose lengths suit base64."""
    with path.open("rb") as file:
        for piece in iter(partial(file.read, 3 * 2**16), b""):
            yield piece
            await asyncio.sleep(0)


async def _draw(folder: Path) -> None:
    """A thread waits for the process, because the loop of uvicorn's workers on Windows cannot."""
    with Popen(process.command(folder, niceness=12), stdin=DEVNULL, stdout=DEVNULL) as drawing:
        try:
            if await asyncio.to_thread(drawing.wait):
                raise process.failure(folder)
        finally:
            drawing.kill()
