"""`POST /v1/synthesize`, its twin for recordings, and the waiting presenter."""

from base64 import b64encode
from collections.abc import AsyncIterator, Iterator
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Form, Query
from starlette.responses import Response, StreamingResponse

from ttavs.export import FORMATS, format_named
from ttavs.options import SpeechOptions
from ttavs.service.jobs import Job, file_response, pieces_of, write_files
from ttavs.service.refusals import as_json
from ttavs.service.schemas import (
    FileOptions,
    IdleOptions,
    LipSyncRequest,
    Options,
    SignRequest,
    SynthesisRequest,
    Timeline,
    files_of,
)
from ttavs.service.settings import UPLOAD_ROUTE
from ttavs.service.state import ItsState, ServiceState
from ttavs.speech import Speech

router = APIRouter(tags=["Speech"])

FILES = files_of(*(each.media_type for each in FORMATS.values() if each.media_type != "application/json"))


@router.post("/v1/synthesize", response_model=Timeline, responses=FILES)
async def synthesize(request: SynthesisRequest, state: ItsState) -> Response:
    """Speaks a whole text. The format `json` gives the timeline with the sound in it; any other gives that file.

    A file's warnings are in the header `X-Warnings`, as percent-encoded JSON.
    """
    await state.prepare(request)
    synth = state.synthesizer(request)
    state.accept(request.text, is_chat=request.chat)
    utterance = state.begin(synth)

    def chunks() -> Iterator[Speech]:
        state.vet(request.text, request)
        yield from utterance.finish(request.text)

    return job_of(state, request, state.metered(chunks(), is_chat=request.chat), with_sound=request.audio)


@router.post(UPLOAD_ROUTE, response_model=Timeline, responses=FILES)
async def lip_sync(
    request: Annotated[LipSyncRequest, Form(media_type="multipart/form-data")], state: ItsState
) -> Response:
    """Acts to your own recording, with or without its text. It answers as `/v1/synthesize` does."""
    audio, timings = await request.audio.read(), await request.timings.read() if request.timings else None
    await state.prepare(request)
    synth = state.synthesizer(request)
    state.accept(request.text)  # a recording needs all of its text, so none is cut off
    chunks = synth.stream(request.text, audio=audio, timings=timings, max_audio_seconds=state.settings.max_speech_s)
    return job_of(state, request, state.metered(chunks, is_chat=request.chat), with_sound=True)


def job_of(
    state: ServiceState, request: FileOptions | SignRequest, chunks: Iterator[Speech], *, with_sound: bool
) -> Job:
    look, name = state.look(request), format_named(request.format)
    if name == "mp4":
        look.check_even()

    async def make(folder: Path) -> Response:
        paths = [folder / f"speech.{each}" for each in ((name, "wav") if name == "json" and with_sound else (name,))]
        warnings = await write_files(state, chunks, paths, look)
        if name != "json":
            return file_response(paths[0], warnings)
        return StreamingResponse(
            _with_sound(*paths) if with_sound else pieces_of(*paths), media_type="application/json"
        )

    return Job(state, make)


async def _with_sound(timeline: Path, sound: Path) -> AsyncIterator[bytes]:
    yield b'{"audio":"'
    async for piece in pieces_of(sound):
        yield b64encode(piece)
    opening = b'",'
    async for piece in pieces_of(timeline):
        yield opening + piece[1:] if opening else piece
        opening = b""


@router.get("/v1/idle", response_model=Timeline)
async def idle(options: Annotated[IdleOptions, Query()], state: ItsState) -> Response:
    """A silent, waiting presenter who loops, for a player to show between utterances."""
    await state.prepare(acting := Options(**SpeechOptions.among(options)))
    synth = state.synthesizer(acting)

    async def make(folder: Path) -> Response:
        def body() -> str:
            return as_json(synth.idle(options.seconds, expression=options.expression).timeline())

        return Response(await state.scheduler.run(body), media_type="application/json")

    return Job(state, make)
