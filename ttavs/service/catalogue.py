"""What is on offer, and how the server is."""

import asyncio
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Query
from prometheus_client import CONTENT_TYPE_LATEST
from starlette.responses import FileResponse, PlainTextResponse, Response

import ttavs
from expressions import BASIC
from ttavs.head import DEFAULT_HEAD, GENDERS
from ttavs.service import schemas
from ttavs.service.head_files import head_download
from ttavs.service.metrics import exposition
from ttavs.service.refusals import Refusal
from ttavs.service.state import ItsState
from ttavs.voices.switching import fitting_voice

router = APIRouter(tags=["The server"])

_GLB = "model/gltf-binary"


@router.get("/v1/voices")
def voices(state: ItsState) -> schemas.Voices:
    """The voices, with their licences."""
    return schemas.Voices(
        voices=[
            schemas.Voice(
                name=name,
                description=entry.description,
                licence=entry.licence,
                installed=not entry.missing(),
                default=name == state.settings.voice,
            )
            for name, entry in state.voices().items()
        ]
    )


@router.get("/v1/expressions")
async def expressions(state: ItsState) -> schemas.Expressions:
    """The names that `<expression>` takes."""
    return schemas.Expressions(
        expressions=[
            schemas.Expression(name=name, synonyms=list(state.repertoire.synonyms(name)), basic=name in BASIC)
            for name in state.repertoire.names
        ]
    )


@router.get("/v1/heads")
async def heads(state: ItsState) -> schemas.Heads:
    """The heads, each with the address of its glTF file."""
    return schemas.Heads(
        heads=[
            schemas.Head(
                name=name,
                url=f"/v1/heads/{quote(name)}.glb",
                default=path == DEFAULT_HEAD,
                voice=fitting_voice(state.settings.voice, GENDERS.get(name)),
                body=name in state.bodies,
            )
            for name, path in state.heads.items()
        ]
    )


@router.get("/v1/heads/{name}.glb", response_class=Response, responses=schemas.files_of(_GLB))
async def head(name: str, options: Annotated[schemas.HeadOptions, Query()], state: ItsState) -> Response:
    """One head, with a morph target for each FAP. It has its skinned body only with `framing=body`."""
    if name not in state.heads:
        raise Refusal(404, "not_found", f"There is no such head. The heads are: {', '.join(state.heads)}.")
    path = state.head(name, options.framing)
    if name not in state.bodies:
        return FileResponse(path, media_type=_GLB)
    content, headers = await asyncio.to_thread(head_download, path, options.framing)
    return Response(content, headers=headers, media_type=_GLB)


@router.get("/healthz")
async def health(state: ItsState) -> schemas.Health:
    """Answers once the voice is warm, and gives 503 during a shutdown. It needs no key."""
    state.check_open()
    return schemas.Health(status="ok", version=ttavs.__version__)


@router.get("/metrics", response_class=PlainTextResponse)
def metrics() -> Response:
    """Prometheus metrics."""
    return Response(exposition(), media_type=CONTENT_TYPE_LATEST)
