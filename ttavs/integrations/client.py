"""A client of the socket of `ttavs serve`, which turns its messages back into chunks."""

import asyncio
import json
from base64 import b64encode
from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode, urlsplit

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from ttavs.errors import InputError, LimitError, MachineError
from ttavs.replay.timeline import parse_timeline
from ttavs.speech import Speech, as_speech

_SCHEMES = {"http": "ws", "https": "wss", "ws": "ws", "wss": "wss"}
_ROUTE = "/v1/stream"
_LARGEST_ANSWER_BYTES, _SOUND_MESSAGE_BYTES = 2**23, 2**18
_CONNECTING_S, _CLOSING_S = 10, 1
# Any other code is no fault of the caller's, and may pass.
_ERRORS: dict[str, type[InputError]] = {
    "over_limit": LimitError,
    **dict.fromkeys(("bad_markup", "bad_input", "bad_request", "unauthorized", "token_expired"), InputError),
}

Message = dict[str, Any]


class Client:
    """Each utterance has a socket of its own. Closing that stops the server's work, and none is left to go stale."""

    def __init__(self, url: str, api_key: str | None, options: Mapping[str, Any]) -> None:
        address = _socket_address(url)
        if api_key is not None and not (isinstance(api_key, str) and api_key.isprintable() and api_key.isascii()):
            raise InputError("The api_key must be one line of ASCII text.")
        self._name, self._address = f"The ttavs server at {url}", f"{address}?{urlencode(options)}"
        self._headers = {"Authorization": f"Bearer {api_key}"} if api_key else {}

    def speak(self, pieces: AsyncIterable[str]) -> AsyncGenerator[Speech]:
        return self._utterance({"type": "text", "text": piece} async for piece in pieces)

    def follow(self, pieces: AsyncIterable[bytes], sample_rate: int) -> AsyncGenerator[Speech]:
        async def messages() -> AsyncIterator[Message]:
            async for piece in pieces:
                for at in range(0, len(piece), _SOUND_MESSAGE_BYTES):
                    audio = b64encode(piece[at : at + _SOUND_MESSAGE_BYTES]).decode()
                    yield {"type": "audio", "audio": audio, "sample_rate": sample_rate}

        return self._utterance(messages())

    async def _utterance(self, messages: AsyncIterable[Message]) -> AsyncGenerator[Speech]:
        try:
            async with self._connect() as socket:
                sending = asyncio.create_task(_send_all(socket, messages))
                try:
                    while (answer := json.loads(await socket.recv()))["type"] == "chunk":
                        yield _chunk(answer)
                finally:
                    sending.cancel()
        except InvalidStatus as refusal:
            raise self._error(refusal.response.body, f"HTTP {refusal.response.status_code}") from None
        except (OSError, WebSocketException) as error:
            raise MachineError(f"{self._name} cannot be reached ({error or 'it does not answer'}).") from None
        except (ValueError, KeyError, TypeError):
            raise MachineError(f"{self._name} sent what is not a chunk of speech.") from None
        if answer["type"] != "done":
            raise self._error(json.dumps(answer), answer["type"])

    def _connect(self) -> connect:
        return _DirectConnection(
            self._address,
            additional_headers=self._headers,
            proxy=None,
            compression=None,
            max_size=_LARGEST_ANSWER_BYTES,
            open_timeout=_CONNECTING_S,
            close_timeout=_CLOSING_S,
        )

    def _error(self, body: str | bytes | bytearray, otherwise: str) -> Exception:
        with suppress(ValueError, KeyError, TypeError):
            error = json.loads(body)["error"]
            return _ERRORS.get(error["code"], MachineError)(f"{self._name} says: {error['message']}")
        return MachineError(f"{self._name} answered with {otherwise}. Check the address.")


class _DirectConnection(connect):
    def process_redirect(self, exc: Exception) -> Exception:
        """None is followed, so the key and the text go to the named host alone."""
        return exc


def _socket_address(url: str) -> str:
    with suppress(ValueError):
        parts = urlsplit(str(url))
        if parts.scheme in _SCHEMES and parts.hostname and parts.port != 0 and not (parts.query or "@" in parts.netloc):
            folder = parts.path.rstrip("/").removesuffix(_ROUTE).removesuffix("/v1")
            return f"{_SCHEMES[parts.scheme]}://{parts.netloc}{folder}{_ROUTE}"
    raise InputError("The url is the address of `ttavs serve`, such as http://127.0.0.1:8000, with no key or query.")


async def _send_all(socket: ClientConnection, messages: AsyncIterable[Message]) -> None:
    with suppress(ConnectionClosed):  # the reader reports it
        async for message in messages:
            await socket.send(json.dumps(message))
        await socket.send(json.dumps({"type": "end"}))


def _chunk(answer: Message) -> Speech:
    """A short chunk may fall between two frames, though a stored timeline must have one."""
    frames = answer["frames"]
    read = parse_timeline(json.dumps(answer | {"frames": frames or 1}))
    return replace(as_speech(read), faps=read.faps[:frames], baps=None if read.baps is None else read.baps[:frames])
