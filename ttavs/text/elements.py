"""What each SSML element means for speech: a document becomes cells, anchors and pauses."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from expressions import TAGS as FACE_TAGS
from expressions import Act, ActError, Repertoire
from expressions.arms import azure_gesture
from ssml_ext import Close, Item, MarkupError, Open, Parser, Prosody, Text, break_seconds, prosody_inside, suggestion
from ttavs.errors import LimitError
from ttavs.text.cells import Anchor, Cell, Element, Language, Notice, Pause, Spelled, VoiceAsked
from ttavs.text.normalising import say_as
from ttavs.text.pronunciation.pinyin import parse_pinyin

LONGEST_TEXT = 200_000
SENTENCE_PAUSE, PARAGRAPH_PAUSE = 0.45, 0.7

READINGS = ("sub", "say-as", "phoneme", "token", "w")
UNSPOKEN = ("meta", "metadata", "desc")
KNOWN = frozenset(
    (
        *FACE_TAGS,
        *READINGS,
        *UNSPOKEN,
        "speak",
        "p",
        "s",
        "break",
        "mark",
        "bookmark",
        "prosody",
        "emphasis",
        "voice",
        "lang",
        "audio",
        "express-as",
    )
)
_AZURE = re.compile(r"""xmlns:mstts|^<mstts:|^<voice\b.*Neural\s*["'”]""", re.IGNORECASE | re.DOTALL)
_AZURE_GESTURE = "gesture."
_ALIBABA_EXTRAS = ("effect", "bgm", "encodetype", "samplerate")
_PINYIN_ALPHABETS = ("pinyin", "py", "x-pinyin", "sapi", "x-amazon-pinyin")


@dataclass(frozen=True, slots=True)
class _Frame:
    """What holds inside one open element."""

    prosody: Prosody = field(default_factory=Prosody)
    voice: VoiceAsked = field(default_factory=VoiceAsked)
    language: Language = field(default_factory=Language)
    is_silent: bool = False
    is_xml: bool = False  # inside <speak>, where a line end is only layout
    act: Act | None = None
    held: list[Cell | Anchor] | None = None  # inside a reading, whose whole text is needed at once


class Elements:
    def __init__(self, repertoire: Repertoire, longest: int = LONGEST_TEXT) -> None:
        self._repertoire = repertoire
        self._parser = Parser(KNOWN)
        self._frames = [_Frame()]
        self._length, self._longest = 0, min(longest, LONGEST_TEXT)
        self._is_azure = False  # its percentages differ from W3C's
        self._opening: Anchor | None = None  # a face tag that may yet turn out to be empty

    def feed(self, piece: str) -> Iterator[Element]:
        self._length += len(piece)
        if self._length > self._longest:
            raise LimitError(f"The text is over the limit of {self._longest:,} characters. Split it into parts.")
        return self._follow(self._parser.feed(piece))

    def flush(self) -> Iterator[Element]:
        return self._follow(self._parser.flush())

    def settle(self) -> Iterator[Element]:
        """Takes a face tag that has just opened to have something inside."""
        opening, self._opening = self._opening, None
        return self._pass_on([opening] if opening else [])

    def close(self) -> Iterator[Element]:
        return self._follow(self._parser.close())

    def _follow(self, items: Iterable[Item]) -> Iterator[Element]:
        for item in items:
            opening, self._opening = self._opening, None
            if opening and isinstance(item, Close):
                self._frames.pop()
                yield from self._pass_on([replace(opening, edge="point")])
                continue
            yield from self._pass_on([opening] if opening else [])
            if isinstance(item, Text):
                yield from self._pass_on(self._cells(item))
            elif isinstance(item, Open):
                yield from self._pass_on(list(self._open(item)))
            elif isinstance(item, Close):
                yield from self._pass_on(list(self._close(item.tag)))

    def _pass_on(self, elements: Iterable[Element]) -> Iterator[Element]:
        held = self._frames[-1].held
        for element in elements:
            if held is not None and isinstance(element, Cell | Anchor):
                held.append(element)
            else:
                yield element

    def _cells(self, text: Text) -> Iterator[Cell]:
        frame = self._frames[-1]
        width = (text.end - text.start) // len(text.text)
        for index, char in enumerate("" if frame.is_silent else text.text):
            yield Cell(
                " " if frame.is_xml and char in "\r\n" else char,
                (text.start + index * width, text.start + (index + 1) * width),
                frame.prosody,
                frame.voice,
                frame.language,
            )

    def _open(self, tag: Open) -> Iterator[Element]:
        frame = replace(self._frames[-1], act=None)
        self._is_azure |= bool(_AZURE.search(tag.source))
        if code := re.split("[-_]", tag.attributes.get("lang", "").strip().lower())[0]:
            frame = replace(
                frame, language=Language("zh" if code == "cmn" else code, tag.name not in ("speak", "voice"))
            )
            if tag.name == "lang" and frame.language.code not in ("zh", "en"):
                yield Notice(f'The language "{code[:20]}" is not supported, only Mandarin and English.')
        if tag.name in FACE_TAGS or tag.name == "express-as":
            act = self._act(tag)
            if act is None:
                yield Notice(f'The style "{tag.attributes["style"]}" has no expression, so the face stays as it is.')
            else:
                frame, self._opening = replace(frame, act=act), Anchor(act, "open", tag.span)
        elif tag.name in ("prosody", "emphasis"):
            frame = replace(frame, prosody=prosody_inside(tag, frame.prosody, is_azure=self._is_azure))
            if tag.name == "prosody":
                for name in sorted(tag.attributes.keys() - {"rate", "speed", "pitch", "volume"}):
                    yield Notice(f"The {name} of <prosody> is not supported, and is ignored.")
        elif tag.name == "break":
            yield Pause(break_seconds(tag), is_break=True)
        elif tag.name in ("mark", "bookmark"):
            yield Anchor(name := tag.require("name" if tag.name == "mark" else "mark", "here"), "point", tag.span)
            if tag.name == "bookmark" and name.startswith(_AZURE_GESTURE):
                yield self._azure_gesture(name.removeprefix(_AZURE_GESTURE), tag)
        elif tag.name in ("p", "s", "br"):
            yield Pause(PARAGRAPH_PAUSE if tag.name == "p" else SENTENCE_PAUSE)
        elif tag.name == "speak":
            frame = replace(frame, is_xml=True, voice=VoiceAsked(tag.attributes.get("voice", frame.voice.name)))
            try:
                frame = replace(frame, prosody=prosody_inside(tag, frame.prosody))
            except MarkupError as error:
                yield Notice(f"{error.message} Its rate, pitch and volume are ignored.")
            for name in (name for name in _ALIBABA_EXTRAS if name in tag.attributes):
                yield Notice(f"The {name} of <speak> is not supported, and is ignored.")
        elif tag.name == "voice":
            asked = VoiceAsked(tag.attributes.get("name"), tag.attributes.get("gender", "").strip().lower() or None)
            frame = replace(frame, voice=asked if any(asked) else frame.voice)
            yield Pause(0.0)
        elif tag.name in READINGS:
            frame = replace(frame, held=[] if frame.held is None else frame.held)
        elif tag.name in UNSPOKEN:
            frame = replace(frame, is_silent=True)
        elif tag.name == "audio":
            yield Notice("<audio> is never fetched; its fallback text is spoken instead.")
        elif tag.name not in KNOWN:
            yield Notice(
                f"Unknown element <{tag.name}> is ignored, and its text is spoken."
                + suggestion(tag.name, sorted(KNOWN), 0.75)
            )
        self._frames.append(frame)

    def _close(self, tag: Open) -> Iterator[Element]:
        frame = self._frames.pop()
        if frame.act is not None:
            yield Anchor(frame.act, "close", tag.span)
        elif tag.name in ("p", "s", "voice"):
            yield Pause({"p": PARAGRAPH_PAUSE, "s": SENTENCE_PAUSE}.get(tag.name, 0.0))
        elif tag.name in READINGS and frame.held is not None and self._frames[-1].held is None:
            anchors = [each for each in frame.held if isinstance(each, Anchor)]
            yield from (anchor for anchor in anchors if anchor.edge != "close")
            cells = tuple(each for each in frame.held if isinstance(each, Cell))
            yield from self._reading(tag, cells or (Cell(" ", tag.span, frame.prosody, frame.voice),))
            yield from (anchor for anchor in anchors if anchor.edge == "close")

    def _azure_gesture(self, name: str, tag: Open) -> Element:
        try:
            return Anchor(
                self._repertoire.interpret("gesture", azure_gesture(name) or {"type": name}), "point", tag.span
            )
        except ActError:
            return Notice(f'No gesture fits the bookmark "{_AZURE_GESTURE}{name[:40]}", so it is only a mark.')

    def _reading(self, tag: Open, cells: tuple[Cell, ...]) -> list[Element]:
        return list(_read_as_told(tag, cells))

    def _act(self, tag: Open) -> Act | None:
        """None for a style of Azure's that no expression fits."""
        try:
            if tag.name != "express-as":
                return self._repertoire.interpret(tag.name, tag.attributes)
        except ActError as error:
            raise tag.error(str(error), error.attribute) from None
        try:
            degree = float(tag.attributes.get("styledegree", "1"))
        except ValueError:
            degree = -1.0
        if not 0 <= degree <= 2:
            raise tag.error("styledegree is a number from 0.01 to 2.", "styledegree")
        # Azure's usual degree is 1, and its strongest 2.
        attributes = {
            "type": tag.attributes.get("style", "neutral"),
            "intensity": str(min(0.8 * degree, 1.0)),
        }
        try:
            return self._repertoire.interpret("expression", attributes)
        except ActError:
            return None


def _read_as_told(tag: Open, cells: tuple[Cell, ...]) -> Iterator[Element]:
    written = "".join(cell.char for cell in cells).strip()
    if tag.name == "sub":
        yield Spelled(cells, tag.require("alias", "世界卫生组织"))
    elif tag.name == "say-as":
        kind = tag.require("interpret-as", "digits").strip().lower()
        spoken = say_as(written, kind, tag.attributes.get("format", "").lower())
        if spoken is None:
            yield Notice(f'"{written[:40]}" cannot be read as "{kind}", so it is read as ordinary text.')
        yield from cells if spoken is None else [Spelled(cells, spoken)]
    elif tag.name != "phoneme":
        yield Spelled(cells)
    elif (alphabet := tag.attributes.get("alphabet", "pinyin").lower()) not in _PINYIN_ALPHABETS:
        yield Notice(f'The alphabet "{alphabet}" is not supported, only pinyin; "{written[:40]}" is read as written.')
        yield from cells
    else:
        spelling = tag.require("ph", "chong2")
        try:
            yield Spelled(cells, pinyin=tuple(parse_pinyin(spelling)))
        except ValueError as error:
            raise tag.error(str(error), "ph") from None
