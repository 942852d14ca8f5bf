"""The head with its animation, and its body if the speech moves one, as one binary glTF file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from ttavs.export.writing import Write, gathering
from ttavs.head import load_head
from ttavs.head.encoding import Motion, encode
from ttavs.head.gltf import full_weight
from ttavs.head.model import Floats, Part
from ttavs.pipeline.performance import Performance
from ttavs.render.look import Look


@contextmanager
def writer(path: Path, look: Look) -> Iterator[Write]:
    whole = load_head(look.head)

    def finish(speech: Performance, end: float) -> None:
        shown = whole.framed(speech.framing)
        head = whole if shown.body else shown  # with what its body hides, so that the file is the same head again
        controls, parts, weights = head.controls(speech.faps), dict(head.parts), {}
        for name, part in shown.parts.items():
            if part.morphs:
                parts[name], weights[name] = _with_weights_from_0_to_1(part, controls)
        motion = Motion(np.arange(len(speech.faps)) / speech.fps, speech.faps, weights, speech.baps)
        path.write_bytes(encode(replace(head, parts=parts), motion))

    with gathering(finish) as write:
        yield write


def _with_weights_from_0_to_1(part: Part, controls: Floats) -> tuple[Part, Floats]:
    """Blender clamps weights, so what lies below 0 or above 1 is moved to further morphs. The sum stays the same."""
    weights = dict(zip(part.morphs, (controls[:, part.columns] / [*map(full_weight, part.morphs)]).T, strict=True))
    morphs = dict(part.morphs)
    for name, morph in part.morphs.items():
        wanted, weights[name] = weights[name], np.clip(weights[name], 0, 1)
        for ending, sign, excess in (("reversed", -1, -wanted), ("further", 1, wanted - 1)):
            if excess.max() > 0:
                size = max(float(excess.max()), 1)
                morphs[f"{name}.{ending}"] = morph * (sign * size * full_weight(name))
                weights[f"{name}.{ending}"] = np.maximum(excess, 0) / size
    return replace(part, morphs=morphs), np.column_stack([*weights.values()])
