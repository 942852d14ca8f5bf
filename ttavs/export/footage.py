"""Turns frames of FAPs and BAPs into encoded frames, on every core if there are many of them.

Segments end at the same frames wherever they are made, so the result does not depend on the number of cores.
"""

import logging
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from math import prod

import numpy as np

from ttavs.export.segments import Encoded, Encoding, Segment
from ttavs.export.workers import Workers
from ttavs.head.model import Floats
from ttavs.mpeg4 import FAP_COUNT
from ttavs.mpeg4.baps import BAP_COUNT
from ttavs.render.offscreen import Renderer
from ttavs.runtime.cores import usable_cores

SEGMENT_FRAMES = 150
_LONG_FRAMES = 5 * SEGMENT_FRAMES  # with fewer, workers would not make up for the time that they take to start
_PIXELS_A_CORE = 1_000_000  # larger pictures get fewer workers with more threads each, which saves memory


class Footage:
    def __init__(self, encoding: Encoding, renderer: Renderer) -> None:
        self._encoding, self._renderer = encoding, renderer
        cores_each = max(prod(encoding.look.size) // _PIXELS_A_CORE, 1)
        self._worker_count = max(usable_cores() // cores_each, 1)
        self._workers = Workers(self._worker_count, usable_cores() // self._worker_count)
        self._frames = 0  # that are drawn or ordered
        self._has_warned = False
        self._open: Segment | None = None
        self._held = np.zeros(
            (0, FAP_COUNT + (BAP_COUNT if encoding.look.framing == "body" else 0))
        )  # too few to order
        self._ordered: deque[tuple[int, Floats, Future[list[Encoded] | None]]] = deque()

    def add(self, parameters: Floats) -> Iterator[Encoded]:
        """Those that are ready, in order. Once the video proves long, each whole segment goes to a worker."""
        first, own = self._frames, len(parameters)
        if self._worker_count > 1 and first + len(self._held) + len(parameters) >= _LONG_FRAMES:
            own = min(own, -first % SEGMENT_FRAMES if first else SEGMENT_FRAMES)  # the first is made while they start
        self._frames, self._held = first + own, np.vstack([self._held, parameters[own:]])
        while len(self._held) >= SEGMENT_FRAMES:
            whole, self._held = self._held[:SEGMENT_FRAMES], self._held[SEGMENT_FRAMES:]
            self._ordered.append((self._frames, whole, self._workers.make(self._encoding, self._frames, whole)))
            self._frames += SEGMENT_FRAMES
        yield from self._drawn(first, parameters[:own])
        while self._ordered and (len(self._ordered) > self._worker_count + 1 or self._ordered[0][2].done()):
            yield from self._collected()

    def finish(self) -> Iterator[Encoded]:
        last = list(self._drawn(self._frames, self._held))
        if self._open:
            last += self._open.add(self._held[:0], is_last=True)
        while self._ordered:
            yield from self._collected()
        yield from last

    def close(self) -> None:
        self._workers.close()

    def _drawn(self, first: int, parameters: Floats) -> Iterator[Encoded]:
        while len(parameters):
            room, segment = SEGMENT_FRAMES - first % SEGMENT_FRAMES, self._open or self._segment(first)
            self._open = segment if len(parameters) < room else None
            yield from segment.add(parameters[:room], is_last=self._open is None)
            first, parameters = first + room, parameters[room:]

    def _collected(self) -> Iterator[Encoded]:
        first, parameters, made = self._ordered.popleft()
        if (frames := made.result()) is None and not self._has_warned:
            self._has_warned = True
            logging.getLogger("ttavs").warning("A process that shared the drawing failed, so this one draws its part.")
        yield from frames or self._segment(first).add(parameters, is_last=True)

    def _segment(self, first: int) -> Segment:
        return Segment(self._encoding, self._renderer, first)
