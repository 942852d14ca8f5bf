"""Captions, which show the text as written but without tags; and Praat's TextGrid."""

import html
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ttavs.datatypes.events import SignEvent, WordEvent
from ttavs.pipeline.performance import Performance

_LONGEST_CAPTION = 18  # characters, which fit one line of a video
_SHORTEST_CLAUSE, _LONGEST_GAP_S, _LINGER_S = 6, 0.6, 0.3
_BEFORE_SIGN_S = 0.1


class Caption(NamedTuple):
    start: float
    end: float
    text: str


def word_texts(speech: Performance) -> list[str]:
    """Each word with the punctuation that belongs to it."""
    texts, starts = [""] * len(speech.words), [word.start for word in speech.words]
    for time, text in speech.said:
        if at := bisect_right(starts, time):
            texts[at - 1] += text
    return [text or word.text for text, word in zip(texts, speech.words, strict=True)]


def sentences(words: Sequence[WordEvent], texts: Sequence[str], longest: float = float("inf")) -> Iterator[range]:
    """Runs of words that end with a sentence. With `longest`, a clause or a pause ends one too."""
    first, length = 0, 0
    for at, text in enumerate(texts):
        length, is_last = length + len(text.strip()), at + 1 == len(texts)
        is_cut = (
            longest < float("inf")
            and not is_last
            and (
                length + len(texts[at + 1].strip()) > longest
                or words[at + 1].start - words[at].end > _LONGEST_GAP_S
                or (length >= _SHORTEST_CLAUSE and re.search(r"[，；：,;]\W*$", text))
            )
        )
        if is_last or is_cut or re.search(r"[。！？!?…]|\.\s", text):
            yield range(first, at + 1)
            first, length = at + 1, 0


def captions_of(speech: Performance, end: float) -> list[Caption]:
    """Of the words; or of each sign, if she signs in silence."""
    return list(_word_captions(speech, end) if speech.words else _sign_captions(speech.signs, end))


def _sign_captions(signs: Sequence[SignEvent], end: float) -> Iterator[Caption]:
    """A spelt word's letters come one by one."""
    spelt = ""
    for before, sign, after in zip((None, *signs), signs, (*signs[1:], None), strict=False):
        goes_on = before and before.letter and (before.text, before.span) == (sign.text, sign.span)
        spelt = f"{spelt if goes_on else ''} {sign.letter.upper()}"
        text = f"{sign.text}:{spelt}" if sign.letter and sign.letter != sign.text else sign.letter.upper() or sign.text
        following = after.start - _BEFORE_SIGN_S if after else end
        yield Caption(max(sign.start - _BEFORE_SIGN_S, 0), min(sign.end + _LINGER_S, following), text)


def _word_captions(speech: Performance, end: float) -> Iterator[Caption]:
    words, texts = speech.words, word_texts(speech)
    for run in sentences(words, texts, _LONGEST_CAPTION):
        following = words[run.stop].start if run.stop < len(words) else end
        if text := " ".join("".join(texts[run.start : run.stop]).split()):
            yield Caption(words[run.start].start, min(words[run[-1]].end + _LINGER_S, following), text)


def _clock(seconds: float, point: str) -> str:
    whole, milliseconds = divmod(round(seconds * 1000), 1000)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{point}{milliseconds:03}"


def srt(speech: Performance, end: float) -> str:
    """SubRip has no escapes, so what a player would take for its own markup is set in full width."""
    return "".join(
        f"{number}\n{_clock(caption.start, ',')} --> {_clock(caption.end, ',')}\n"
        + re.sub(r"<(?=/?[A-Za-z])|\{(?=\\)|(?<=--)>", lambda mark: chr(ord(mark[0]) + 0xFEE0), caption.text)
        + "\n\n"
        for number, caption in enumerate(captions_of(speech, end), 1)
    )


def vtt(speech: Performance, end: float) -> str:
    return "WEBVTT\n\n" + "".join(
        f"{_clock(caption.start, '.')} --> {_clock(caption.end, '.')}\n{html.escape(caption.text, quote=False)}\n\n"
        for caption in captions_of(speech, end)
    )


def textgrid(speech: Performance, end: float) -> str:
    tiers = {
        "words": [(each.start, each.end, each.text) for each in speech.words],
        "syllables": [(each.start, each.end, each.pinyin) for each in speech.syllables],
        "phones": [(each.start, each.end, each.symbol) for each in speech.phones],
        "visemes": [(each.start, each.end, each.name) for each in speech.visemes],
    }
    if speech.signs:
        tiers["signs"] = [(each.start, each.end, each.name) for each in speech.signs]
    extent = [f"xmin = {speech.offset:.6f}", f"xmax = {end:.6f}"]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *extent, "tiers? <exists>"]
    lines += [f"size = {len(tiers)}", "item []:"]
    for number, (name, events) in enumerate(tiers.items(), 1):
        intervals, reached = [], speech.offset
        for start, stop, label in [*events, (end, end, "")]:
            for edge, text in ((start, ""), (stop, label)):
                if edge - reached > 1e-5:
                    intervals.append((reached, edge, text.replace('"', '""')))
                    reached = edge
        about = ['class = "IntervalTier"', f'name = "{name}"', *extent, f"intervals: size = {len(intervals)}"]
        lines += [f"    item [{number}]:", *(f"        {line}" for line in about)]
        for at, (start, stop, label) in enumerate(intervals, 1):
            fields = (f"xmin = {start:.6f}", f"xmax = {stop:.6f}", f'text = "{label}"')
            lines += [f"        intervals [{at}]:", *(f"            {field}" for field in fields)]
    return "\n".join(lines) + "\n"
