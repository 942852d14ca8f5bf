"""Which addresses WebRTC may use: the operator's STUN and TURN servers, this machine's own, and a peer's."""

import re
import socket
from collections.abc import Iterator
from contextlib import suppress
from ipaddress import ip_address
from typing import NamedTuple
from urllib.parse import unquote

from ttavs.errors import InputError
from ttavs.service.settings import Settings

_SERVER = re.compile(
    r"""(?P<scheme>stun|turns?):(?://)?
    (?:(?P<user>[^:@]+):(?P<password>.+)@)?
    (?P<place>[\w.-]+(?::\d{1,5})?(?:\?transport=(?:udp|tcp))?)""",
    re.VERBOSE,
)


class IceServer(NamedTuple):
    urls: str
    username: str | None
    credential: str | None


def ice_servers(settings: Settings) -> Iterator[IceServer]:
    for written in settings.ice_servers:
        parts = _SERVER.fullmatch(written)
        if not parts or (parts["scheme"] == "stun" and (parts["user"] or "?" in written)):
            raise InputError("An --ice-server is stun:HOST:PORT, or turn:USER:PASSWORD@HOST:PORT, or turns likewise.")
        user, password = (parts[name] and unquote(parts[name]) for name in ("user", "password"))
        yield IceServer(f"{parts['scheme']}:{parts['place']}", user, password)


def check_ice(settings: Settings) -> None:
    kinds = [server.urls[:4] for server in ice_servers(settings)]
    if len(kinds) > len(set(kinds)):
        raise InputError("Give --ice-server at most one STUN server and one TURN server.")
    if settings.rtc_host:
        try:
            family, *_, address = socket.getaddrinfo(settings.rtc_host, 0)[0]
            with socket.socket(family, socket.SOCK_DGRAM) as probe:
                probe.bind(address)
        except OSError as error:
            raise InputError(
                f"--rtc-host {settings.rtc_host} is no address of this machine: {error.strerror}."
            ) from None


def with_allowed_candidates(offer: str, settings: Settings) -> str:
    """A candidate is an address that the server would send to, and a request is not to name one.

    The peer's own checks show where it is. Only to get through a NAT or a relay must the server send first, so with an
    ICE server, public addresses stay.
    """
    lines = (line for line in offer.splitlines() if not line.startswith("a=end-of-candidates"))
    kept = (line for line in lines if not line.startswith("a=candidate") or (settings.ice_servers and _is_public(line)))
    return "".join(f"{line}\r\n" for line in kept)


def _is_public(candidate: str) -> bool:
    with suppress(IndexError, ValueError):
        address = ip_address(candidate.split()[4])
        address = getattr(address, "ipv4_mapped", None) or address
        return address.is_global and not address.is_multicast
    return False
