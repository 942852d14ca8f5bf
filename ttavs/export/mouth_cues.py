"""Viseme events as Polly, TalkingHead and Rhubarb Lip Sync give them."""

import json
import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import accumulate
from typing import Any

from ttavs.export.captions import sentences, word_texts
from ttavs.pipeline.performance import Performance


@cache
def _names() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("visemes.toml").read_text(encoding="utf-8"))


def _shapes(speech: Performance, system: str) -> list[tuple[float, float, Any]]:
    """Their visemes, with neighbours that are alike joined."""
    column, found = _names()["systems"].index(system), list[tuple[float, float, Any]]()
    for event in speech.visemes:
        name = _names()["visemes"][event.name][column]
        start = found.pop()[0] if found and found[-1][2] == name else event.start
        found.append((start, event.end, name))
    return found


def _ms(seconds: float) -> int:
    return round(1000 * seconds)


def polly(speech: Performance, end: float) -> str:
    marks = sorted(_speech_marks(speech), key=lambda mark: mark["time"])
    return "".join(json.dumps(mark, ensure_ascii=False, separators=(",", ":")) + "\n" for mark in marks)


def _speech_marks(speech: Performance) -> Iterator[dict[str, Any]]:
    """`start` and `end` count the UTF-8 bytes of the input, tags included."""
    offsets = [0, *accumulate(len(char.encode(errors="replace")) for char in speech.text)]
    words, texts = speech.words, word_texts(speech)

    def mark(kind: str, time: float, span: tuple[int, int], value: str) -> dict[str, Any]:
        start, end = (offsets[min(place, len(offsets) - 1)] for place in span)
        return {"time": _ms(time), "type": kind, "start": start, "end": end, "value": value}

    for run in sentences(words, texts):
        last = words[run[-1]]
        ending = texts[run[-1]].rpartition(last.text)[2].rstrip()
        span = words[run[0]].span[0], last.span[1] + len(ending) * speech.text.startswith(ending, last.span[1])
        yield mark("sentence", words[run[0]].start, span, "".join(texts[run.start : run.stop]).strip())
    yield from (mark("ssml", each.time, each.span, each.name) for each in speech.marks)
    yield from (mark("word", word.start, word.span, word.text) for word in words)
    yield from ({"time": _ms(start), "type": "viseme", "value": name} for start, _, name in _shapes(speech, "polly"))


def oculus(speech: Performance, end: float) -> str:
    """The object that TalkingHead's `speakAudio` takes, but for its `audio`."""
    shapes = _shapes(speech, "oculus")
    timeline = {
        "words": [word.text for word in speech.words],
        "wtimes": [_ms(word.start) for word in speech.words],
        "wdurations": [_ms(word.end) - _ms(word.start) for word in speech.words],
        "visemes": [name for _, _, name in shapes],
        "vtimes": [_ms(start) for start, _, _ in shapes],
        "vdurations": [_ms(stop) - _ms(start) for start, stop, _ in shapes],
    }
    return json.dumps(timeline, ensure_ascii=False) + "\n"


def rhubarb(speech: Performance, end: float) -> str:
    """Its JSON form, in hundredths of a second."""
    shapes = _shapes(speech, "rhubarb") or [(0.0, end, "X")]
    cues = [
        {"start": round(a, 2), "end": round(b, 2), "value": name} for a, b, name in shapes if round(a, 2) < round(b, 2)
    ]
    return json.dumps({"metadata": {"soundFile": "", "duration": round(end, 2)}, "mouthCues": cues}, indent=1) + "\n"
