"""A head's mesh in OpenGL, drawn into whatever framebuffer is current."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from vispy import gloo
from vispy.gloo import gl

from ttavs.render.camera import Camera
from ttavs.render.culling import Call, Drawing
from ttavs.render.mesh import Mesh, Posed
from ttavs.render.programs import Buffer, Made, Program, switch
from ttavs.render.rig import shader_pair
from ttavs.render.skin import colours_at
from ttavs.render.textures import Textures


def uploaded(textures: Textures) -> dict[bytes, Made]:
    return {image: Made(gloo.Texture2D(texels, interpolation=how)) for image, (texels, how) in textures.items()}


class Scene:
    def __init__(self, mesh: Mesh, textures: Textures) -> None:
        self._mesh, self._triangles = mesh, Buffer(target=gl.GL_ELEMENT_ARRAY_BUFFER)
        self._programs: dict[str, Program] = {}
        self._lids: Mapping[str, tuple[float, ...]] = {}
        # Every shader's variables, by name.
        self._values: dict[str, Any] = {name: Buffer(values) for name, values in mesh.attributes.items()}
        self._values |= {"position": Buffer(), "normal": Buffer(), "weight": Buffer(), "pivot": mesh.head.pivot}
        self._values["mouth_width"] = 1024 * mesh.head.fapu["MW"] if mesh.head.points else 0
        skins = [part for part in mesh.head.parts.values() if part.shader == "skin"]
        tints = {part.name: colours_at(textures[part.images["albedo"]].texels, part.attributes["uv"]) for part in skins}
        self._values["tint"] = Buffer(mesh.joined(tints, (3,)))

    def show(self, posed: Posed, camera: Camera) -> None:
        """Makes this the pose that is drawn."""
        gloo.get_current_canvas().context.flush_commands()  # what gloo has queued comes first
        self._values["position"].fill(posed.positions)
        self._values["normal"].fill(posed.normals)
        self._values |= {**posed.uniforms, **camera.uniforms}
        self._lids = posed.lids
        gl.glFrontFace(gl.GL_CW if camera.is_upside_down else gl.GL_CCW)

    def draw(self, drawing: Drawing, textures: Mapping[bytes, Made]) -> None:
        for shader in {call.shader for call in drawing.calls} - self._programs.keys():
            self._programs[shader] = Program(*shader_pair(shader))
        self._triangles.fill(drawing.triangles)
        gl.glEnable(gl.GL_DEPTH_TEST)
        gl.glBlendFuncSeparate(gl.GL_SRC_ALPHA, gl.GL_ONE_MINUS_SRC_ALPHA, gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA)
        bound: dict[int, Buffer] = {}
        state, offset = None, 0
        for part, shader, count in drawing.calls:
            if state != (state := (part.is_two_sided, part.is_translucent)):
                _set_state(*state)
            self._values |= {name: textures[image] for name, image in part.images.items()}
            self._values |= {"lid": self._lids.get(str(part.eye)), "is_translucent": part.is_translucent}
            self._programs[shader].use(self._values, bound)
            gl.glDrawElements(gl.GL_TRIANGLES, 3 * count, gl.GL_UNSIGNED_INT, offset)
            offset += 3 * count * drawing.triangles.itemsize
        _set_state(is_two_sided=True, is_translucent=False)
        gl.glDisable(gl.GL_DEPTH_TEST)
        gl.check_error("drawing the head")

    def draw_zone(self, point: str) -> None:
        """Lays a feature point's influence zone over the head that has just been drawn."""
        mesh, weights = self._mesh, self._mesh.head.zone(point)
        self._values["weight"].fill(mesh.joined(weights, ()))
        for part in (mesh.head.parts[name] for name in weights):
            call = Call(replace(part, images={}, is_translucent=True), "zone", len(part.triangles))
            self.draw(Drawing([call], part.triangles.astype(np.uint32) + mesh.vertices[part.name].start), {})


def _set_state(is_two_sided: bool, is_translucent: bool) -> None:
    switch(gl.GL_CULL_FACE, not is_two_sided)
    switch(gl.GL_BLEND, is_translucent)
    gl.glDepthMask(not is_translucent)
