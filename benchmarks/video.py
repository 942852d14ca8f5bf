"""Video against release 0.1.0 in the same run: `python -m benchmarks.video`. It prints the tables of docs/speed.md.

The release is taken from the clone's history. It and today's code each run in a process of their own, with this
interpreter, and take turns, so that a busy spell hits both. Figures are medians.
"""

import asyncio
import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from io import BytesIO
from itertools import product
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, process_time
from typing import Any, NamedTuple

import numpy as np

from eval.sentences import load_sentences
from ttavs import Speech, Synthesizer
from ttavs.pipeline.performance import parameters_of
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.runtime.cores import usable_cores

RELEASE = "af85f34"
ROOT = Path(__file__).parents[1]
SIZES = (1280, 720), (512, 512)
ROUNDS = dict(zip(SIZES, (3, 2), strict=True))
BODY_ROUNDS = 3
GESTURES = '<gesture type="wave">大家好！</gesture>欢迎来到服务台，<gesture type="present">请看这边。</gesture>'
SAVE_AS_ASKED = """
import json, os, sys, time, ttavs

for line in sys.stdin:
    name, options = json.loads(line)
    speech = ttavs.load(f"{name}.json", audio=f"{name}.wav")
    began, before = time.perf_counter(), sum(os.times()[:4])
    speech.save("a.mp4", **options | {"size": tuple(options["size"])})
    took = time.perf_counter() - began, sum(os.times()[:4]) - before, os.path.getsize("a.mp4")
    print(json.dumps([each / len(speech.faps) for each in took]), flush=True)
"""


class Frame(NamedTuple):
    """What one took. The CPU time is that of every thread and process."""

    seconds: float
    cpu_seconds: float
    bytes: float


Save = Callable[..., Frame]


def released(folder: Path) -> Path:
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True, check=False)
    if archive.returncode:
        sys.exit(f"This benchmark needs the commit {RELEASE}, which is not here. Use a clone with its whole history.")
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder / "release", filter="data")
    return folder / "release"


@contextmanager
def saving_with(tree: Path, folder: Path) -> Iterator[Save]:
    command, environment = [sys.executable, "-c", SAVE_AS_ASKED], os.environ | {"PYTHONPATH": str(tree)}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=folder, env=environment, text=True) as process:

        def save(name: str, **options: Any) -> Frame:
            assert process.stdin and process.stdout
            print(json.dumps([name, options]), file=process.stdin, flush=True)
            return Frame(*json.loads(process.stdout.readline()))

        yield save


def files(release: Save, today: Save) -> None:
    print(
        "| Size | Quality | Frames a second, against 0.1.0 | CPU ms a frame | Frames a second | Cores busy | kbit/s |"
    )
    print("|---|---|---|---|---|---|---|")
    ways: dict[str, Save] = {
        "0.1.0": release,
        **{f"`{quality}`": partial(today, quality=quality) for quality in ("best", "live")},
    }
    for size in SIZES:
        for save in ways.values():
            save("warm-up", size=size)
        rounds = [[save("short", size=size) for save in ways.values()] for _ in range(ROUNDS[size])]
        for index, name in enumerate(ways):
            seconds, cpu_seconds, written = np.median([each[index] for each in rounds], axis=0)
            ratio = median(each[0].seconds / each[index].seconds for each in rounds)
            figures = f"{ratio:.2f} | {1000 * cpu_seconds:.0f} | {1 / seconds:.0f} | {cpu_seconds / seconds:.1f}"
            print(f"| {size[0]}×{size[1]} | {name} | {figures} | {written * 30 * 8 / 1000:.0f} |", flush=True)


def long_file(today: Save, speech: Speech) -> None:
    frame = today("long", size=SIZES[0], quality="live")
    busy = f"{frame.cpu_seconds / frame.seconds:.1f} of {usable_cores()} cores busy"
    cost = f"{1000 * frame.cpu_seconds:.0f} CPU ms a frame"
    print(f"\nA `live` file of {speech.duration:.0f} s at 1280×720 keeps {busy}, and takes {cost}.", flush=True)


async def live_pictures(speech: Speech) -> None:
    """One at a time from a thread, as the live presenter draws them, beside a loop that asks to wake every 1 ms."""
    print("\n| Size | CPU ms a picture | Cores at 25 a second | An event loop beside it is late by |")
    print("|---|---|---|---|")
    frames = speech.faps[::3]
    for size in SIZES[::-1]:
        with closing(Renderer(Look(size=size, quality="live"))) as renderer:
            cpu_seconds, delays = _cpu_ms(renderer, frames) / 1000, []
            drawing = asyncio.create_task(asyncio.to_thread(_draw_each, renderer, frames))
            while not drawing.done():
                due = perf_counter() + 0.001
                await asyncio.sleep(0.001)
                delays.append(1000 * (perf_counter() - due))
            await drawing
        late = f"{np.percentile(delays, 99):.1f} ms at most, 99 times in 100"
        print(f"| {size[0]}×{size[1]} | {1000 * cpu_seconds:.0f} | {25 * cpu_seconds:.2f} | {late} |", flush=True)


def body_against_head() -> None:
    """The same frames of the face, with and without the body, drawn in turn in this process."""
    print("\n| Size | Quality | CPU ms a picture, `head` | `body` | Ratio |")
    print("|---|---|---|---|---|")
    speech = Synthesizer(framing="body").synthesize(GESTURES)
    frames = {"head": speech.faps[::4], "body": parameters_of(speech)[::4]}
    for size, quality in product(SIZES, ("best", "live")):
        options: dict[str, Any] = {"size": size, "quality": quality}
        with (
            closing(Renderer(Look(**options))) as head,
            closing(Renderer(Look(framing="body", **options))) as body,
        ):
            rounds = [(_cpu_ms(head, frames["head"]), _cpu_ms(body, frames["body"])) for _ in range(BODY_ROUNDS)]
        head_ms, body_ms = np.median(rounds, axis=0)
        ratio = median(with_body / without for without, with_body in rounds)
        print(f"| {size[0]}×{size[1]} | `{quality}` | {head_ms:.0f} | {body_ms:.0f} | {ratio:.2f} |", flush=True)


def _cpu_ms(renderer: Renderer, frames: np.ndarray) -> float:
    began = process_time()
    _draw_each(renderer, frames)
    return 1000 * (process_time() - began) / len(frames)


def _draw_each(renderer: Renderer, frames: np.ndarray) -> None:
    for parameters in frames:
        renderer.draw(parameters)


def main(folder: Path) -> None:
    tree, synth, sentences = released(folder), Synthesizer(), load_sentences(None)
    short = f'{sentences[0]}{sentences[1]}<expression type="joy">{sentences[2]}</expression>'
    texts = {"warm-up": '<expression type="joy">好</expression>', "short": short, "long": "".join(sentences[:15])}
    speeches = {name: synth.synthesize(text) for name, text in texts.items()}
    for name, speech in speeches.items():
        speech.save(folder / f"{name}.json")
        speech.save(folder / f"{name}.wav")
    print(f"An MP4 of {speeches['short'].duration:.0f} s, at 30 frames a second:\n")
    with saving_with(tree, folder) as release, saving_with(ROOT, folder) as today:
        files(release, today)
        long_file(today, speeches["long"])
    asyncio.run(live_pictures(speeches["short"]))
    body_against_head()


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
