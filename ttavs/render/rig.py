"""What the vispy renderer and the browser player share: shaders, and the points that shade the eyes and the clothes."""

from importlib.resources import files

from ttavs.body.bones import BONE
from ttavs.head.model import Part

LID_POINTS = {"l": ("3.11", "3.1", "3.7"), "r": ("3.8", "3.2", "3.12")}
# By a shader's uniform, the bones between whose starts an arm casts its shadow.
SHADOW_BONES = {
    arm: [BONE[f"{arm[0]}_{joint}"] for joint in ("elbow", "wrist", "middle2")] for arm in ("left_arm", "right_arm")
}
_FRAGMENT_SHADERS = {"mouth": "plain", "cloth": "plain", "lashes": "textured", "plain_skin": "plain"}
_VERTEX_SHADERS = {"smooth_skin": "skin"}


def shader_source(name: str) -> str:
    return files("ttavs.render").joinpath("shaders", f"{name}.glsl").read_text(encoding="utf-8")


def features_of(part: Part) -> tuple[str, ...]:
    """Which of its shader's optional pieces a part needs, or has the images and attributes for."""
    if part.shader == "cloth" and part.binding:
        return ("HANDS",) if part.name == "body_hands" else ("CLOTHES",)
    if part.shader != "painted":
        return ()
    if {"shade", "sphere"} <= part.images.keys():
        return ("TOON",)
    if "gloss" not in part.attributes:
        return ()
    return ("GLOSS", "BUMPS") if "bumps" in part.images and "tangent" in part.attributes else ("GLOSS",)


def shader_pair(shader: str, features: tuple[str, ...] = ()) -> tuple[str, str]:
    """The vertex and the fragment shader of a kind of part."""
    defines = "".join(f"#define {feature}\n" for feature in features)
    vertex = shader_source("common.vert") + shader_source(f"{_VERTEX_SHADERS.get(shader, shader)}.vert")
    return defines + vertex, defines + shader_source(f"{_FRAGMENT_SHADERS.get(shader, shader)}.frag")


def outline_shaders() -> tuple[str, str]:
    return shader_source("outline.vert"), shader_source("outline.frag")
