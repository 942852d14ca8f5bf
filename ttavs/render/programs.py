"""Runs gloo's objects with vispy's plain GL calls.

gloo sends a program's whole state through its command queue for every draw, which takes a sixth of a live frame and
holds the interpreter's lock. Here gloo makes and frees the objects, and a draw sends only what has changed.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from vispy import gloo
from vispy.gloo import gl

_UNIFORM_SETTERS: dict[str, Callable[[int, Any], None]] = {
    "float": lambda place, value: gl.glUniform1f(place, value),
    "vec2": lambda place, value: gl.glUniform2f(place, *value),
    "vec3": lambda place, value: gl.glUniform3f(place, *value),
    "vec4": lambda place, value: gl.glUniform4f(place, *value),
    "mat3": lambda place, value: gl.glUniformMatrix3fv(place, 1, False, np.asarray(value, np.float32)),
    "mat4": lambda place, value: gl.glUniformMatrix4fv(place, 1, False, np.asarray(value, np.float32)),
}
_FLOATS = {"float": 1, "vec2": 2, "vec3": 3, "vec4": 4}


class Made:
    """A gloo object that exists in the current context. It is freed at the next flush after it has been dropped."""

    def __init__(self, owner: Any) -> None:
        context = gloo.get_current_canvas().context
        context.glir.associate(owner.glir)
        context.flush_commands()
        self.owner, self.glir = owner, context.shared.parser.get_object(owner.id)
        self.handle: int = self.glir.handle


class Buffer(Made):
    def __init__(self, values: np.ndarray | None = None, target: int = gl.GL_ARRAY_BUFFER) -> None:
        super().__init__(gloo.VertexBuffer())
        self._target = target
        if values is not None:
            self.fill(values)

    def fill(self, values: np.ndarray) -> None:
        """It is left bound."""
        gl.glBindBuffer(self._target, self.handle)
        gl.glBufferData(self._target, values, gl.GL_DYNAMIC_DRAW)


class Program(Made):
    def __init__(self, vertex: str, fragment: str) -> None:
        super().__init__(gloo.Program(vertex, fragment))
        self.glir.activate()
        self._attributes: list[tuple[str, int, int]] = []
        self._uniforms: list[tuple[str, int, Callable[[int, Any], None]]] = []
        self._samplers: list[str] = []
        self._sent: dict[str, Any] = {}
        for kind, type_, name in self.owner.variables:
            if kind == "attribute" and (place := gl.glGetAttribLocation(self.handle, name)) >= 0:
                self._attributes.append((name, place, _FLOATS[type_]))
            elif kind == "uniform" and (place := gl.glGetUniformLocation(self.handle, name)) >= 0:
                if type_ == "sampler2D":
                    gl.glUniform1i(place, len(self._samplers))
                    self._samplers.append(name)
                else:
                    self._uniforms.append((name, place, _UNIFORM_SETTERS[type_]))

    def use(self, values: Mapping[str, Any], bound: dict[int, Buffer]) -> None:
        """`values` holds its variables by name. `bound` remembers the attributes' buffers from one use to the next."""
        self.glir.activate()
        for name, place, send in self._uniforms:
            if values[name] is not self._sent.get(name):
                self._sent[name] = values[name]
                send(place, values[name])
        for unit, name in enumerate(self._samplers):
            gl.glActiveTexture(gl.GL_TEXTURE0 + unit)
            gl.glBindTexture(gl.GL_TEXTURE_2D, values[name].handle)
        for name, place, floats in self._attributes:
            if place not in bound:
                gl.glEnableVertexAttribArray(place)
            if values[name] is not bound.get(place):
                bound[place] = values[name]
                gl.glBindBuffer(gl.GL_ARRAY_BUFFER, values[name].handle)
                gl.glVertexAttribPointer(place, floats, gl.GL_FLOAT, False, 0, 0)


def switch(capability: int, is_on: bool) -> None:
    (gl.glEnable if is_on else gl.glDisable)(capability)
