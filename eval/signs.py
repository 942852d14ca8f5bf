"""Whether every sign stays possible and in the picture on one body, and how few bits a message of signs takes."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np

from eval.clearance import Clearance, Faults
from eval.gestures import FPS, summary
from expressions import Sign
from ttavs import Speech, Synthesizer
from ttavs.head import load_head
from ttavs.inputs.expressions import load_repertoire

WORDS = "父母啊"  # which push the lips out, and open the jaw wide
# Paper 002's sentence, a longer one of everyday signs, and a word that is spelt.
_MESSAGES = ("我去学校", "老师你好，我喜欢学习，我们去朋友家吃饭，谢谢，再见。", "北京")


def measure_signs(head: Path | None, signs: Path | None, rounds: int) -> dict[str, Any]:
    repertoire = load_repertoire(signs=signs)
    synth = Synthesizer(head=head, expressions=repertoire, framing="body", fps=FPS)
    clearance, every = Clearance(load_head(head)), list(repertoire.signs.signs.values())
    found: dict[str, Faults] = {}
    for sign in every:
        alone = {"in silence": synth.sign(in_turn([sign])), "spoken": synth.synthesize(in_turn([sign], WORDS))}
        found |= {f"{sign.name} {how}": _faults(clearance, speech, slice(None)) for how, speech in alone.items()}
    for seed in range(rounds):
        for part in _parts(shuffled(every, seed)):
            found |= each_checked(clearance, synth.sign(in_turn(part)))
    return {"signs": len(every), **summary(found), "messages": [_message(synth, text) for text in _MESSAGES]}


def in_turn(signs: Iterable[Sign], words: str = "") -> str:
    """Markup that makes each of them, over the same words."""
    return "".join(f"<sign name={quoteattr(sign.name)}>{words}</sign>" for sign in signs)


def shuffled(signs: Sequence[Sign], seed: int) -> list[Sign]:
    return [signs[at] for at in np.random.default_rng(seed).permutation(len(signs))]


def each_checked(clearance: Clearance, speech: Speech) -> Iterator[tuple[str, Faults]]:
    """Each sign with the way to it from the one before, and the way back to rest."""
    names = ["rest", *(sign.name for sign in speech.signs), "rest"]
    ends = [0, *(round(sign.end * speech.fps) for sign in speech.signs), len(speech.faps)]
    for before, name, first, last in zip(names, names[1:], ends, ends[1:], strict=False):
        yield f"{before} then {name}", _faults(clearance, speech, slice(first, last + 2))  # a jump needs three frames


def message_bytes(speech: Speech) -> int:
    with TemporaryDirectory() as folder:
        speech.save(path := Path(folder) / "message.signs", format="signs")
        return path.stat().st_size


def _parts(signs: list[Sign], size: int = 100) -> Iterator[list[Sign]]:
    """A large dictionary would not fit in one utterance."""
    return (signs[at : at + size] for at in range(0, len(signs), size))


def _faults(clearance: Clearance, speech: Speech, frames: slice) -> Faults:
    assert speech.baps is not None
    return clearance.faults(speech.faps[frames], speech.baps[frames], speech.fps)


def _message(synth: Synthesizer, text: str) -> str:
    speech = synth.sign(text)
    size, seconds = message_bytes(speech), speech.duration
    return f"{text}: {len(speech.signs)} signs, {size} bytes in {seconds:.1f} s, {8 * size / seconds:.0f} bit/s"
