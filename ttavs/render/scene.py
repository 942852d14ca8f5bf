"""A head's mesh in OpenGL, drawn into whatever framebuffer is current."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from vispy import gloo
from vispy.gloo import gl

from ttavs.head.model import Part
from ttavs.render.camera import Camera
from ttavs.render.culling import Call, Drawing
from ttavs.render.mesh import Mesh, Posed
from ttavs.render.programs import Attribute, Made, Program, switch
from ttavs.render.rig import features_of, shader_pair
from ttavs.render.skin import colours_at, without_grain
from ttavs.render.textures import Textures

Uploaded = dict[tuple[Part, str], Made]


def uploaded(textures: Textures) -> Uploaded:
    return {key: Made(gloo.Texture2D(texels, interpolation=how)) for key, (texels, how) in textures.items()}


class Scene:
    def __init__(self, mesh: Mesh, textures: Textures) -> None:
        self._mesh, self._triangles = mesh, Made(gloo.IndexBuffer())
        self._state = True, False  # as a context begins, and as each drawing leaves it
        self._programs: dict[tuple[str, tuple[str, ...]], Program] = {}
        self._lids: Mapping[str, tuple[float, ...]] = {}
        self._uniforms: dict[str, Any] = {"pivot": mesh.head.pivot}
        self._uniforms["mouth_width"] = 1024 * mesh.head.fapu["MW"] if mesh.head.points else 0
        tints = np.zeros_like(mesh.positions)
        for batch in (batch for batch in mesh.batches if batch.like.shader == "skin"):
            own = mesh.triangles[batch.triangles]
            tints[own] = colours_at(without_grain(textures[batch.like, "albedo"].texels), mesh.attributes["uv"][own])
        self._fixed = {name: Attribute(name, values) for name, values in {**mesh.attributes, "tint": tints}.items()}
        self._positions, self._normals, self._weights = map(Attribute, ("position", "normal", "weight"))

    def show(self, posed: Posed, camera: Camera) -> None:
        """Makes this the pose that is drawn."""
        gloo.get_current_canvas().context.flush_commands()  # what gloo has queued comes first
        for attribute in self._fixed.values():
            attribute.attach()
        self._positions.send(posed.positions)
        self._normals.send(posed.normals)
        if posed.tangents is not None:
            self._fixed["tangent"].send(posed.tangents)
        self._uniforms |= {**posed.uniforms, **camera.uniforms}
        self._lids = posed.lids
        gl.glFrontFace(gl.GL_CW if camera.is_upside_down else gl.GL_CCW)
        gl.glBlendFuncSeparate(gl.GL_SRC_ALPHA, gl.GL_ONE_MINUS_SRC_ALPHA, gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA)

    def draw(self, drawing: Drawing, textures: Uploaded) -> None:
        programs = [(call.shader, features_of(call.like)) for call in drawing.calls]
        for program in {*programs} - self._programs.keys():
            self._programs[program] = Program(*shader_pair(*program))
        gl.glBindBuffer(gl.GL_ELEMENT_ARRAY_BUFFER, self._triangles.handle)
        gl.glBufferData(gl.GL_ELEMENT_ARRAY_BUFFER, drawing.triangles, gl.GL_DYNAMIC_DRAW)
        gl.glEnable(gl.GL_DEPTH_TEST)
        offset = 0
        for (part, _, count), program in zip(drawing.calls, programs, strict=True):
            self._set_state(part.is_two_sided, part.is_translucent)
            self._uniforms |= {name: textures[part, name] for name in part.images}
            self._uniforms |= {"lid": self._lids.get(str(part.eye)), "is_translucent": part.is_translucent}
            self._programs[program].use(self._uniforms)
            gl.glDrawElements(gl.GL_TRIANGLES, 3 * count, gl.GL_UNSIGNED_INT, offset)
            offset += 3 * count * drawing.triangles.itemsize
        self._set_state(is_two_sided=True, is_translucent=False)
        gl.glDisable(gl.GL_DEPTH_TEST)
        gl.check_error("drawing the head")

    def draw_zone(self, point: str) -> None:
        """Lays a feature point's influence zone over the head that has just been drawn."""
        mesh, weights = self._mesh, self._mesh.head.zone(point)
        self._weights.send(mesh.joined(weights, ()))
        for part in (mesh.head.parts[name] for name in weights):
            call = Call(replace(part, images={}, is_translucent=True), "zone", len(part.triangles))
            self.draw(Drawing([call], part.triangles.astype(np.uint32) + mesh.vertices[part.name].start), {})

    def _set_state(self, is_two_sided: bool, is_translucent: bool) -> None:
        if is_two_sided != self._state[0]:
            switch(gl.GL_CULL_FACE, not is_two_sided)
        if is_translucent != self._state[1]:
            switch(gl.GL_BLEND, is_translucent)
            gl.glDepthMask(not is_translucent)
        self._state = is_two_sided, is_translucent
