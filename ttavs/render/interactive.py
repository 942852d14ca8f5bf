"""Draws a head into a window's framebuffer, from a camera that may move in every frame."""

import numpy as np

from ttavs.head.model import Floats, Head
from ttavs.render.antialiasing import OutlineSmoother
from ttavs.render.camera import Camera
from ttavs.render.culling import UNDRAWN, Culler, Projected
from ttavs.render.mesh import Mesh
from ttavs.render.outlines import Outlines
from ttavs.render.scene import Scene, Uploaded, uploaded
from ttavs.render.textures import shrunk_textures, whole_textures

_DETAILED_PIXELS_PER_METRE = 2500  # with fewer, single hairs and pores would sparkle


class InteractiveScene:
    """It is made and drawn with the window's context current."""

    def __init__(self, head: Head) -> None:
        self._mesh = Mesh(head)
        self._whole = textures = whole_textures(self._mesh)
        self._culler = Culler(self._mesh, textures, is_exact=True)
        self._scene, self._textures = Scene(self._mesh, textures), uploaded(textures)
        self._shrunk: dict[int, Uploaded] = {}  # by half octave of the picture's scale
        self._outlines, self._smoother = Outlines(self._mesh), OutlineSmoother()

    def draw(self, parameters: Floats, camera: Camera, size: tuple[int, int], zone_of: str | None = None) -> None:
        """`size` is the framebuffer's. `zone_of` is a feature point whose influence zone is laid over the head."""
        posed = self._mesh.pose(parameters)
        camera = camera.carrying(posed.chest)
        self._places, self._camera = camera.places(self._mesh, posed), camera
        is_facing = Projected(self._mesh, self._places).is_facing
        steps, (wider, higher) = self._culler.steps(is_facing, posed.creases_shown), np.divide(size, camera.size)
        samples = self._places * np.array([[wider], [-higher], [1]], np.float32)
        samples[1] += size[1]  # OpenGL counts rows from the bottom
        textures = self._textures_for(samples, higher * camera.pixels_per_metre)
        self._scene.show(posed, camera)
        self._scene.draw(self._culler.drawing(steps, np.ones(len(steps), bool)), textures)
        if zone_of:
            self._scene.draw_zone(zone_of)
        self._smoother.smooth(self._outlines.lines(samples, is_facing, steps != UNDRAWN), size)

    def seen_points(self) -> dict[str, Floats]:
        """Where each feature point that faces the camera was last drawn, in the camera's pixels."""
        head, towards_camera = self._mesh.head, self._camera.uniforms["view_turn"][:, 2]
        height = head.rest_points["2.2"][1] if head.body else head.framing.centre[1]  # a body's frame is far lower
        middle = head.framing.centre[0], height, head.pivot[2]
        facing = (name for name in head.points if (head.rest_points[name] - middle) @ towards_camera > 0)
        return {name: self._places[:2, self._mesh.points[name]] for name in facing}

    def _textures_for(self, samples: Floats, pixels_per_metre: float) -> Uploaded:
        if pixels_per_metre >= _DETAILED_PIXELS_PER_METRE:
            return self._textures
        if (level := round(2 * np.log2(pixels_per_metre))) not in self._shrunk:
            self._shrunk[level] = uploaded(shrunk_textures(self._mesh, self._whole, samples))
        return self._shrunk[level]
