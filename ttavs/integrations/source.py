"""Where a voice or an avatar gets its chunks: from this process, or from `ttavs serve`."""

import logging
from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator
from contextlib import aclosing
from pathlib import Path
from typing import Any, cast

from ttavs.errors import InputError
from ttavs.integrations.client import Client
from ttavs.options import SpeechOptions, StreamingOptions
from ttavs.speech import Speech
from ttavs.synthesizer import Synthesizer

log = logging.getLogger("ttavs")


class Source:
    """`options` are those of `Synthesizer`, and `flush_after`. Each stream's work stops when it is closed."""

    def __init__(self, url: str | None, api_key: str | None, **options: Any) -> None:
        self._streaming = StreamingOptions.among(options)
        speech = {name: value for name, value in options.items() if name not in self._streaming}
        SpeechOptions(**speech), StreamingOptions(**self._streaming)
        if url is None:
            if api_key is not None:
                raise InputError("An api_key needs the url of the server that it is for.")
            self._maker: Synthesizer | Client = Synthesizer(**speech)
            return
        for option in SpeechOptions.declared():
            if option.is_operators and options.get(option.name) is not None:
                raise InputError(f"With a url, give {option.name} to the server: ttavs serve --{option.name} FILE.")
        sent = {name: value for name, value in options.items() if value is not None and name != "head"}
        if sent.get("framing") == "body" and (head := options.get("head")):  # gestures are fitted to one body
            sent["head"] = Path(head).stem
        self._maker = Client(url, api_key, sent)

    async def speak(self, pieces: AsyncIterable[str]) -> AsyncGenerator[Speech]:
        if isinstance(self._maker, Client):
            stream = self._maker.speak(pieces)
        else:
            stream = cast(AsyncGenerator[Speech], self._maker.astream(pieces, **self._streaming))
        async with aclosing(stream) as chunks:
            async for chunk in chunks:
                for warning in chunk.warnings:
                    log.warning("%s", warning)
                yield chunk

    def follow(self, pieces: AsyncIterable[bytes], sample_rate: int) -> AsyncGenerator[Speech]:
        if isinstance(self._maker, Client):
            return self._maker.follow(pieces, sample_rate)
        return cast(AsyncGenerator[Speech], self._maker.afollow(pieces, sample_rate=sample_rate))

    async def warm_up(self) -> None:
        """Loads the voice, or tries the server, before the first reply has to wait for that."""

        async def word() -> AsyncIterator[str]:
            yield "好"

        try:
            async for _ in self.speak(word()):
                pass
        except Exception as error:
            log.warning("The voice is not ready: %s", error)
