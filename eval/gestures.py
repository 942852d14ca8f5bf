"""Whether every gesture, and every pair in turn, stays possible and in the picture on one body."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from eval.clearance import Clearance, Faults
from expressions import ArmGesture, Repertoire
from expressions.arms import SIDES
from ttavs import Synthesizer
from ttavs.animation.choreography import Choreographer
from ttavs.animation.standing import body_frames
from ttavs.head import load_figure, load_head
from ttavs.inputs.expressions import load_repertoire
from ttavs.mpeg4 import FAP_COUNT
from ttavs.options import SpeechOptions

FPS = 30
# A quick human gesture peaks at about 2.5 m/s. A jump of 4 cm between two frames would change speed by 1.2.
LIMITS = Faults(past_limit_degrees=0, in_body_mm=3, in_hand_mm=3, speed=3, speed_change=1.2, past_edge=0)
_WORDS = "啊，大家好"  # which open the jaw wide
_LIVELY = '<expression type="{}">今天我们要讲三件大事，每一件都非常重要，请大家一定要认真听完再做决定。</expression>'
_MOODS = ("neutral", "anger", "sadness")
Case = tuple[str, str]  # a gesture and its side


def measure_gestures(head: Path | None, expressions: Path | None, *, with_pairs: bool) -> dict[str, Any]:
    repertoire = load_repertoire(expressions)
    names, usual = repertoire.arm_gestures, [(name, "") for name in repertoire.arm_gestures]
    found = dict(spoken(head, expressions, product(names, SIDES))) | dict(beating(head))
    if with_pairs:
        found |= paired(head, repertoire, product(usual, [*usual, *product(names, ["left"])]))
    return summary(found)


def summary(found: dict[str, Faults]) -> dict[str, Any]:
    worst = {
        name: round(max(each), 2) for name, each in zip(Faults._fields, zip(*found.values(), strict=True), strict=True)
    }
    return {"cases": len(found), **worst, "faults": faults_in(found.items())}


def faults_in(found: Iterable[tuple[str, Faults]]) -> list[str]:
    return [
        f"{case}: {name} {value:.2f}"
        for case, faults in found
        for name, value, limit in zip(Faults._fields, faults, LIMITS, strict=True)
        if value > limit
    ]


def spoken(head: Path | None, expressions: Path | None, cases: Iterable[Case]) -> Iterator[tuple[str, Faults]]:
    """Each gesture over real words, so that the head and jaw move too."""
    texts = {
        f"{name} {side}".strip(): f'<gesture type="{name}"{_side(side)}>{_WORDS}</gesture>' for name, side in cases
    }
    return _checked(head, Synthesizer(head=head, expressions=expressions, framing="body", fps=FPS), texts)


def beating(
    head: Path | None, moods: Sequence[str] = _MOODS, seeds: Iterable[int] = range(3)
) -> Iterator[tuple[str, Faults]]:
    for seed in seeds:
        texts = {f"beats in {mood}, seed {seed}": _LIVELY.format(mood) for mood in moods}
        yield from _checked(head, Synthesizer(head=head, framing="body", fps=FPS, seed=seed), texts)


def paired(
    head: Path | None, repertoire: Repertoire, pairs: Iterable[tuple[Case, Case]]
) -> Iterator[tuple[str, Faults]]:
    """The way from one gesture's end to the next one's stroke, in the greatest hurry."""
    clearance, options = Clearance(load_head(head)), SpeechOptions(framing="body")
    for first, second in pairs:
        arms = Choreographer(load_figure(head))
        arms.play(_gesture(repertoire, *first), 0.0, 0.0, is_held=False)
        now = arms.track(0.0).moves[-1].end
        stroke = arms.earliest_stroke(gesture := _gesture(repertoire, *second), now)
        arms.play(gesture, stroke, now, is_held=False)
        times = np.arange(now, stroke + 2 / FPS, 1 / FPS)
        faps = np.zeros((len(times), FAP_COUNT))
        baps = body_frames(arms.track(now), times, faps, options)
        case = " then ".join(" ".join(each).strip() for each in (first, second))
        yield case, clearance.faults(faps, baps, FPS)


def _checked(head: Path | None, synth: Synthesizer, texts: dict[str, str]) -> Iterator[tuple[str, Faults]]:
    clearance = Clearance(load_head(head))
    for case, text in texts.items():
        speech = synth.synthesize(text)
        assert speech.baps is not None
        yield case, clearance.faults(speech.faps, speech.baps, FPS)


def _side(side: str) -> str:
    return f' side="{side}"' if side else ""


def _gesture(repertoire: Repertoire, name: str, side: str) -> ArmGesture:
    gesture = repertoire.interpret("gesture", {"type": name, **({"side": side} if side else {})})
    assert isinstance(gesture, ArmGesture)
    return gesture
