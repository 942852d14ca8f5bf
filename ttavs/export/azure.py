"""Viseme events as Azure gives them, with their blendshape frames."""

import json
import tomllib
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import groupby
from typing import Any

import numpy as np

from ttavs.datatypes.events import PhoneEvent
from ttavs.export import arkit
from ttavs.pipeline.performance import Performance

_FPS, _TICKS_PER_S = 60, 10_000_000
_SILENCE, _LIPS_SHUT = 0, 21
_ROLLS = (54, 57, 60)  # of the head and of the two eyes, which follow the 52 weights
_LONGEST_ONSET_S = 0.04  # of the 19 before a lone vowel, which is only a catch in the throat
_INSTANT_S = 1e-6

_Cue = tuple[float, int]  # a start and an id


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("azure_visemes.toml").read_text(encoding="utf-8"))


@cache
def _ids() -> dict[str, list[int]]:
    """By a phone's symbol. The final er hides e with erhua, whose id is the same."""
    tables = _tables()
    curled = {f"{final}r": ids + tables["erhua"] for final, ids in tables["finals"].items()}
    return {"sil": [_SILENCE], **curled, **tables["finals"], **tables["initials"], **tables["english"]}


def events(speech: Performance, end: float) -> str:
    """Each event carries the blendshape frames from its own time to the next one's."""
    frames = np.round(arkit.at_rate(speech, _FPS, end), 3)[:, [*range(52), *_ROLLS]]
    cues = [next(alike) for _, alike in groupby(_cues(speech, end), key=lambda cue: cue[1])]
    firsts = [round((start - speech.offset) * _FPS) for start, _ in cues]
    found = []
    for (start, viseme), first, last in zip(cues, firsts, [*firsts[1:], len(frames)], strict=True):
        animation = json.dumps({"FrameIndex": first, "BlendShapes": frames[first:last].tolist()}, separators=(",", ":"))
        found.append({"audio_offset": round(start * _TICKS_PER_S), "viseme_id": viseme, "animation": animation})
    return json.dumps(found, indent=0) + "\n"


def _cues(speech: Performance, end: float) -> Iterator[_Cue]:
    """The ids of a phone share its time equally, and silence fills the gaps."""
    lone_ends = {syllable.end for syllable in speech.syllables if not syllable.initial}
    reached = speech.offset
    for phone in _phones(speech):
        if phone.start - reached > _INSTANT_S:
            yield reached, _SILENCE
        start, ids, reached = phone.start, _ids()[phone.symbol], phone.end
        if phone.end in lone_ends and (alone := _tables()["alone"].get(phone.symbol)):
            yield start, alone[0]
            start, ids = start + min((phone.end - start) / len(alone), _LONGEST_ONSET_S), alone[1:]
        yield from zip(np.linspace(start, phone.end, len(ids), endpoint=False).tolist(), ids, strict=True)
    if end - reached > _INSTANT_S or reached == speech.offset:
        yield reached, _SILENCE


def _phones(speech: Performance) -> list[PhoneEvent]:
    """Sound with no text has only visemes, and each of those is named after a phone."""
    if not speech.phones or any(phone.symbol not in _ids() for phone in speech.phones):
        return [PhoneEvent(each.name, each.start, each.end) for each in speech.visemes]
    phones, changes = list(speech.phones), [each.start for each in speech.visemes]
    for at, (phone, following) in enumerate(zip(phones, speech.phones[1:], strict=False)):
        # The lips part at the burst, so the breath of a p already belongs to the final.
        change = bisect_right(changes, phone.start + _INSTANT_S)
        is_joined = _ids()[phone.symbol] == [_LIPS_SHUT] and following.start == phone.end
        if is_joined and change < len(changes) and changes[change] < phone.end:
            phones[at] = PhoneEvent(phone.symbol, phone.start, changes[change])
            phones[at + 1] = PhoneEvent(following.symbol, changes[change], following.end)
    return [phone for phone in phones if phone.end > phone.start]
