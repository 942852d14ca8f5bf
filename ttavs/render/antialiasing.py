"""Smooths a drawn picture along its outlines, which in software is far quicker than more samples."""

from vispy import gloo
from vispy.gloo import gl

from ttavs.head.model import Floats
from ttavs.render.programs import Attribute, Made, Program
from ttavs.render.rig import outline_shaders


class OutlineSmoother:
    def __init__(self) -> None:
        self._program = Program(*outline_shaders())
        self._ends, self._other_ends = Attribute("line_end"), Attribute("other_end")
        self._copy, self._copy_size = Made(gloo.Texture2D((1, 1, 4), interpolation="nearest")), (1, 1)

    def smooth(self, lines: Floats, size: tuple[int, int], corner: tuple[int, ...] = (0, 0)) -> None:
        """Blends the pixels that each line crosses, by the share of them that lies on either side.

        The current framebuffer has that `size`, and begins at `corner` in the lines' pixels.
        """
        self._ends.send(lines.reshape(-1, 3))
        self._other_ends.send(lines[:, ::-1].reshape(-1, 3))
        self._program.use({"picture": self._copy, "size": size, "corner": corner})
        if self._copy_size != size:
            self._copy_size = size
            gl.glTexImage2D(gl.GL_TEXTURE_2D, 0, gl.GL_RGBA, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, size[::-1])
        gl.glCopyTexSubImage2D(gl.GL_TEXTURE_2D, 0, 0, 0, 0, 0, *size)
        gl.glViewport(0, 0, *size)
        gl.glEnable(gl.GL_DEPTH_TEST)
        gl.glDepthMask(False)
        gl.glDrawArrays(gl.GL_LINES, 0, 2 * len(lines))
        gl.glDepthMask(True)
        gl.glDisable(gl.GL_DEPTH_TEST)
