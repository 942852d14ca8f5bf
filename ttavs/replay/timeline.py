"""Reads the JSON timeline."""

import json
from base64 import b64decode
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssml_ext import suggestion
from ttavs.datatypes import events
from ttavs.errors import InputError
from ttavs.mpeg4 import COLUMN
from ttavs.mpeg4.baps import BAP_COLUMN
from ttavs.pipeline.performance import TIMELINE_FORMAT, TIMELINE_VERSION, Performance
from ttavs.pipeline.transcript import said_in
from ttavs.replay.fap import check_extent

_EVENTS = {
    "words": events.WordEvent,
    "syllables": events.SyllableEvent,
    "phones": events.PhoneEvent,
    "visemes": events.VisemeEvent,
    "expressions": events.ExpressionEvent,
    "marks": events.MarkEvent,
    "signs": events.SignEvent,
}
# What a timeline written by another program may leave out of an event.
_OPTIONAL = {"span": (0, 0), "lexical": "", "initial": "", "final": ""}


def parse_timeline(text: str) -> Performance:
    try:
        timeline = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is cut off, or is not JSON ({error}).") from None
    if not isinstance(timeline, dict) or timeline.get("format") != TIMELINE_FORMAT:
        raise InputError(f'it is not a timeline, which has "format": "{TIMELINE_FORMAT}".')
    if str(timeline.get("version")) != str(TIMELINE_VERSION):
        raise InputError(f"it has version {timeline.get('version')}, and this ttavs reads version {TIMELINE_VERSION}.")
    try:
        return _speech(timeline)
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"the field {error} is missing.") from None
    except (ValueError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(f"a field has the wrong kind of value ({error}).") from None


def _speech(timeline: dict[str, Any]) -> Performance:
    fps, duration, rate = timeline["fps"], timeline["duration"], int(timeline.get("sample_rate", 24_000))
    check_extent(fps, duration)
    if not 1000 <= rate <= 384_000:
        raise InputError(f"its sample rate, {rate}, is not that of any sound.")
    curves = timeline["faps"]
    frames = int(timeline.get("frames") or max(map(len, curves.values()), default=round(duration * fps)))
    check_extent(fps, frames / fps)
    faps = _frames(curves, frames, COLUMN, "FAP")
    baps = None if timeline.get("baps") is None else _frames(timeline["baps"], frames, BAP_COLUMN, "BAP")
    audio = np.zeros(max(round(duration * rate), 1), np.float32)
    if sound := b64decode(timeline.get("audio") or ""):  # as the service gives it: a WAV, or a chunk's bare samples
        from ttavs.inputs.recording import read_recording

        audio = read_recording(sound)[0] if sound[:4] == b"RIFF" else np.frombuffer(sound, "<i2") / np.float32(32768)
    lists: dict[str, Any] = {
        name: tuple(_event(kind, each) for each in timeline.get(name, ())) for name, kind in _EVENTS.items()
    }
    offset = float(timeline.get("offset", 0))
    text = str(timeline.get("text", ""))
    if "said" in timeline:
        said = tuple((float(time), str(piece)) for time, piece in timeline["said"])
    else:
        said = said_in("" if offset else text, lists["words"])  # a later chunk has only its own stretch of the text
    return Performance(
        text=text,
        said=said,
        voice=str(timeline.get("voice", "")),
        seed=int(timeline.get("seed", 0)),
        audio=audio,
        sample_rate=rate,
        offset=offset,
        fps=fps,
        first_frame=int(timeline.get("first_frame", round(offset * fps))),
        faps=faps,
        baps=baps,
        warnings=tuple(map(str, timeline.get("warnings", ()))),
        **lists,
    )


def _frames(curves: dict[str, Any], count: int, columns: dict[str, int], kind: str) -> NDArray[np.float32]:
    frames = np.zeros((count, len(columns)), np.float32)
    for name, values in curves.items():
        if name not in columns:
            raise InputError(f'"{name}" is not a {kind}.{suggestion(name, columns)}')
        if len(values) != count or not np.isfinite(np.array(values, np.float32)).all():
            raise InputError(f"{name} needs {count} numbers, one for each frame.")
        frames[:, columns[name]] = values
    return frames


def _event(kind: Any, written: dict[str, Any]) -> Any:
    given = _OPTIONAL | written
    return kind(*(each.type(given[each.name]) for each in fields(kind)))  # type: ignore[operator]
