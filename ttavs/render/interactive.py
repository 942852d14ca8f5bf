"""Draws a head into a window's framebuffer, from a camera that may move in every frame."""

import numpy as np

from ttavs.head.model import Floats, Head
from ttavs.render.camera import Camera
from ttavs.render.culling import Culler, Projected
from ttavs.render.mesh import Mesh
from ttavs.render.scene import Scene, uploaded
from ttavs.render.textures import whole_textures


class InteractiveScene:
    """It is made and drawn with the window's context current."""

    def __init__(self, head: Head) -> None:
        self._mesh = Mesh(head)
        textures = whole_textures(self._mesh)
        self._culler = Culler(self._mesh, textures, is_exact=True)
        self._scene, self._textures = Scene(self._mesh, textures), uploaded(textures)

    def draw(self, faps: Floats, camera: Camera, zone_of: str | None = None) -> None:
        """`zone_of` is a feature point whose influence zone is laid over the head."""
        posed = self._mesh.pose(faps)
        self._places, self._camera = camera.places(self._mesh, posed), camera
        steps = self._culler.steps(Projected(self._mesh, self._places).is_facing, posed.creases_shown)
        self._scene.show(posed, camera)
        self._scene.draw(self._culler.drawing(steps, np.ones(len(steps), bool)), self._textures)
        if zone_of:
            self._scene.draw_zone(zone_of)

    def seen_points(self) -> dict[str, Floats]:
        """Where each feature point that faces the camera was last drawn, in the camera's pixels."""
        head, towards_camera = self._mesh.head, self._camera.uniforms["view_turn"][:, 2]
        middle = *head.framing.centre[:2], head.pivot[2]
        facing = (name for name in head.points if (head.rest_points[name] - middle) @ towards_camera > 0)
        return {name: self._places[:2, self._mesh.points[name]] for name in facing}
