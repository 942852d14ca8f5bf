"""One picture by which to judge a new head: its feature points, its visemes, its expressions and its body."""

from dataclasses import replace

import numpy as np
from PIL import Image, ImageDraw

from expressions.arms import performed, shipped_arms
from ttavs.animation.standing import still_body
from ttavs.head.measuring import figure_of
from ttavs.head.model import Framing, Head
from ttavs.mpeg4 import fap_vector
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import portrait, sheet, tiled
from ttavs.vision.landmarks import FEATURES

_TILE_PIXELS, _LABEL_PIXELS = 300, 20
_GESTURES = ("wave", "number-2", "thumbs-up", "heart", "shrug")


def check_sheet(head: Head) -> Image.Image:
    face = _face_sheet(head.framed("head"))
    if head.body is None:
        return face
    body = _body_sheet(head, face.width)
    page = Image.new("RGB", (face.width, face.height + body.height), "white")
    page.paste(face)
    page.paste(body, (0, face.height))
    return page


def _body_sheet(head: Head, width: int) -> Image.Image:
    definitions = shipped_arms().definitions
    gestures = {"rest": None, **{name: performed(definitions[name], None, None, 1) for name in _GESTURES}}
    renderer = Renderer(Look(size=(width // len(gestures),) * 2, framing="body"), head)
    frames = {name: np.hstack([fap_vector({}), still_body(figure_of(head), each)]) for name, each in gestures.items()}
    return tiled(((name, portrait(renderer, frame)) for name, frame in frames.items()), len(frames), _LABEL_PIXELS)


def _face_sheet(head: Head) -> Image.Image:
    (x, y, z), span = (head.rest_points["3.5"] + head.rest_points["3.6"]).astype(float) / 2, 1024 * head.fapu["ES"]

    def framed(half_height: float, below_eyes: float) -> Head:
        return replace(head, framing=Framing((x, y - below_eyes * span, z), half_height * span, 0, 400 * span))

    poses = sheet(Look(size=(_TILE_PIXELS, _TILE_PIXELS)), head=framed(2.5, 0.5))
    close, side = framed(1.6, 0.55), poses.height
    face = portrait(Renderer(Look(size=(side, side)), close), fap_vector({}))
    pen = ImageDraw.Draw(face)
    at_rest = {name: head.posed(part, fap_vector({})) for name, part in head.parts.items()}
    for name in sorted(FEATURES.keys() & head.points.keys()):
        part, vertex = head.points[name]
        seen = (at_rest[part][vertex] - close.framing.centre) / close.framing.half_height
        at, is_under = (1 + seen[:2] * (1, -1)) * side / 2, name in ("2.3", "2.8", "2.9", "3.3", "3.4", "8.3", "8.4")
        pen.circle(at.tolist(), 3, "#00e0ff", "black")
        label = (at + np.array([0, 11 if is_under else -11])).tolist()
        pen.text(label, name, "white", anchor="mm", font_size=14, stroke_width=2, stroke_fill="black")
    page = Image.new("RGB", (side + poses.width, side))
    page.paste(face)
    page.paste(poses, (side, 0))
    return page
