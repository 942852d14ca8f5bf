"""Reads saved streams: our own timelines, and the `.fap` files of any MPEG-4 tool."""

import os
from dataclasses import replace
from math import ceil
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np

from ttavs.errors import InputError
from ttavs.inputs.text import read_text
from ttavs.pipeline.performance import Performance
from ttavs.replay.fap import parse_fap
from ttavs.replay.timeline import parse_timeline

_LARGEST_STREAM_BYTES = 2**30
_MISMATCH_S = 0.5


def read_stream(
    path: str | PathLike[str],
    *,
    audio: str | PathLike[str] | None = None,
    cleared: Literal["zero", "hold"] | None = None,
) -> Performance:
    """What `ttavs.load` gives, as plain data."""
    text = read_text(Path(path), limit_bytes=_LARGEST_STREAM_BYTES)
    try:
        is_timeline = text.lstrip().startswith("{") or Path(path).suffix.lower() == ".json"
        speech = parse_timeline(text) if is_timeline else parse_fap(text, cleared)
    except InputError as error:
        raise type(error)(f"Cannot play {path}: {error}") from None
    if audio is not None:
        return _with_sound(speech, Path(audio))
    if not os.path.isfile(beside := sound_beside(Path(path))) or speech.audio.any():  # noqa: PTH113 (it never raises)
        return speech
    if (voiced := _with_sound(speech, beside)).warnings == speech.warnings:
        return voiced
    return replace(speech, warnings=(*speech.warnings, f"{beside} is of another length, so it is not played."))


def sound_beside(stream: Path) -> Path:
    """Where the sound of a captured stream is kept. A plain `take.wav` might be a recording of the user's own."""
    return stream.with_name(f"{stream.name}.wav")


def _with_sound(speech: Performance, path: Path) -> Performance:
    """Whichever is shorter is made up: the sound with silence, the animation by holding its last frame."""
    from ttavs.inputs.recording import read_recording

    audio, rate = read_recording(path)
    sound_s, face_s = len(audio) / rate, len(speech.faps) / speech.fps
    warnings = speech.warnings
    if abs(sound_s - face_s) > _MISMATCH_S:
        warnings += (f"The sound lasts {sound_s:.1f} s, but the face {face_s:.1f} s.",)
    held = (0, max(ceil(sound_s * speech.fps - 1e-6) - len(speech.faps), 0)), (0, 0)
    return replace(
        speech,
        audio=np.pad(audio, (0, max(int((face_s - 1 / speech.fps) * rate) + 1 - len(audio), 0))),
        sample_rate=rate,
        faps=np.pad(speech.faps, held, "edge"),
        baps=None if speech.baps is None else np.pad(speech.baps, held, "edge"),
        warnings=warnings,
    )
