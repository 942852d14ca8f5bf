"""The speech server that the operator has named. Its settings are in the environment, which workers inherit."""

import os
import re
from dataclasses import dataclass, field
from math import nan
from urllib.parse import urlsplit

from ttavs.errors import InputError, MachineError
from ttavs.voices.remote.address import checked_key, route_at

_ROUTE = "/audio/speech"
_FORMATS = ("wav", "pcm", "mp3", "flac", "opus", "aac")
_EXAMPLE = "http://127.0.0.1:8880/v1"


@dataclass(frozen=True, slots=True)
class Server:
    url: str = field(repr=False)  # of the route itself
    key: str = field(repr=False)
    model: str
    format: str
    pcm_rate: int
    timeout_s: float  # for one phrase, with all of its attempts
    phrases_ahead: int

    @property
    def host(self) -> str:
        """All of the address that is ever shown, as a path or a query may hold a secret."""
        return urlsplit(self.url).netloc


def is_server_named() -> bool:
    return bool(_setting("URL"))


def listed_names() -> list[str]:
    """The only names that may be asked for. With none listed, any may."""
    return [name for each in re.split("[,，]", _setting("VOICES")) if (name := each.strip())]


def named_server() -> Server:
    if (format := _setting("FORMAT").lower() or _FORMATS[0]) not in _FORMATS:
        raise MachineError(f"TTAVS_OPENAI_FORMAT is one of: {', '.join(_FORMATS)}.")
    return Server(
        *_url_and_key(),
        _setting("MODEL") or "tts-1",
        format,
        round(_number("PCM_RATE", 24_000, 8000, 96_000)),
        _number("TIMEOUT", 30, 0.1, 3600),
        round(_number("AHEAD", 2, 0, 8)),
    )


def _url_and_key() -> tuple[str, str]:
    if not is_server_named():
        raise MachineError(
            f"A voice openai:NAME needs a speech server. Set TTAVS_OPENAI_URL to its address, such as {_EXAMPLE}, "
            "and TTAVS_OPENAI_KEY if it wants a key. See docs/remote-voices.md."
        )
    key_setting = "TTAVS_OPENAI_KEY"
    try:
        url = route_at(_setting("URL"), _ROUTE, setting="TTAVS_OPENAI_URL", key_setting=key_setting, example=_EXAMPLE)
        return url, checked_key(_setting("KEY"), key_setting)
    except InputError as error:  # the environment is the machine's, and no fault of whoever asks for the voice
        raise MachineError(str(error)) from None


def _number(name: str, usual: float, least: float, most: float) -> float:
    try:
        value = float(_setting(name) or usual)
    except ValueError:
        value = nan
    if not least <= value <= most:
        raise MachineError(f"TTAVS_OPENAI_{name} is a number from {least:g} to {most:g}.")
    return value


def _setting(name: str) -> str:
    return os.environ.get(f"TTAVS_OPENAI_{name}", "").strip()
