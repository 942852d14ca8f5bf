"""The address and the key of a server with OpenAI's routes, as an operator writes them. No error repeats either."""

import re
from urllib.parse import urlsplit

from ttavs.errors import InputError


def route_at(address: str, route: str, *, setting: str, key_setting: str, example: str) -> str:
    """The address is a bare host, a base such as OpenAI's clients take, or the route itself."""
    try:
        parts = urlsplit(address)
        is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound or " " in address or not address.isprintable():
        raise InputError(f"{setting} is not an address such as {example}.")
    if "@" in parts.netloc:
        raise InputError(f"{setting} may not hold a user or a password. Put the key in {key_setting}.")
    base = parts.path.rstrip("/") or "/v1"
    return parts._replace(path=base.removesuffix(route) + route).geturl()


def checked_key(key: str, setting: str) -> str:
    if not re.fullmatch(r"[!-~]*", key):
        raise InputError(f"{setting} may hold only ASCII letters, digits and punctuation.")
    return key
