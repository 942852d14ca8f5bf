"""How near the lips from sound alone come to those that the text gives, beside lips that follow loudness."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from eval.curves import correlation, loudness_at, opening_and_width
from eval.recordings import TEXT_SUFFIXES, with_texts
from eval.sync import closures
from expressions import Repertoire
from ttavs import Speech, Synthesizer
from ttavs.errors import InputError
from ttavs.text import Reader
from ttavs.voices.aligner import align_recording

_FPS = 50
_SHUT_LOUDNESS = 0.1  # of the loud frames'. Under it, lips that follow loudness are counted as closed


class Sample(NamedTuple):
    name: str
    acted: Speech  # to its text, which is the reference
    unscripted: Sequence[tuple[float, float]] = ()  # where the reference itself comes from listening


def recordings(paths: Sequence[Path]) -> Iterator[Sample]:
    synth = Synthesizer(fps=_FPS)
    for audio, text in (each for path in paths for each in with_texts(path, "audio")):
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
        (opening, width), (heard_opening, heard_width) = opening_and_width(acted.faps), opening_and_width(heard.faps)
        loudness = loudness_at(np.arange(len(acted.faps)) / _FPS, acted.audio, acted.sample_rate)
        pairs = ((opening, heard_opening), (width, heard_width), (opening, loudness), (width, loudness))
        rows.append(row := [correlation(ours[during], theirs[during]) for ours, theirs in pairs])
        lines.append("{}: opening {:.2f}, width {:.2f}; loudness {:.2f}, {:.2f}".format(name, *row))
        closed += closures(replace(heard, phones=acted.phones))
        quiet += closures(acted, is_shut=loudness < _SHUT_LOUDNESS * np.percentile(loudness[during], 90))
        warnings += [f"{name}: {warning}" for warning in acted.warnings]
    if not rows:
        raise InputError(f"No recording was found with its text beside it, in a {' or '.join(TEXT_SUFFIXES)} file.")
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
