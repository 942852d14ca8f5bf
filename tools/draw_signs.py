"""The sheets of the signs that ship, as `tools.draw_docs` saves them."""

from collections.abc import Iterator, Sequence

import numpy as np
from PIL import Image

from eval.hands import skeleton_of
from eval.signs import in_turn
from expressions import Repertoire, Sign
from ttavs import Synthesizer
from ttavs.pipeline.performance import parameters_of
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import portrait, tiled

_HAND_SHARE = 0.24  # of the picture's side
_ABOVE_THE_HIPS = (0.08, 0.02, 0.86, 0.86)
_PLAIN = {"ê": "E with circumflex", "ü": "U with umlaut"}  # the labels' font has only ASCII


def sign_sheets() -> dict[str, Image.Image]:
    signs = Repertoire().signs.signs.values()
    letters = [sign for sign in signs if sign.letter]
    numbers = [sign for sign in signs if sign.concept.startswith("number-")]
    others = [sign for sign in signs if sign not in letters + numbers]
    return {
        "letters": tiled(
            zip([_PLAIN.get(s.letter, s.letter.upper()) for s in letters], _hands(letters), strict=True), 8
        ),
        "numbers": tiled(zip([s.concept.removeprefix("number-") for s in numbers], _hands(numbers), strict=True), 10),
        "signs": tiled(_starts_and_ends(others), 5, 22),
    }


def _hands(signs: Sequence[Sign]) -> Iterator[Image.Image]:
    """The right hand as each sign ends."""
    renderer = Renderer(Look(size=(800, 800), framing="body"))
    for sign, (_, end) in zip(signs, _frames(signs), strict=True):
        joints = skeleton_of(sign, None).view(float).reshape(-1, 2)
        centre = (joints.min(axis=0) + joints.max(axis=0)) / 2
        yield portrait(renderer, end, (*(centre - _HAND_SHARE / 2), *(centre + _HAND_SHARE / 2)))


def _starts_and_ends(signs: Sequence[Sign]) -> Iterator[tuple[str, Image.Image]]:
    renderer = Renderer(Look(size=(250, 250), framing="body"))
    for sign, frames in zip(signs, _frames(signs), strict=True):
        both = [np.asarray(portrait(renderer, each, _ABOVE_THE_HIPS)) for each in frames]
        yield sign.concept, Image.fromarray(np.hstack(both))


def _frames(signs: Sequence[Sign]) -> np.ndarray:
    """`(signs, 2, parameters)`: as the hands arrive, and as they are about to leave."""
    speech = Synthesizer(life=False, blinks=False).sign(in_turn(signs))
    return parameters_of(speech)[[(round(s.start * speech.fps), int(s.end * speech.fps)) for s in speech.signs], :]
