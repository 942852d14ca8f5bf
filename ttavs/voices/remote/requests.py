"""What holds for every request to a server that the operator has named, be it for speech or for a chat."""

import httpx


def new_client() -> httpx.AsyncClient:
    """The key goes to the named host alone: not through a proxy, and not after a redirect."""
    return httpx.AsyncClient(
        verify=httpx.create_ssl_context(),
        trust_env=False,
        follow_redirects=False,
        timeout=None,
        limits=httpx.Limits(max_connections=None, max_keepalive_connections=16),
    )


def headers_for(key: str) -> dict[str, str]:
    """They refuse compressed bytes, which could swell past any limit."""
    return {"Accept-Encoding": "identity"} | ({"Authorization": f"Bearer {key}"} if key else {})


async def body_up_to(response: httpx.Response, most_bytes: float) -> bytes:
    """Stops reading once it has more than that."""
    body = bytearray()
    async for piece in response.aiter_raw():
        body += piece
        if len(body) > most_bytes:
            break
    return bytes(body)


def status_of(response: httpx.Response) -> str:
    """Such as "404 Not Found", in the standard's words and not the server's."""
    return f"{response.status_code} {httpx.codes.get_reason_phrase(response.status_code)}".strip()
