"""How near the lips from sound alone come to those that the text gives, beside lips that follow loudness."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from eval.sync import closures
from expressions import Repertoire
from ttavs import Speech, Synthesizer
from ttavs.datatypes.arrays import Array
from ttavs.errors import InputError
from ttavs.inputs.tables import read_table
from ttavs.inputs.text import read_text
from ttavs.inputs.workbooks import SUFFIXES, is_workbook
from ttavs.mpeg4 import columns
from ttavs.text import Reader
from ttavs.voices.aligner import align_recording

_FPS = 50
_OPENING, _WIDTH = columns("lower_t_midlip", "raise_b_midlip"), columns("stretch_?_cornerlip")
_LOUDNESS_WINDOW_S = 0.05
_SHUT_LOUDNESS = 0.1  # of the loud frames'. Under it, lips that follow loudness are counted as closed
_TEXT_SUFFIXES = (".txt", ".lab")


class Sample(NamedTuple):
    name: str
    acted: Speech  # to its text, which is the reference
    unscripted: Sequence[tuple[float, float]] = ()  # where the reference itself comes from listening


def recordings(paths: Sequence[Path]) -> Iterator[Sample]:
    """Each path is a table with the columns audio and text, or a recording with its text beside it, or a folder."""
    synth = Synthesizer(fps=_FPS)
    for audio, text in (each for path in paths for each in _with_texts(path)):
        if not (acted := synth.synthesize(text, audio=audio)).syllables:
            raise InputError(f"{audio} has no text to compare with.")
        phrases = list(Reader(None, Repertoire()).whole([text]))
        found = align_recording(phrases, acted.audio, acted.sample_rate)
        if found.is_mismatch:
            raise InputError(
                f"{audio} does not seem to say its text, so it has no reference. Mend it, or leave it out."
            )
        yield Sample(audio.name, acted, found.unscripted)


def spoken(sentences: Sequence[str], voice: str) -> Iterator[Sample]:
    synth = Synthesizer(voice, fps=_FPS)
    return (Sample(sentence, synth.synthesize(sentence)) for sentence in sentences)


def measure_listening(samples: Iterable[Sample]) -> dict[str, Any]:
    """Correlations are taken from the first syllable to the last, less any speech that the text lacks."""
    synth, rows, lines, warnings = Synthesizer(fps=_FPS), [], [], []
    closed, quiet = list[bool](), list[bool]()
    for name, acted, unscripted in samples:
        heard = Speech.join(synth.follow([acted.audio], sample_rate=acted.sample_rate))
        during = np.arange(round(acted.syllables[0].start * _FPS), round(acted.syllables[-1].end * _FPS))
        for start, end in unscripted:
            during = during[(during < start * _FPS) | (during > end * _FPS)]
        (opening, width), (heard_opening, heard_width), loudness = _lips(acted), _lips(heard), _loudness(acted)
        pairs = ((opening, heard_opening), (width, heard_width), (opening, loudness), (width, loudness))
        rows.append(row := [_correlation(ours[during], theirs[during]) for ours, theirs in pairs])
        lines.append("{}: opening {:.2f}, width {:.2f}; loudness {:.2f}, {:.2f}".format(name, *row))
        closed += closures(replace(heard, phones=acted.phones))
        quiet += closures(acted, is_shut=loudness < _SHUT_LOUDNESS * np.percentile(loudness[during], 90))
        warnings += [f"{name}: {warning}" for warning in acted.warnings]
    if not rows:
        raise InputError(f"No recording was found with its text beside it, in a {' or '.join(_TEXT_SUFFIXES)} file.")
    medians = np.median(rows, axis=0).round(3).tolist()
    names = ("opening_correlation", "width_correlation", "loudness_opening_correlation", "loudness_width_correlation")
    shares = {"closed_share": float(np.mean(closed)), "loudness_closed_share": float(np.mean(quiet))} if closed else {}
    return {
        "recordings": len(rows),
        **dict(zip(names, medians, strict=True)),
        "bilabials": len(closed),
        **shares,
        "each": lines,
        **({"warnings": warnings} if warnings else {}),
    }


def _with_texts(path: Path) -> Iterator[tuple[Path, str]]:
    if path.is_dir():
        sounds = (each for each in sorted(path.iterdir()) if each.suffix.lower() not in (*_TEXT_SUFFIXES, ".textgrid"))
        yield from ((each, read_text(text)) for each in sounds if (text := _text_beside(each)))
    elif path.suffix.lower() in (".csv", ".tsv", ".txt", *SUFFIXES) or is_workbook(path):
        yield from ((path.parent / row["audio"], row["text"]) for _, row in read_table(path, ("audio", "text")))
    elif text := _text_beside(path):
        yield path, read_text(text)
    else:
        raise InputError(f"{path} needs its text beside it, as {path.with_suffix('.txt').name}.")


def _text_beside(audio: Path) -> Path | None:
    return next(filter(Path.is_file, map(audio.with_suffix, _TEXT_SUFFIXES)), None)


def _lips(speech: Speech) -> tuple[Array, Array]:
    return -speech.faps[:, _OPENING].sum(axis=1, dtype=float), speech.faps[:, _WIDTH].sum(axis=1, dtype=float)


def _loudness(speech: Speech) -> Array:
    """The root mean square around each frame."""
    energy, times = np.cumsum(np.square(speech.audio, dtype=float)), np.arange(len(speech.faps)) / _FPS
    before, after = (
        energy.take(((times + side * _LOUDNESS_WINDOW_S) * speech.sample_rate).astype(int), mode="clip")
        for side in (-0.5, 0.5)
    )
    return np.sqrt(after - before)


def _correlation(first: Array, second: Array) -> float:
    return float(np.corrcoef(first, second)[0, 1]) if len(first) and first.std() and second.std() else 0.0
