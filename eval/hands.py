"""Whether an outside model, which sees only pictures, tells the finger letters apart."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from eval.signs import in_turn
from expressions import Sign
from ttavs import Synthesizer
from ttavs.body.bones import BONE, DIGITS
from ttavs.body.solving import solve
from ttavs.datatypes.arrays import Array
from ttavs.errors import InputError
from ttavs.head import load_figure, load_head
from ttavs.inputs.expressions import load_repertoire
from ttavs.pipeline.performance import parameters_of
from ttavs.render.camera import Camera
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.vision.hands import find_hands

_SIZE = (720, 720)


def measure_hands(head: Path | None, signs: Path | None) -> dict[str, Any]:
    """A letter that moves is left out, as one picture cannot show it."""
    repertoire = load_repertoire(signs=signs)
    letters = [sign for sign in repertoire.signs.letters.values() if sum(len(m.keys) for m in sign.movements) == 1]
    if not letters:
        raise InputError("The dictionary has no letter that is still, so there is nothing to read.")
    skeletons = {sign.letter: skeleton_of(sign, head) for sign in letters}
    seen = pictures(Synthesizer(head=head, expressions=repertoire), head, letters)
    answers = {sign.letter: read_letter(picture, skeletons) for sign, picture in zip(letters, seen, strict=True)}
    return {
        "labels": "model-labelled, by MediaPipe's hand model",
        "letters": len(letters),
        "hands_found": sum(answer is not None for answer in answers.values()),
        "read_rightly": sum(meant == answer for meant, answer in answers.items()),
        "misread": [f"{meant} as {answer or 'no hand'}" for meant, answer in answers.items() if meant != answer],
    }


def pictures(synth: Synthesizer, head: Path | None, signs: Sequence[Sign]) -> Iterator[Image.Image]:
    """The whole frame in the middle of each, as she signs them in turn."""
    speech, renderer = synth.sign(in_turn(signs)), Renderer(Look(head, size=_SIZE, framing="body"))
    frames = parameters_of(speech)[[round((each.start + each.end) / 2 * speech.fps) for each in speech.signs]]
    return (Image.fromarray(each).convert("RGB") for each in renderer.draw_all(frames))


def read_letter(picture: Image.Image, skeletons: dict[str, Array]) -> str | None:
    """The letter whose skeleton is most like the leftmost hand, which is her right, whatever its place and size."""
    if (hand := next(find_hands(picture), None)) is None:
        return None
    return min(skeletons, key=lambda letter: np.linalg.norm(_normalised(skeletons[letter]) - _normalised(hand)))


def skeleton_of(sign: Sign, head: Path | None) -> Array:
    """The right hand's joints in its first pose, in the order of `find_hands`, from 0 to 1 + 1j across the picture."""
    figure, model = load_figure(head), load_head(head).framed("body")
    skeleton = figure.skeleton
    rotations, starts = skeleton.posed(solve(figure, sign.movements[0].keys[0].posture))
    joints = [starts[BONE["r_wrist"]]]
    for digit in DIGITS:
        *_, last = bones = [BONE[f"r_{digit}{number}"] for number in "123"]
        tip = starts[last] + rotations[last] @ (skeleton.tips[f"r_{digit}"] - skeleton.places[last])
        joints += [*starts[bones], tip]
    projection = Camera(model, _SIZE, 0).uniforms["projection"]
    x, y, _, w = ((np.array(joints) - model.pivot) @ projection[:3] + projection[3]).T
    return np.asarray((1 + x / w + 1j * (1 - y / w)) / 2)


def _normalised(hand: Array) -> Array:
    return np.asarray((hand - hand.mean()) / hand.std())
