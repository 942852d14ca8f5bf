"""`POST /v1/rtc`: an SDP offer in, and an answer out."""

import asyncio
import json
import sys
from contextlib import ExitStack
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from fastapi import APIRouter, Request
from pydantic import ValidationError
from starlette.responses import JSONResponse, Response

from ttavs.errors import InputError, LimitError
from ttavs.render.context import describe_gl
from ttavs.service.refusals import Refusal, refusal_for
from ttavs.service.schemas import RtcAnswer, RtcOffer
from ttavs.service.state import ItsState

router = APIRouter(tags=["Speech"])

_SDP = "application/sdp"
_MOST_PIXELS, _FRAME_RATES = 1920 * 1080, (10, 60)
_BODY = {"application/json": {"schema": RtcOffer.model_json_schema()}, _SDP: {"schema": {"type": "string"}}}


@router.post(
    "/v1/rtc",
    response_model=RtcAnswer,
    responses={200: {"content": {_SDP: {"schema": {"type": "string"}}}}},
    openapi_extra={"requestBody": {"required": True, "content": _BODY}},
)
async def rtc(request: Request, state: ItsState) -> Response:
    """Gives her video and sound over WebRTC. The offer's data channel takes the messages of `WS /v1/stream`.

    The answer has the form of the offer: JSON, or bare SDP. Options go in the JSON or in the query.
    """
    if not find_spec("aiortc"):
        raise Refusal(503, "unavailable", "WebRTC needs the extra `rtc`, which this server lacks.")
    body = (await request.body()).decode(errors="replace").lstrip("\ufeff \r\n")
    is_bare = body.startswith("v=")
    try:
        offer = RtcOffer.model_validate({**request.query_params, **({"sdp": body} if is_bare else _fields_of(body))})
    except ValidationError as error:
        raise refusal_for(error) from None
    look = state.look(offer).opaque()
    look.check_even()
    if look.size[0] * look.size[1] > _MOST_PIXELS or not _FRAME_RATES[0] <= offer.fps <= _FRAME_RATES[1]:
        raise LimitError("WebRTC is limited to 1920x1080, and to {} to {} frames a second.".format(*_FRAME_RATES))
    with ExitStack() as held:
        held.enter_context(state.admitted("peers"))
        if sys.platform == "darwin":
            describe_gl()  # there only the main thread can start OpenGL
        await state.prepare(offer)
        peers = await asyncio.to_thread(import_module, "ttavs.service.rtc.peer")
        peer = peers.Peer(state, offer, look)
        answer = await peer.answer(asked_at=(request.scope.get("server") or [None])[0])
        state.peers.add(task := asyncio.create_task(peer.run()))
        task.add_done_callback(state.peers.discard)
        place = held.pop_all()
        task.add_done_callback(lambda _: place.close())
    return Response(answer, media_type=_SDP) if is_bare else JSONResponse(RtcAnswer(sdp=answer).model_dump())


def _fields_of(body: str) -> dict[str, Any]:
    try:
        if isinstance(fields := json.loads(body), dict):
            return fields
    except (ValueError, RecursionError):
        pass
    raise InputError('The body is an SDP offer: bare, or as the JSON {"type": "offer", "sdp": "…"}.')
