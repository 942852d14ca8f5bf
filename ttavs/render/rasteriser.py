"""Carries out a frame's plan. All of this runs on the thread that has the OpenGL context."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from vispy import gloo
from vispy.gloo import gl

from ttavs.head.model import Floats
from ttavs.render.boxes import Box
from ttavs.render.planning import Plan, Planner
from ttavs.render.programs import Attribute, Made, Program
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
        self._new_target = partial(Target, size, background=background)
        self._targets: list[tuple[Target, ...]] = []  # for each frame of a run: one coarse, and two fine
        self._smoother = _Smoother()

    def draw(self, plans: Sequence[Plan]) -> list[Samples]:
        """Nothing is waited for until all is sent, as the driver's threads draw one box while the next is set up."""
        while len(self._targets) < len(plans):
            self._targets.append(tuple(map(self._new_target, (1, 2, 2))))
        frames = list(zip(plans, self._targets, strict=False))
        for plan, (coarse, *fine) in frames:
            self._scene.show(plan.posed, self._camera)
            if plan.coarse:
                coarse.begin(plan.box)
                self._scene.draw(plan.coarse.drawing, self._coarse_textures)
            for target, (box, drawing) in zip(fine, plan.fine.items(), strict=False):
                target.begin(box)
                self._scene.draw(drawing, self._fine_textures)
        for plan, (coarse, *_) in frames:
            if plan.coarse:
                self._smoother.smooth(coarse, plan.coarse.outlines)
        return [
            Samples(
                plan.box,
                coarse.read() if plan.coarse else None,
                dict(zip(plan.fine, map(Target.read, fine), strict=False)),
            )
            for plan, (coarse, *fine) in frames
        ]


class _Smoother:
    def __init__(self) -> None:
        self._program = Program(shader_source("outline.vert"), shader_source("outline.frag"))
        self._ends, self._other_ends = Attribute("line_end"), Attribute("other_end")
        self._copy, self._copy_size = Made(gloo.Texture2D((1, 1, 4), interpolation="nearest")), (1, 1)

    def smooth(self, target: Target, lines: Floats) -> None:
        """Blends the pixels that each line crosses, by the share of them that lies on either side."""
        target.activate()
        self._ends.send(lines.reshape(-1, 3))
        self._other_ends.send(lines[:, ::-1].reshape(-1, 3))
        self._program.use({"picture": self._copy, "size": target.size, "corner": target.box[:2]})
        if self._copy_size != target.size:
            self._copy_size = target.size
            gl.glTexImage2D(gl.GL_TEXTURE_2D, 0, gl.GL_RGBA, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, target.size[::-1])
        gl.glCopyTexSubImage2D(gl.GL_TEXTURE_2D, 0, 0, 0, 0, 0, *target.size)
        gl.glViewport(0, 0, *target.size)
        gl.glEnable(gl.GL_DEPTH_TEST)
        gl.glDepthMask(False)
        gl.glDrawArrays(gl.GL_LINES, 0, 2 * len(lines))
        gl.glDepthMask(True)
