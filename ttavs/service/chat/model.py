"""The language model that the operator has named."""

import asyncio
import json
import logging
import re
from collections.abc import AsyncGenerator, AsyncIterator, Sequence
from contextlib import aclosing, asynccontextmanager
from pathlib import Path
from time import monotonic

import httpx

from ttavs.errors import InputError
from ttavs.inputs.text import read_text
from ttavs.service.chat.answers import LARGEST_EVENT_BYTES, AnswerReader
from ttavs.service.chat.failures import ModelFailure, cut_off, failure_for, not_understood
from ttavs.service.chat.reasoning import UnmarkedReasoning
from ttavs.service.refusals import as_json
from ttavs.service.settings import Settings
from ttavs.text.elements import LONGEST_TEXT
from ttavs.voices.remote.address import checked_key, route_at
from ttavs.voices.remote.requests import body_up_to, headers_for, new_client

DEFAULT_PROMPT = Path(__file__).with_name("prompt.txt")

_ROUTE = "/chat/completions"
_LARGEST_PROMPT_BYTES, _MOST_ERROR_BYTES = 100_000, 2**16
_LONGEST_LISTING_S = 10  # so that a server that stalls does not hold up the start for long
_MOST_NAMES_SHOWN = 10
_NOT_FOR_CHAT = re.compile(r"embed|rerank|bge-|minilm|whisper|tts|dall-e|moderation", re.IGNORECASE)

_log = logging.getLogger("ttavs")


class LanguageModel:
    def __init__(self, settings: Settings) -> None:
        address, example = (settings.llm or "").strip(), "http://localhost:11434"
        self._url = route_at(address, _ROUTE, setting="--llm", key_setting="TTAVS_LLM_KEY", example=example)
        self._headers = headers_for(checked_key((settings.llm_key or "").strip(), "The key of --llm"))
        prompt_file = Path(settings.llm_prompt or DEFAULT_PROMPT)
        self._prompt = read_text(prompt_file, limit_bytes=_LARGEST_PROMPT_BYTES).strip()
        self._named, self._timeout_s = settings.llm_model, settings.llm_timeout_s
        self._taken: str | None = None  # from the server's list, if the operator has named none
        self._client, self._reasoning = new_client(), UnmarkedReasoning()
        try:
            self._models_url = httpx.URL("/models".join(self._url.rsplit(_ROUTE, 1)))
        except (httpx.InvalidURL, UnicodeError):
            raise InputError(f"--llm is not an address such as {example}.") from None

    async def check(self) -> None:
        """Tells the operator now what a first message would meet. It only warns, as the server may start later."""
        try:
            if not self._named:
                await self._model()
            elif not {self._named, f"{self._named}:latest"} & set(names := await self._listed()):
                _log.warning("The model server does not list the model of --llm-model. It has: %s.", _shown(names))
        except ModelFailure as failure:
            if not (self._named and failure.code == "llm_no_route"):  # a server need not list its models
                _log.warning("%s The chat will try again with each message.", failure)

    async def reply(self, messages: Sequence[dict[str, str]]) -> AsyncGenerator[str]:
        """The text as it comes, with an empty piece while the model reasons. Closing this closes the request."""
        try:
            async with (
                aclosing(await self._ask(messages)) as response,
                aclosing(self._reasoning.left_out(self._pieces(response))) as pieces,
            ):
                async for piece in pieces:
                    yield piece
        except ModelFailure as failure:
            if failure.code == "llm_no_model":
                self._taken = None
            _log.error("%s", failure)
            raise

    async def _ask(self, messages: Sequence[dict[str, str]]) -> httpx.Response:
        system = [{"role": "system", "content": self._prompt}] if self._prompt else []
        order = {"model": await self._model(), "messages": [*system, *messages]}
        try:
            return await self._send("POST", self._url, self._timeout_s, as_json(order | {"stream": True}))
        except ModelFailure as failure:
            if failure.code != "llm_no_stream":
                raise
        return await self._send("POST", self._url, self._timeout_s, as_json(order))

    async def _model(self) -> str:
        if name := self._named or self._taken:
            return name
        try:
            names = [name for name in await self._listed() if not _NOT_FOR_CHAT.search(name)]
        except ModelFailure as failure:
            if failure.code != "llm_no_route":
                raise
            advice = "Check the address given to --llm, or name a model with --llm-model."
            raise ModelFailure("llm_no_route", "does not list its models", advice) from None
        if not names:
            raise ModelFailure("llm_no_model", "lists no model to chat with", "Install one, or set --llm-model.")
        self._taken = names[0]
        others = f" --llm-model chooses another, such as {_shown(names[1:])}." if names[1:] else ""
        _log.info("The chat uses the model %s.%s", _shown(names[:1]), others)
        return names[0]

    async def _listed(self) -> list[str]:
        seconds = min(self._timeout_s, _LONGEST_LISTING_S)
        async with aclosing(await self._send("GET", self._models_url, seconds)) as response, _waiting(seconds):
            body = await body_up_to(response, LARGEST_EVENT_BYTES)
        try:
            listing = json.loads(body)
            models = listing if isinstance(listing, list) else listing["data"] or []  # Ollama's is null when empty
            return [str(model["id"]) for model in models]
        except (ValueError, LookupError, TypeError, RecursionError):
            raise not_understood() from None

    async def _send(self, method: str, url: httpx.URL | str, seconds: float, body: str | None = None) -> httpx.Response:
        """Gives a successful answer, which is still to be read and closed."""
        headers = self._headers | {"Content-Type": "application/json"}
        async with _waiting(seconds):
            request = self._client.build_request(method, url, headers=headers, content=body)
            response = await self._client.send(request, stream=True)
            if response.is_success:
                return response
            async with aclosing(response):
                raise failure_for(response, (await body_up_to(response, _MOST_ERROR_BYTES)).lower())

    async def _pieces(self, response: httpx.Response) -> AsyncIterator[str]:
        """Comments and empty events keep a connection open, but only writing keeps the model from timing out."""
        reader, body, length, wrote_at = AnswerReader(), response.aiter_raw(), 0, monotonic()
        while not reader.is_finished:
            async with _waiting(self._timeout_s, since=wrote_at):
                received = await anext(body, None)
            for piece in reader.finish() if received is None else reader.feed(received):
                if (length := length + len(piece.text) + len(piece.reasoning)) > LONGEST_TEXT:
                    raise ModelFailure("llm_cut_off", f"wrote more than the limit of {LONGEST_TEXT:,} characters")
                if piece.text or piece.reasoning:
                    yield piece.text
                    wrote_at = monotonic()
        if not reader.is_streamed:
            _log.warning("The model server does not stream, so she waits for the whole reply.")


@asynccontextmanager
async def _waiting(seconds: float, since: float | None = None) -> AsyncIterator[None]:
    """Bounds a wait for the server, and names what goes wrong in it."""
    try:
        async with asyncio.timeout(seconds - (monotonic() - since if since else 0)):
            yield
    except TimeoutError:
        raise ModelFailure("llm_timeout", f"wrote nothing for {seconds:g} s") from None
    except (httpx.ConnectError, UnicodeError) as error:
        is_tls = "SSL" in str(error)
        advice = (
            "Check its certificate, or try http://." if is_tls else "Start it, or check the address given to --llm."
        )
        raise ModelFailure("llm_unreachable", "cannot be reached", advice) from None
    except (httpx.HTTPError, OSError):
        raise cut_off() from None


def _shown(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:100]) for name in names[:_MOST_NAMES_SHOWN]) or "none"
