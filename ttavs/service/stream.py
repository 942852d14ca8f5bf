"""`WS /v1/stream`: a conversation whose client plays the chunks itself."""

from contextlib import ExitStack, suppress

from fastapi import APIRouter, WebSocket, WebSocketDisconnect
from pydantic import ValidationError

from ttavs.errors import InputError
from ttavs.service.conversation import Conversation
from ttavs.service.refusals import Refusal, refusal_for
from ttavs.service.schemas import StreamOptions
from ttavs.service.state import ItsState
from ttavs.speech import Speech

router = APIRouter()


@router.websocket("/v1/stream")
async def stream(socket: WebSocket, state: ItsState) -> None:
    with ExitStack() as held:
        try:
            given = {name: value for name, value in socket.query_params.items() if name != "api_key"}
            client, options = _SocketClient(socket), StreamOptions.model_validate(given)
            await state.prepare(options)
            conversation = Conversation(client, state, options)
            held.enter_context(state.admitted("sockets"))
        except (ValidationError, InputError, Refusal) as error:
            await socket.send_denial_response(refusal_for(error).response())
        else:
            await socket.accept()
            await conversation.run()
            if not client.has_gone:
                with suppress(WebSocketDisconnect):
                    await socket.close(1001, "idle")


class _SocketClient:
    def __init__(self, socket: WebSocket) -> None:
        self._socket, self.has_gone = socket, False

    async def receive(self) -> str | bytes:
        received = await self._socket.receive()
        if received["type"] == "websocket.disconnect":
            self.has_gone = True
            raise ConnectionResetError
        return received.get("text") or received.get("bytes") or ""

    async def send(self, message: str) -> None:
        try:
            await self._socket.send_text(message)
        except (WebSocketDisconnect, ConnectionError):
            self.has_gone = True
            raise ConnectionResetError from None

    async def deliver(self, chunk: Speech, message: str) -> None:
        await self.send(message)

    async def finish(self) -> None:
        pass

    def stop(self) -> None:
        pass
