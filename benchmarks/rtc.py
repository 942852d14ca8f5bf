"""WebRTC as Chromium receives it, with examples/webrtc.html: `python -m benchmarks.rtc [QUERY [UTTERANCES]]`.

It prints its figures as JSON. Server and browser share the machine's cores.
"""

import json
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.isolated import isolated
from benchmarks.lip_lag import MOUTH, lip_lag
from benchmarks.server import Server, serving
from eval.sentences import load_sentences
from ttavs import Synthesizer

_EXAMPLE = Path(__file__).parents[1] / "examples" / "webrtc.html"
_FLAGS = [
    *("--disable-quic", "--disable-background-networking", "--disable-gpu"),
    *("--allow-loopback-in-peer-connection", "--disable-features=WebRtcHideLocalIpsWithMdns"),
]
_AUDIBLE, _CANCEL_AFTER_MS = 0.003, 1200
_VIDEO_STATS = (
    "async () => [...(await peer.getStats()).values()].find((s) => s.type == 'inbound-rtp' && s.kind == 'video')"
)


@contextmanager
def connected(server: Server, query: str) -> Iterator[Page]:
    example = _EXAMPLE.read_text(encoding="utf-8").replace("http://127.0.0.1:8000", server.url)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
        page = browser.new_page(permissions=["microphone"])  # or it would not use loopback
        page.set_default_timeout(120_000)
        page.route(
            "**/example", lambda route: route.fulfill(body=example.replace("fps=25", query), content_type="text/html")
        )
        page.goto(f"{server.url}/example")
        page.add_script_tag(path=Path(__file__).with_name("rtc_watcher.js"))
        page.click("#connect")
        page.wait_for_function("!speak.disabled && video.videoWidth")
        page.evaluate("(box) => void watch(box)", MOUTH)
        yield page


def say(page: Page, text: str, *, is_cancelled: bool) -> dict[str, Any]:
    """What was seen, from a little before the text was sent to a little after its last message."""
    page.evaluate("Object.values(seen).forEach((list) => list.splice(0))")
    page.wait_for_timeout(300)
    times = {"sent": page.evaluate("(text) => sendNow({type: 'text', text}, {type: 'end'})", text)}
    if is_cancelled:
        page.wait_for_function("seen.messages.length", polling=100)
        page.wait_for_timeout(_CANCEL_AFTER_MS)
        page.wait_for_function(f"seen.levels.at(-1)[1] > {10 * _AUDIBLE}", polling=10)
        times["cancelled"] = page.evaluate("sendNow({type: 'cancel'})")
    page.wait_for_function("seen.messages.some(([, message]) => message.type != 'chunk')", polling=100)
    page.wait_for_timeout(900)
    seen = page.evaluate("seen")
    levels, pictures = (np.array(seen[name]).reshape(-1, 2).T for name in ("levels", "pictures"))
    return times | {
        "levels": levels,
        "pictures": pictures,
        "audible": levels[0][levels[1] > _AUDIBLE],
        "last": seen["messages"][-1][1],
    }


def measure(query: str = "fps=25", utterances: str = "10") -> dict[str, Any]:
    texts, synth = load_sentences(None)[: int(utterances)], Synthesizer()
    with serving() as server, connected(server, query) as page:
        page.wait_for_timeout(2000)
        before, process = page.evaluate(_VIDEO_STATS), psutil.Process(server.process.pid)
        cpu_before = sum(process.cpu_times()[:2])
        whole = [say(page, text, is_cancelled=False) for text in texts]
        cut = [say(page, text * 3, is_cancelled=True) for text in texts]
        after = page.evaluate(_VIDEO_STATS)
        seconds = (after["timestamp"] - before["timestamp"]) / 1000
        cores = (sum(process.cpu_times()[:2]) - cpu_before) / seconds
    lags = [
        lip_lag(synth.synthesize(text), each["audible"][0], each["levels"], each["pictures"])[1]
        for text, each in zip(texts, whole, strict=True)
    ]
    return {
        "size": [after["frameWidth"], after["frameHeight"]],
        "frames a second": round((after["framesDecoded"] - before["framesDecoded"]) / seconds, 1),
        "first sound, ms": _spread([each["audible"][0] - each["sent"] for each in whole + cut]),
        "silence after cancel, ms": _spread([each["audible"][-1] - each["cancelled"] for each in cut]),
        "lips behind sound, ms": _spread(lags),
        "server's cores": round(cores, 2),
        "kbit/s of video": round(8 * (after["bytesReceived"] - before["bytesReceived"]) / seconds / 1000),
        "first answers": [whole[0]["last"], cut[0]["last"]],
    }


def _spread(seconds: list[float]) -> dict[str, int]:
    return {name: round(1000 * pick(seconds)) for name, pick in {"least": min, "median": median, "most": max}.items()}  # type: ignore[operator]


if __name__ == "__main__":
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit(subprocess.call(isolated([sys.executable, "-m", "benchmarks.rtc", *sys.argv[1:]])))
    print(json.dumps(measure(*sys.argv[1:]), ensure_ascii=False, indent=1))
