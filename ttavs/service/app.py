"""Puts the service together, and runs it."""

import asyncio
import json
import logging
import os
import signal
import sys
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager, suppress
from dataclasses import asdict
from tempfile import TemporaryDirectory
from typing import Any

import uvicorn
from fastapi import FastAPI, Security
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPBearer
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.staticfiles import StaticFiles

import ttavs
from ssml_ext import MarkupError
from ttavs.errors import InputError, MachineError
from ttavs.runtime.cores import usable_cores
from ttavs.service import catalogue, metrics, openai, pages, signing, stream, synthesis, tokens
from ttavs.service.access import AccessControl
from ttavs.service.address import address_if_free
from ttavs.service.chat import route as chat
from ttavs.service.header_timeout import HeaderTimeoutProtocol
from ttavs.service.refusals import Refusal, refuse
from ttavs.service.rtc import route as rtc
from ttavs.service.schemas import FAILURES, Options
from ttavs.service.settings import LARGEST_MESSAGE_BYTES, Settings
from ttavs.service.state import ServiceState

_SETTINGS_VARIABLE = "TTAVS_SERVICE_SETTINGS"
_DESCRIPTION = """Marked-up Mandarin in; sound, MPEG-4 FAPs and BAPs, and video out. The [demo](./) shows it.

**`WS /v1/stream`** is not in OpenAPI's terms. Its query takes the options of `/v1/synthesize` other than `text` and
those of files. Send `{"type": "text", "text": "…"}` any number of times, then `{"type": "end"}`; or
`{"type": "cancel"}` at any moment, with `"at": SECONDS` to learn what was heard. `{"type": "flush"}` speaks what is
held. Back come `chunk` messages, each a timeline whose `audio` is 16-bit PCM in base64, then `done`, `cancelled` or
`error`. Each has its `utterance` number, from 1."""


def create_app(settings: Settings) -> FastAPI:
    app = FastAPIOffline(
        title="ttavs",
        version=ttavs.__version__,
        description=_DESCRIPTION,
        lifespan=_lifespan,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.state = ServiceState(settings)
    documented_key = [Security(HTTPBearer(auto_error=False))] if settings.api_key else []  # `AccessControl` checks it
    for module in (synthesis, signing, rtc, openai, catalogue, tokens):
        app.include_router(module.router, responses=FAILURES, dependencies=documented_key)
    if settings.llm:
        app.include_router(chat.router, responses=FAILURES, dependencies=documented_key)
    app.include_router(stream.router)
    app.include_router(pages.router)
    for folder in (pages.DEMO, pages.PLAYER, pages.TUTOR):
        app.mount(f"/{folder.name}", StaticFiles(directory=folder))
    for kind in (Refusal, MarkupError, InputError, MachineError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, refuse)
    app.add_middleware(AccessControl, settings)
    if settings.origins:
        exposed = ["Retry-After", "X-Warnings"]
        app.add_middleware(CORSMiddleware, settings.origins, ["GET", "POST"], ["*"], expose_headers=exposed)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    await app.state.state.warm_up()
    _finish_work_before_stopping(app.state.state)
    logging.getLogger("ttavs").info("Ready.")
    yield
    for peer in (peers := list(app.state.state.peers)):
        peer.cancel()
    await asyncio.gather(*peers, return_exceptions=True)


def _finish_work_before_stopping(state: ServiceState) -> None:
    """On a signal, uvicorn closes every socket at once. So it hears of the signal only when they have finished."""
    loop = asyncio.get_running_loop()
    handlers: dict[int, Any] = {}

    async def drain(number: int) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(state.settings.grace_s):
                while state.in_use["utterances"] or state.in_use["jobs"]:
                    await asyncio.sleep(0.05)
        handlers[number](number, None)

    def on_signal(number: int, frame: Any) -> None:
        if not state.is_closing:
            state.is_closing = True
            asyncio.run_coroutine_threadsafe(drain(number), loop)
        elif number == signal.SIGINT:  # a second Ctrl+C does not wait
            handlers[number](number, frame)

    with suppress(ValueError):  # outside the main thread, signals are the host program's
        for number in (signal.SIGINT, signal.SIGTERM):
            if callable(theirs := signal.getsignal(number)):
                handlers[number] = theirs
                signal.signal(number, on_signal)


def worker_app() -> FastAPI:
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger("ttavs").setLevel(logging.INFO)
    return create_app(Settings(**json.loads(os.environ[_SETTINGS_VARIABLE])))


def serve(settings: Settings) -> None:
    """Runs until a signal stops it. Whatever can be wrong at the start is raised here, and not in a worker."""
    state = ServiceState(settings)
    print(f"Starting {address_if_free(settings.host, settings.port)}", file=sys.stderr)
    state.synthesizer(Options()).synthesize("好")
    os.environ[_SETTINGS_VARIABLE] = json.dumps(asdict(settings))
    with ExitStack() as held:
        if settings.workers > 1:
            os.environ[metrics.FOLDER_VARIABLE] = held.enter_context(TemporaryDirectory(prefix="ttavs-metrics-"))
            os.environ.setdefault("TTAVS_CORES", str(-(-usable_cores() // settings.workers)))
        uvicorn.run(
            f"{__name__}:worker_app",
            factory=True,
            host=settings.host,
            port=settings.port,
            workers=settings.workers,
            http=HeaderTimeoutProtocol,
            log_level="warning",  # its own lines would hold the query, and so the key
            ws_max_size=max(settings.max_body_bytes, LARGEST_MESSAGE_BYTES),
            ws_per_message_deflate=False,  # it would run on the event loop, and sound hardly shrinks
            timeout_graceful_shutdown=2,
            timeout_worker_healthcheck=60,
        )
