"""The pipeline in one process, and commands from cold: `python -m benchmarks.engine`. Figures are medians."""

import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np
from openfacefx import NaiveAligner, generate_from_alignment

from eval.sentences import load_sentences
from expressions import Repertoire
from ttavs import Synthesizer
from ttavs.animation import Carry, animate
from ttavs.options import SpeechOptions
from ttavs.text import Reader
from ttavs.voices import load_voice

SENTENCES = load_sentences(None)
_ENGLISH = "the people in the market bought five bags of brown bread before the morning was over "


def seconds(work: Callable[[], Any]) -> float:
    began = perf_counter()
    work()
    return perf_counter() - began


def side_by_side(first: Callable[[], Any], second: Callable[[], Any], runs: int = 5) -> tuple[float, float]:
    """The first one's time, and its ratio to the second's. They take turns, so that a busy spell hits both."""
    times = [(seconds(first), seconds(second)) for _ in range(runs + 1)][1:]
    return median(ours for ours, _ in times), median(ours / theirs for ours, theirs in times)


def speaking() -> None:
    synth, text = Synthesizer(), "".join(SENTENCES[:8])
    phrases = [each for each in Reader(None, Repertoire()).whole([text]) if each.words]

    def bare_voice() -> None:
        for sound in map(load_voice("baker").speak, phrases):
            sound.read(0, round((sound.syllables[-1].end + 0.07) * 24_000))

    took, ratio = side_by_side(partial(synth.synthesize, text), bare_voice)
    speed = synth.synthesize(text).duration / took
    print(f"text to sound and FAPs: {speed:.1f} times real time, {ratio:.2f} of the voice's time")


def blending() -> None:
    speech = Synthesizer().synthesize("".join(SENTENCES[:22]))
    phrases = [curves.args[0] for curves in speech._dominance]  # type: ignore[attr-defined]
    phones = NaiveAligner().align(_ENGLISH * 10, speech.duration)

    def ours() -> None:
        carry = Carry()
        for phrase in phrases:
            _, carry = animate(phrase, np.arange(phrase.start, phrase.end, 1 / 30), carry, SpeechOptions())

    took, ratio = side_by_side(ours, partial(generate_from_alignment, phones, fps=30))
    print(f"blending {speech.duration:.0f} s: {took:.3f} s, {ratio:.2f} of OpenFaceFX's time")


def command(*arguments: Any) -> tuple[float, int]:
    """Its seconds, and its peak memory in megabytes."""
    quiet = subprocess.DEVNULL
    began, process = (
        perf_counter(),
        subprocess.Popen([sys.executable, "-m", "ttavs", *arguments], stdout=quiet, stderr=quiet),
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert not status, arguments
    return perf_counter() - began, usage.ru_maxrss // 1024


def from_cold(folder: Path) -> None:
    for arguments in (("say", "你好", "-o", folder / "a.wav"), ("--help",)):
        print(f"cold {arguments[0]}: {median(command(*arguments)[0] for _ in range(5)):.2f} s")
    for name, count in (("a.wav", 65), ("a.wav", 650), ("a.mp4", 8)):
        text = "".join((SENTENCES * 17)[:count])
        _, megabytes = command("say", text, "-o", folder / name, "-o", folder / "a.fap", "--size", "1280x720")
        print(f"peak memory, {name[2:]} and FAPs, {count} sentences: {megabytes} MB")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        from_cold(Path(scratch))  # first, as a child's peak memory starts from its parent's
        speaking()
        blending()
