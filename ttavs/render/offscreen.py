"""Draws frames without a window.

The whole picture is drawn once. After that a frame is only the box round what can move, pasted over it.
The best quality draws four samples for each pixel. The live quality does so only round the eyes and the mouth;
elsewhere it draws one sample, from textures that are no finer than the pixels, and smooths the outlines.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future
from functools import lru_cache, partial
from itertools import groupby, islice, repeat
from math import prod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ttavs.errors import InputError
from ttavs.head import load_head
from ttavs.head.model import Floats, Head
from ttavs.render.boxes import Box
from ttavs.render.context import canvas, on_gl_thread
from ttavs.render.look import Look
from ttavs.render.planning import Plan, Planner

if TYPE_CHECKING:
    from ttavs.render.rasteriser import Rasteriser, Samples

Picture = NDArray[np.uint8]
"""`(height, width, 4)`: RGBA, top row first."""

# Frames are sent to the driver in runs, so that its threads seldom wait. Large ones would only take more memory.
_MOST_FRAMES_A_RUN, _MOST_PIXELS_A_RUN = 3, 3_000_000
_RUNS_AHEAD = 2
_planner = lru_cache(2)(Planner)  # a server makes a renderer for each peer, and most are alike


class Patch(NamedTuple):
    """The part of a frame that may differ from the picture at rest."""

    pixels: Picture
    box: Box


class Renderer:
    """Raises MachineError if there is no OpenGL."""

    def __init__(self, look: Look, head: Head | None = None) -> None:
        """`head` is drawn in place of the look's. `rest` is then the picture of her at rest, with every FAP at 0."""
        self._look, self._background, self._backdrop = look, look.background_rgba(), look.backdrop()
        self._last: tuple[Floats, Patch] | None = None
        head = head or load_head(look.head)
        head.framed(look.framing)  # so that the lack of a body is not taken for damage
        try:
            self._planner = planner = _planner(head, look.framing, tuple(look.size), look.view, look.quality == "live")
        except (OSError, KeyError, ValueError) as error:
            raise InputError(f"The head {look.head} is damaged ({error}).") from None
        self._rasteriser: Rasteriser | None = on_gl_thread(self._set_up).result()
        self.rest = self._patch(self._begin([planner.rest]).result()[0]).pixels

    def draw(self, parameters: Floats) -> Picture:
        """One row of `parameters_of`. A body that gets FAPs alone is at rest. The caller may keep the picture."""
        if (last := self._last) is None or not np.array_equal(parameters, last[0]):
            self._last = last = np.array(parameters), next(self.patches([parameters]))
        return self._pasted(last[1])

    def draw_all(self, frames: Iterable[Floats]) -> Iterator[Picture]:
        return map(self._pasted, self.patches(frames))

    def patches(self, frames: Iterable[Floats]) -> Iterator[Patch]:
        """Each frame in turn. The next ones are being drawn while the caller deals with this one.

        A frame like the one before is not drawn again, so a patch may come twice and must not be changed.
        """
        alike = groupby((np.array(frame, np.float32) for frame in frames), np.ndarray.tobytes)
        held = ((self._planner.plan(first), 1 + len(others)) for _, (first, *others) in alike)
        begun: deque[tuple[Future[list[Samples]], tuple[int, ...]]] = deque()
        run_length = min(max(_MOST_PIXELS_A_RUN // prod(self._look.size), 1), _MOST_FRAMES_A_RUN)
        while (run := list(islice(held, run_length))) or begun:
            if run:
                plans, counts = zip(*run, strict=True)
                begun.append((self._begin(plans), counts))
            if not run or len(begun) > _RUNS_AHEAD:
                drawn, counts = begun.popleft()
                for samples, count in zip(drawn.result(), counts, strict=True):
                    yield from repeat(self._patch(samples), count)

    def close(self) -> None:
        """Frees its textures and buffers, once the frames that were begun are drawn. It cannot draw afterwards."""
        on_gl_thread(self._tear_down).result()

    def _begin(self, plans: Sequence[Plan]) -> "Future[list[Samples]]":
        if (rasteriser := self._rasteriser) is None:
            raise ValueError("This renderer is closed.")
        return on_gl_thread(partial(rasteriser.draw, plans))

    def _patch(self, samples: "Samples") -> Patch:
        box, coarse, fine = samples
        if coarse is None:
            pixels = _shrunk(fine[box])
        else:
            pixels = coarse
            for feature, large in fine.items():
                pixels[feature.slices_in(box)] = _shrunk(large)
        if not self._background[3]:
            # Over nothing, the colours at her edges come multiplied by their opacity.
            clear = Image.frombuffer("RGBa", pixels.shape[1::-1], pixels, "raw", "RGBa", 0, 1).convert("RGBA")
            behind = self._backdrop.crop(box) if self._backdrop else None
            pixels = np.asarray(Image.alpha_composite(behind, clear) if behind else clear)
        return Patch(pixels, box)

    def _pasted(self, patch: Patch) -> Picture:
        picture = self.rest.copy()
        picture[patch.box.slices_in()] = patch.pixels
        return picture

    def _set_up(self) -> "Rasteriser":
        from ttavs.render.rasteriser import Rasteriser

        return Rasteriser(self._planner, self._look.size, self._background)

    def _tear_down(self) -> None:
        self._rasteriser = self._last = None
        canvas().context.flush_commands()  # gloo only queues the deletion of what is dropped


def _shrunk(samples: Picture) -> Picture:
    large = Image.frombuffer("RGBX", samples.shape[1::-1], samples, "raw", "RGBX", 0, 1)
    return np.asarray(large.reduce(2))
