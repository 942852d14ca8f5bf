"""Carries out a frame's plan. All of this runs on the thread that has the OpenGL context."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ttavs.render.antialiasing import OutlineSmoother
from ttavs.render.boxes import Box
from ttavs.render.planning import Plan, Planner
from ttavs.render.scene import Scene, uploaded
from ttavs.render.targets import Target


class Samples(NamedTuple):
    box: Box
    coarse: NDArray[np.uint8] | None
    fine: dict[Box, NDArray[np.uint8]]


class Rasteriser:
    def __init__(self, planner: Planner, size: tuple[int, int], background: tuple[float, ...]) -> None:
        self._scene = Scene(planner.mesh, planner.fine_textures)
        self._fine_textures, self._coarse_textures = uploaded(planner.fine_textures), uploaded(planner.coarse_textures)
        self._new_target = partial(Target, size, background=background)
        self._targets: list[tuple[Target, ...]] = []  # for each frame of a run: one coarse, and two fine
        self._smoother = OutlineSmoother()

    def draw(self, plans: Sequence[Plan]) -> list[Samples]:
        """Nothing is waited for until all is sent, as the driver's threads draw one box while the next is set up."""
        while len(self._targets) < len(plans):
            self._targets.append(tuple(map(self._new_target, (1, 2, 2))))
        frames = list(zip(plans, self._targets, strict=False))
        for plan, (coarse, *fine) in frames:
            self._scene.show(plan.posed, plan.camera)
            if plan.coarse:
                coarse.begin(plan.box)
                self._scene.draw(plan.coarse.drawing, self._coarse_textures)
            for target, (box, drawing) in zip(fine, plan.fine.items(), strict=False):
                target.begin(box)
                self._scene.draw(drawing, self._fine_textures)
        for plan, (coarse, *_) in frames:
            if plan.coarse:
                coarse.activate()
                self._smoother.smooth(plan.coarse.outlines, coarse.size, coarse.box[:2])
        return [
            Samples(
                plan.box,
                coarse.read() if plan.coarse else None,
                dict(zip(plan.fine, map(Target.read, fine), strict=False)),
            )
            for plan, (coarse, *fine) in frames
        ]
