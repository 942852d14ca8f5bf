"""Draws frames without a window, anti-aliased by drawing at twice the size.

The whole picture is drawn once. After that a frame is only the box round what can move, pasted over it.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ttavs.errors import InputError
from ttavs.head import load_head
from ttavs.head.model import Head
from ttavs.mpeg4 import FAP_COUNT
from ttavs.render.context import canvas, on_gl_thread
from ttavs.render.look import VIEW_TURNS_DEGREES, Look

if TYPE_CHECKING:
    from ttavs.render.scene import Posed

Picture = NDArray[np.uint8]
"""`(height, width, 4)`: RGBA, top row first."""
Box = NDArray[np.int_]
"""`(2, 2)`: the least and the greatest x and y, in pixels from the bottom left."""

_OVERSAMPLING = 2
_FRAMES_AHEAD = 3
_MARGINS = 0.04, 0.15  # round the head at rest, as shares of its width: for talking, and for gestures


class Renderer:
    """Raises MachineError if there is no OpenGL."""

    def __init__(self, look: Look, head: Head | None = None) -> None:
        """`head` is drawn in place of the look's."""
        self._look, self._head = look, head or load_head(look.head)
        self._background, self._backdrop = look.background_rgba(), look.backdrop()
        self._last: tuple[NDArray[np.floating], Future[bytes], Box] | None = None
        on_gl_thread(self._set_up).result()
        rest, whole = self._scene.pose(np.zeros(FAP_COUNT, np.float32)), np.array([(0, 0), look.size])
        least = self._box_round(rest)
        margins = (round(share * (least[1, 0] - least[0, 0])) * np.array([[-1], [1]]) for share in _MARGINS)
        self._boxes = [*(np.clip(least + margin, 0, look.size) for margin in margins), whole]
        self._rest = self._shrunk(on_gl_thread(partial(self._draw, rest, whole)).result(), whole)

    def draw(self, faps: NDArray[np.floating]) -> Picture:
        """One frame of 68 FAPs."""
        return self._finish(*self._begin(faps))

    def draw_all(self, frames: Iterable[NDArray[np.floating]]) -> Iterator[Picture]:
        """Each frame in turn. The next ones are being drawn while the caller deals with this one."""
        begun: deque[tuple[Future[bytes], Box]] = deque()
        for faps in frames:
            begun.append(self._begin(faps))
            if len(begun) > _FRAMES_AHEAD:
                yield self._finish(*begun.popleft())
        yield from (self._finish(*each) for each in begun)

    def close(self) -> None:
        """Frees its textures and buffers, once the frames that were begun are drawn. It cannot draw afterwards."""
        on_gl_thread(self._tear_down).result()

    def _begin(self, faps: NDArray[np.floating]) -> tuple[Future[bytes], Box]:
        """A face that has not moved is not drawn again."""
        if self._last is None or not np.array_equal(faps, self._last[0]):
            posed = self._scene.pose(np.array(faps, np.float32))
            low, high = self._box_round(posed)
            box = next(box for box in self._boxes if (box[0] <= low).all() and (high <= box[1]).all())
            self._last = faps.copy(), on_gl_thread(partial(self._draw, posed, box)), box
        return self._last[1:]

    def _finish(self, pixels: Future[bytes], box: Box) -> Picture:
        picture, ((left, bottom), (right, top)) = self._rest.copy(), box
        picture[::-1][bottom:top, left:right] = self._shrunk(pixels.result(), box)[::-1]
        if self._background[3]:
            return picture
        # Over nothing, the colours at her edges come multiplied by their opacity.
        clear = Image.frombuffer("RGBa", picture.shape[1::-1], picture, "raw", "RGBa", 0, 1).convert("RGBA")
        return np.asarray(Image.alpha_composite(self._backdrop, clear) if self._backdrop else clear)

    def _box_round(self, posed: "Posed") -> Box:
        size = np.array(self._look.size)
        low, high = (self._scene.moving_box(posed) + 1) / 2 * size
        return np.array([np.clip(low - 1, 0, size - 1), np.clip(high + 2, 1, size)], int)

    @staticmethod
    def _shrunk(pixels: bytes, box: Box) -> Picture:
        width, height = _OVERSAMPLING * (box[1] - box[0])
        large = Image.frombuffer("RGBX", (width, height), pixels, "raw", "RGBX", 0, -1)
        return np.asarray(large.reduce(_OVERSAMPLING))

    def _set_up(self) -> None:
        from vispy import gloo

        from ttavs.render.scene import Scene

        width, height = (side * _OVERSAMPLING for side in self._look.size)
        try:
            self._scene = Scene(self._head)
        except (OSError, KeyError, ValueError) as error:
            raise InputError(f"The head {self._look.head} is damaged ({error}).") from None
        self._scene.aim(width / height, VIEW_TURNS_DEGREES[self._look.view])
        self._scene.sample_for(height)
        self._buffers: dict[tuple[int, ...], gloo.FrameBuffer] = {}

    def _tear_down(self) -> None:
        for name in ("_scene", "_buffers", "_last", "_rest"):
            vars(self).pop(name, None)
        canvas().context.flush_commands()  # gloo only queues the deletion of what is dropped

    def _draw(self, posed: "Posed", box: Box) -> bytes:
        from vispy import gloo

        (left, bottom), (width, height) = (_OVERSAMPLING * np.array([box[0], box[1] - box[0]])).tolist()
        if (width, height) not in self._buffers:
            self._buffers[width, height] = gloo.FrameBuffer(
                gloo.Texture2D((height, width, 4)), gloo.RenderBuffer((height, width), "depth")
            )
        with self._buffers[width, height]:
            gloo.set_viewport(-left, -bottom, *(side * _OVERSAMPLING for side in self._look.size))
            gloo.clear(color=self._background, depth=True)
            self._scene.draw(posed)
            canvas().context.flush_commands()
            return bytes(gloo.gl.glReadPixels(0, 0, width, height, gloo.gl.GL_RGBA, gloo.gl.GL_UNSIGNED_BYTE))
