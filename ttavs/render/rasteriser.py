"""Carries out a frame's plan. All of this runs on the thread that has the OpenGL context."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from vispy import gloo
from vispy.gloo import gl

from ttavs.head.model import Floats
from ttavs.render.boxes import Box
from ttavs.render.planning import Plan, Planner
from ttavs.render.programs import Buffer, Made, Program
from ttavs.render.rig import shader_source
from ttavs.render.scene import Scene, uploaded
from ttavs.render.targets import Target


class Samples(NamedTuple):
    box: Box
    coarse: NDArray[np.uint8] | None
    fine: dict[Box, NDArray[np.uint8]]


class Rasteriser:
    def __init__(self, planner: Planner, size: tuple[int, int], background: tuple[float, ...]) -> None:
        self._camera, self._scene = planner.camera, Scene(planner.mesh, planner.fine_textures)
        self._fine_textures, self._coarse_textures = uploaded(planner.fine_textures), uploaded(planner.coarse_textures)
        self._coarse, *self._fine = (Target(size, samples, background) for samples in (1, 2, 2))
        self._smoother = _Smoother()

    def draw(self, plan: Plan) -> Samples:
        """Nothing is waited for until all is sent, as the driver's threads draw one box while the next is set up."""
        self._scene.show(plan.posed, self._camera)
        if plan.coarse:
            self._coarse.begin(plan.box)
            self._scene.draw(plan.coarse.drawing, self._coarse_textures)
        for target, (box, drawing) in zip(self._fine, plan.fine.items(), strict=False):
            target.begin(box)
            self._scene.draw(drawing, self._fine_textures)
        if plan.coarse:
            self._smoother.smooth(self._coarse, plan.coarse.outlines)
        fine = {box: target.read() for target, box in zip(self._fine, plan.fine, strict=False)}
        return Samples(plan.box, self._coarse.read() if plan.coarse else None, fine)


class _Smoother:
    def __init__(self) -> None:
        self._program = Program(shader_source("outline.vert"), shader_source("outline.frag"))
        self._places, self._other_ends = Buffer(), Buffer()
        self._copy, self._copy_size = Made(gloo.Texture2D((1, 1, 4), interpolation="nearest")), (1, 1)

    def smooth(self, target: Target, lines: Floats) -> None:
        """Blends the pixels that each line crosses, by the share of them that lies on either side."""
        target.activate()
        self._places.fill(lines)
        self._other_ends.fill(lines[:, ::-1])
        buffers = {"place": self._places, "other_end": self._other_ends, "picture": self._copy}
        self._program.use({**buffers, "size": target.size, "corner": target.box[:2]}, {})
        if self._copy_size != target.size:
            self._copy_size = target.size
            gl.glTexImage2D(gl.GL_TEXTURE_2D, 0, gl.GL_RGBA, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, target.size[::-1])
        gl.glCopyTexSubImage2D(gl.GL_TEXTURE_2D, 0, 0, 0, 0, 0, *target.size)
        gl.glViewport(0, 0, *target.size)
        gl.glEnable(gl.GL_DEPTH_TEST)
        gl.glDepthMask(False)
        gl.glDrawArrays(gl.GL_LINES, 0, 2 * len(lines))
        gl.glDepthMask(True)
