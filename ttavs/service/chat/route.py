"""`POST /v1/chat`, which exists only with `--llm`. The client keeps the conversation, so any worker can answer."""

from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import aclosing
from itertools import groupby
from pathlib import Path
from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, Field
from starlette.responses import Response, StreamingResponse
from starlette.types import Send

from ttavs.errors import InputError, LimitError
from ttavs.service.chat.failures import ModelFailure
from ttavs.service.jobs import Job
from ttavs.service.refusals import as_json
from ttavs.service.scheduler import BEFORE_PAUSE
from ttavs.service.schemas import files_of
from ttavs.service.state import ItsState

router = APIRouter(tags=["Chat"])

# Modest, as a local server may give its model only 4,096 tokens for the prompt, the conversation and the reply.
MOST_MESSAGES, MOST_CHARACTERS = 40, 4000

_LINES_OF_JSON = "application/x-ndjson"


class ChatMessage(BaseModel):
    model_config = ConfigDict(extra="forbid")

    role: Literal["user", "assistant"]
    content: str = Field(min_length=1)


class ChatRequest(BaseModel):
    """The model and the system prompt are the operator's to set."""

    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": [{"messages": [{"role": "user", "content": "你好！"}]}]}
    )

    messages: list[ChatMessage] = Field(min_length=1, description="The oldest first. The last is the user's.")


@router.post("/v1/chat", response_class=Response, responses=files_of(_LINES_OF_JSON))
async def chat(request: ChatRequest, state: ItsState) -> Response:
    """The language model's reply, as lines of JSON: any number with `text`, then one with `done` or `error`."""
    messages = request.messages
    if len(messages) > MOST_MESSAGES or sum(len(each.content) for each in messages) > MOST_CHARACTERS:
        limits = f"{MOST_MESSAGES} messages, or {MOST_CHARACTERS:,} characters"
        raise LimitError(f"The conversation is over the limit of {limits}. Leave out the oldest.")
    if messages[-1].role != "user":
        raise InputError("The last message must be the user's.")
    state.accept(messages[-1].content, is_chat=True)

    async def make(_: Path) -> Response:
        assert state.language_model
        BEFORE_PAUSE.get()()  # it only waits for another server, so it leaves its place among the jobs
        reply = state.language_model.reply(_taking_turns(messages))
        return _ReplyResponse(await anext(reply, ""), reply)  # so that a model that fails at once gives a status

    return Job(state, make)


def _taking_turns(messages: list[ChatMessage]) -> list[dict[str, str]]:
    """Many chat templates refuse a conversation unless the user begins it and the roles alternate."""
    runs = groupby(messages, lambda message: message.role)
    turns = [{"role": role, "content": "\n".join(each.content for each in run)} for role, run in runs]
    return turns if turns[0]["role"] == "user" else turns[1:]


class _ReplyResponse(StreamingResponse):
    """However it ends, the request to the model is closed."""

    def __init__(self, first: str, rest: AsyncGenerator[str]) -> None:
        super().__init__(_lines(first, rest), media_type=_LINES_OF_JSON, headers={"X-Accel-Buffering": "no"})
        self._rest = rest

    async def stream_response(self, send: Send) -> None:
        async with aclosing(self._rest):
            await super().stream_response(send)


async def _lines(first: str, rest: AsyncIterator[str]) -> AsyncIterator[str]:
    yield as_json({"text": first}) + "\n"
    try:
        async for text in rest:
            yield as_json({"text": text}) + "\n"
    except ModelFailure as failure:
        yield as_json(failure.body) + "\n"
    else:
        yield as_json({"done": True}) + "\n"
