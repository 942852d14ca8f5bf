"""What the vispy renderer and the browser player share: shaders, and the points that shade the eyes."""

from importlib.resources import files

LID_POINTS = {"l": ("3.11", "3.1", "3.7"), "r": ("3.8", "3.2", "3.12")}
_FRAGMENT_SHADERS = {"mouth": "plain", "cloth": "plain", "lashes": "textured", "plain_skin": "plain"}
_VERTEX_SHADERS = {"smooth_skin": "skin"}


def shader_source(name: str) -> str:
    return files("ttavs.render").joinpath("shaders", f"{name}.glsl").read_text(encoding="utf-8")


def shader_pair(shader: str) -> tuple[str, str]:
    """The vertex and the fragment shader of a kind of part."""
    vertex = shader_source("common.vert") + shader_source(f"{_VERTEX_SHADERS.get(shader, shader)}.vert")
    return vertex, shader_source(f"{_FRAGMENT_SHADERS.get(shader, shader)}.frag")
