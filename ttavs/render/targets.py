"""A framebuffer that holds one box of the picture."""

from ctypes import c_int, c_uint, c_void_p
from functools import cache
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vispy import gloo
from vispy.gloo import gl
from vispy.gloo.gl import gl2

from ttavs.render.boxes import Box
from ttavs.render.programs import Made

_SIZE_STEPS = 48  # in the picture's height; a box that changes by less from frame to frame keeps its framebuffer


class Target:
    def __init__(self, picture_size: tuple[int, int], samples: int, background: tuple[float, ...]) -> None:
        """`samples` is how many lie along the side of a pixel."""
        self._picture_size, self._samples, self._background = picture_size, samples, background
        self._buffers: dict[tuple[int, int], Made] = {}

    def begin(self, box: Box) -> None:
        """Clears it. What is drawn next is drawn as if on the whole picture."""
        step = ceil(self._picture_size[1] / _SIZE_STEPS)
        width, height = (self._samples * ceil(side / step) * step for side in box.size)
        self.box, self.size = box, (width, height)
        if self.size not in self._buffers:
            self._buffers[self.size] = Made(
                gloo.FrameBuffer(gloo.Texture2D((height, width, 4)), gloo.RenderBuffer((height, width), "depth"))
            )
        self.activate()
        viewport = -box.left, -box.top, *self._picture_size
        gl.glViewport(*(self._samples * each for each in viewport))
        gl.glClearColor(*self._background)
        gl.glClear(gl.GL_COLOR_BUFFER_BIT | gl.GL_DEPTH_BUFFER_BIT)

    def activate(self) -> None:
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, self._buffers[self.size].handle)

    def read(self) -> NDArray[np.uint8]:
        """The box's RGBA samples, as `(rows, columns, 4)`."""
        width, height = (self._samples * side for side in self.box.size)
        samples = np.empty((height, width, 4), np.uint8)
        self.activate()
        _read_pixels()(0, 0, width, height, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, samples.ctypes.data)
        return samples


@cache
def _read_pixels() -> Any:
    """vispy's wrapper clears a buffer of its own and then copies it, which takes longer than the reading."""
    return gl2._get_gl_func("glReadPixels", None, (*[c_int] * 4, c_uint, c_uint, c_void_p))
