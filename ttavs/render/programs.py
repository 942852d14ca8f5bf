"""Runs gloo's objects with vispy's plain GL calls.

gloo sends a program's whole state through its command queue for every draw, which takes a sixth of a live frame and
holds the interpreter's lock. Here gloo makes and frees the objects, and a draw sends only what has changed.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from vispy import gloo
from vispy.gloo import gl
from vispy.gloo.globject import GLObject
from vispy.gloo.program import FragmentShader, VertexShader

from ttavs.head.model import Floats

_UNIFORM_SETTERS: dict[int, Callable[[int, Any], None]] = {
    gl.GL_FLOAT: lambda place, value: gl.glUniform1f(place, value),
    gl.GL_FLOAT_VEC2: lambda place, value: gl.glUniform2f(place, *value),
    gl.GL_FLOAT_VEC3: lambda place, value: gl.glUniform3f(place, *value),
    gl.GL_FLOAT_VEC4: lambda place, value: gl.glUniform4f(place, *value),
    gl.GL_FLOAT_MAT3: lambda place, value: gl.glUniformMatrix3fv(place, 1, False, np.asarray(value, np.float32)),
    gl.GL_FLOAT_MAT4: lambda place, value: gl.glUniformMatrix4fv(place, 1, False, np.asarray(value, np.float32)),
}
# Each has the same place in every program, so that its buffer is attached once for all of them.
_ATTRIBUTES = (
    *("position", "normal", "turn", "uv", "color", "tangent", "gloss", "shading", "tint", "weight"),
    *("line_end", "other_end"),
)


class Made:
    """A gloo object that exists in the current context. It is freed at the next flush after it has been dropped."""

    def __init__(self, owner: Any) -> None:
        context = gloo.get_current_canvas().context
        context.glir.associate(owner.glir)
        context.flush_commands()
        self.owner, self.glir = owner, context.shared.parser.get_object(owner.id)
        self.handle: int = self.glir.handle


class Attribute(Made):
    def __init__(self, name: str, values: Floats | None = None) -> None:
        super().__init__(gloo.VertexBuffer())
        self._place, self._floats = _ATTRIBUTES.index(name), 0
        if values is not None:
            self.send(values)

    def send(self, values: Floats) -> None:
        """`(vertices, floats)`, or one float a vertex. It is attached too."""
        self._floats = values.shape[1] if values.ndim > 1 else 1
        self.attach()
        gl.glBufferData(gl.GL_ARRAY_BUFFER, values, gl.GL_DYNAMIC_DRAW)

    def attach(self) -> None:
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self.handle)
        gl.glEnableVertexAttribArray(self._place)
        gl.glVertexAttribPointer(self._place, self._floats, gl.GL_FLOAT, False, 0, 0)


class _UnlinkedProgram(GLObject):
    _GLIR_TYPE = "Program"


class Program(Made):
    def __init__(self, vertex: str, fragment: str) -> None:
        super().__init__(_UnlinkedProgram())
        shaders = [Made(VertexShader(vertex)), Made(FragmentShader(fragment))]
        for shader in shaders:
            self.glir.attach(shader.owner.id)
        for place, name in enumerate(_ATTRIBUTES):
            gl.glBindAttribLocation(self.handle, place, name)
        self.glir.link_program()
        self.glir.activate()
        self._uniforms: list[tuple[str, int, Callable[[int, Any], None]]] = []
        self._samplers: list[str] = []
        self._sent: dict[str, Any] = {}
        for index in range(gl.glGetProgramParameter(self.handle, gl.GL_ACTIVE_UNIFORMS)):
            name, _, kind = gl.glGetActiveUniform(self.handle, index)
            place = gl.glGetUniformLocation(self.handle, name)
            if kind == gl.GL_SAMPLER_2D:
                gl.glUniform1i(place, len(self._samplers))
                self._samplers.append(name)
            elif place >= 0:  # a driver may list uniforms of its own
                self._uniforms.append((name, place, _UNIFORM_SETTERS[kind]))

    def use(self, uniforms: Mapping[str, Any]) -> None:
        """A value is sent only if it is not the very object that was sent last."""
        self.glir.activate()
        for name, place, send in self._uniforms:
            if uniforms[name] is not self._sent.get(name):
                self._sent[name] = uniforms[name]
                send(place, uniforms[name])
        for unit, name in enumerate(self._samplers):
            gl.glActiveTexture(gl.GL_TEXTURE0 + unit)
            gl.glBindTexture(gl.GL_TEXTURE_2D, uniforms[name].handle)


def switch(capability: int, is_on: bool) -> None:
    (gl.glEnable if is_on else gl.glDisable)(capability)
