"""The timeline as JSON. Its long lists wait on disk, so memory does not grow with the speech."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from ttavs.export.writing import Write
from ttavs.mpeg4 import FAPS
from ttavs.mpeg4.baps import BAPS
from ttavs.pipeline.performance import Performance
from ttavs.render.look import Look

_EVENT_LISTS = ("words", "syllables", "phones", "visemes", "said")
_CURVES = {"faps": tuple(fap.name for fap in FAPS), "baps": BAPS}


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


@contextmanager
def writer(path: Path, look: Look) -> Iterator[Write]:
    outlines: list[Performance] = []  # each chunk without its long lists
    pieces: dict[str, list[tuple[int, int]]] = {}  # where in the spool each list's stretches lie
    moving: set[str] = set()
    last_viseme: list[dict[str, Any]] = []  # is held back, as it may run on into the next chunk
    samples = frames = 0
    with TemporaryFile(dir=path.parent) as spool:

        def keep(name: str, values: list[Any]) -> None:
            if values:
                place = spool.tell(), spool.write(_json(values)[1:-1].encode(errors="replace"))
                pieces.setdefault(name, []).append(place)

        def write(chunk: Performance) -> None:
            nonlocal samples, frames, last_viseme
            timeline = chunk.timeline()
            if chunk._runs_on and last_viseme:
                timeline["visemes"][0]["start"] = last_viseme.pop()["start"]
            visemes = last_viseme + timeline["visemes"]
            timeline["visemes"], last_viseme = visemes[:-1], visemes[-1:]
            for name in _EVENT_LISTS:
                keep(name, timeline[name])
            for kind in _CURVES.keys() & timeline.keys():
                moving.update(timeline[kind])
                for name in _CURVES[kind]:
                    keep(name, timeline[kind].get(name, [0] * len(chunk.faps)))
            outlines.append(
                replace(
                    chunk,
                    audio=chunk.audio[:0].copy(),
                    faps=chunk.faps[:0].copy(),
                    baps=None if chunk.baps is None else chunk.baps[:0].copy(),
                    words=(),
                    syllables=(),
                    phones=(),
                    visemes=(),
                    said=(),
                    _dominance=(),
                    _signed=(),
                )
            )
            samples, frames = samples + len(chunk.audio), frames + len(chunk.faps)

        yield write
        keep("visemes", last_viseme)
        outline = Performance.join(outlines).timeline() | {
            "duration": samples / outlines[0].sample_rate,
            "frames": frames,
        }
        with path.open("wb") as file:

            def copy_lists(names: list[str]) -> None:
                for index, name in enumerate(names):
                    file.write(f'{"," * bool(index)}\n"{name}":['.encode())
                    for count, (start, length) in enumerate(pieces.get(name, ())):
                        spool.seek(start)
                        file.write(b"," * bool(count) + spool.read(length))
                    file.write(b"]")

            short = {name: value for name, value in outline.items() if name not in (*_EVENT_LISTS, *_CURVES)}
            file.write(_json(short)[:-1].encode(errors="replace") + b",")
            copy_lists(list(_EVENT_LISTS))
            for kind in (kind for kind in _CURVES if kind in outline):
                file.write(f',\n"{kind}":{{'.encode())
                copy_lists([name for name in _CURVES[kind] if name in moving])
                file.write(b"}")
            file.write(b"}\n")
