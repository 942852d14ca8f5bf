"""Asks the server for sound. All requests share one thread's event loop, so any of them can be dropped at once."""

import asyncio
import re
import time
from concurrent.futures import Future
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from functools import cache
from threading import Lock, Thread

import httpx
import numpy as np

from ttavs.datatypes.arrays import Samples
from ttavs.inputs.resampling import resampled
from ttavs.voices.remote.decoding import TOO_LONG, decoded
from ttavs.voices.remote.failures import BadAnswer, RemoteVoiceError
from ttavs.voices.remote.requests import body_up_to, headers_for, new_client, status_of
from ttavs.voices.remote.server import Server

_PAUSES_S = (0.25, 1.0)  # before the second attempt, and the third
_PASSING_STATUSES = (408, 425, 429, 500, 502, 503, 504)
_MOST_BYTES_PER_S = 48_000 * 2 * 4  # stereo floats
_MOST_ERROR_BYTES, _LONGEST_QUOTE = 2**16, 200
_SILENT_PEAK = 0.003  # -50 dB

_starting = Lock()

Answer = tuple[Samples, tuple[str, ...]]
"""The sound, and warnings."""


@dataclass(frozen=True, slots=True)
class Request:
    """`shortest_s` and `longest_s` bound the sound that the text can make."""

    server: Server
    name: str
    text: str
    speed: float
    sample_rate: int
    shortest_s: float
    longest_s: float


def send(request: Request) -> Future[Answer]:
    """Cancelling the future closes its connection."""
    with _starting:
        loop, client = connections()
    return asyncio.run_coroutine_threadsafe(_with_retries(client, request), loop)


@cache
def connections() -> tuple[asyncio.AbstractEventLoop, httpx.AsyncClient]:
    client = new_client()
    loop = asyncio.new_event_loop()
    Thread(target=loop.run_forever, name="ttavs-remote-voice", daemon=True).start()
    return loop, client


async def _with_retries(client: httpx.AsyncClient, request: Request) -> Answer:
    server, clock, attempts = request.server, asyncio.get_running_loop().time, 0
    deadline = clock() + server.timeout_s
    for pause in (*_PAUSES_S, server.timeout_s):
        attempts += 1
        try:
            async with asyncio.timeout_at(deadline):
                return await asyncio.to_thread(_sound_in, request, *await _post(client, request))
        except TimeoutError:
            failure = BadAnswer(f"did not send a phrase's sound within {server.timeout_s:g} s")
        except (httpx.ConnectError, httpx.InvalidURL, UnicodeError) as error:
            failure = BadAnswer("cannot be reached", quote=str(error))
        except (httpx.HTTPError, OSError) as error:
            failure = BadAnswer("broke off its answer", quote=str(error))
        except BadAnswer as error:
            failure = error
        pause = max(pause, failure.retry_after_s)
        if not failure.may_pass or clock() + pause >= deadline:
            break
        await asyncio.sleep(pause)
    tries = f", on the last of {attempts} attempts" if attempts > 1 else ""
    summary = f"The voice openai:{request.name} failed: its server {failure.what}{tries}."
    raise RemoteVoiceError(summary, server.host, _fit_to_show(failure.quote, server.key))


async def _post(client: httpx.AsyncClient, request: Request) -> tuple[bytes, httpx.Headers]:
    server = request.server
    order = {
        "model": server.model,
        "voice": request.name,
        "input": request.text,
        "speed": request.speed,
        "response_format": server.format,
    }
    async with client.stream("POST", server.url, json=order, headers=headers_for(server.key)) as response:
        most = request.longest_s * _MOST_BYTES_PER_S if response.is_success else _MOST_ERROR_BYTES
        body = await body_up_to(response, most)
    if not response.is_success:
        raise _refusal(response, body.decode(errors="replace"))
    if len(body) > most:
        raise BadAnswer(TOO_LONG, may_pass=False)
    return body, response.headers


def _refusal(response: httpx.Response, body: str) -> BadAnswer:
    status, named = response.status_code, status_of(response)
    if status in (401, 403):  # their bodies often repeat a part of the key
        return BadAnswer(f"refused access ({named})", quote="Check TTAVS_OPENAI_KEY.", may_pass=False)
    if response.is_redirect:
        advice = "Redirects are not followed, so set TTAVS_OPENAI_URL to the final address."
        return BadAnswer(f"answered with a redirect ({named})", quote=advice, may_pass=False)
    wait_s = _seconds_until(response.headers.get("retry-after", ""))
    what = f"answered {named} and asked for a wait of {wait_s:.3g} s" if wait_s else f"answered {named}"
    return BadAnswer(what, quote=body, may_pass=status in _PASSING_STATUSES, retry_after_s=wait_s)


def _seconds_until(retry_after: str) -> float:
    """The header holds seconds or a date. Anything else counts as no wait."""
    try:
        date = parsedate_tz(retry_after)
        return max(0.0, mktime_tz(date) - time.time() if date else float(retry_after))
    except (ValueError, OverflowError):
        return 0.0


def _sound_in(request: Request, body: bytes, headers: httpx.Headers) -> Answer:
    audio, rate, warnings = decoded(body, headers, request.server, request.longest_s)
    if len(audio) > request.longest_s * rate:
        raise BadAnswer(TOO_LONG)
    if len(audio) < request.shortest_s * rate:
        raise BadAnswer("sent too little sound to hold the words")
    if np.ptp(audio) < 2 * _SILENT_PEAK:
        raise BadAnswer("sent only silence")
    return resampled(np.clip(audio, -1, 1), rate, request.sample_rate), warnings


def _fit_to_show(quote: str, key: str) -> str:
    """One short line without the key, even if the server has escaped its punctuation or shown only a part."""
    for part in sorted({key, *re.findall(r"[A-Za-z\d]{4,}", key)} - {""}, key=len, reverse=True):
        quote = quote.replace(part, "…")
    return "".join(filter(str.isprintable, " ".join(quote.split())[:_LONGEST_QUOTE]))
