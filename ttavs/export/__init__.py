"""Writes speech to files. Each format is one module and one row of `FORMATS`."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ttavs.errors import InputError
from ttavs.pipeline.performance import Performance
from ttavs.render.look import Look
from ttavs.runtime.files import check_writable, replacing


class Format(NamedTuple):
    """`module` has `writer(path, look, *arguments)`: a context manager that gives a `Write` for the chunks."""

    module: str
    media_type: str
    arguments: tuple[str, ...] = ()
    is_drawn: bool = False
    suffix: str = ""  # for a file that we name, if it is not the format's name
    is_face_alone: bool = False  # it holds animation, but has no place for a body's


_MOTION = "motion3.json"
FORMATS = {
    "mp4": Format("video", "video/mp4", ("mp4",), is_drawn=True),
    "webm": Format("video", "video/webm", ("webm",), is_drawn=True),
    "gif": Format("gif", "image/gif", is_drawn=True),
    "glb": Format("animated", "model/gltf-binary"),
    "vrma": Format("vrma", "model/gltf-binary"),
    "wav": Format("wav", "audio/wav"),
    "fap": Format("fap", "text/plain", is_face_alone=True),
    "signs": Format("signs", "application/octet-stream"),
    "json": Format("timeline", "application/json"),
    "png": Format("plot", "image/png", is_drawn=True),
    "mp3": Format("compressed", "audio/mpeg", ("mp3",)),
    "opus": Format("compressed", "audio/ogg", ("opus",)),
    "aac": Format("compressed", "audio/aac", ("aac",)),
    "flac": Format("compressed", "audio/flac", ("flac",)),
    "pcm": Format("compressed", "audio/pcm", ("pcm",)),
    **dict.fromkeys(("csv", "arkit"), Format("arkit", "text/csv", suffix="csv", is_face_alone=True)),
    "srt": Format("whole", "application/x-subrip", ("captions", "srt")),
    "vtt": Format("whole", "text/vtt", ("captions", "vtt")),
    "textgrid": Format("whole", "text/plain", ("captions", "textgrid"), suffix="TextGrid"),
    "azure": Format("whole", "application/json", ("azure", "events"), suffix="json", is_face_alone=True),
    "polly": Format("whole", "application/x-json-stream", ("mouth_cues", "polly"), suffix="marks"),
    "oculus": Format("whole", "application/json", ("mouth_cues", "oculus"), suffix="json"),
    "rhubarb": Format("whole", "application/json", ("mouth_cues", "rhubarb"), suffix="json"),
    **dict.fromkeys(
        (_MOTION, "live2d"),
        Format("whole", "application/json", ("live2d", "motion"), suffix=_MOTION, is_face_alone=True),
    ),
}


def save(chunks: Iterable[Performance], paths: Sequence[Path], *, look: Look, format: str | None = None) -> None:
    """Writes the chunks of one utterance to every path, as they come. A failure changes none of the files."""
    for _ in saving(chunks, paths, look=look, format=format):
        pass


def saving(
    chunks: Iterable[Performance], paths: Sequence[Path], *, look: Look, format: str | None = None
) -> Iterator[Performance]:
    """`save`, a chunk at a time. The files appear when it has been run to its end."""
    formats = {path.resolve(): _checked_format(path, format) for path in paths}
    with ExitStack() as files:
        drafts = {path: files.enter_context(replacing(path)) for path in formats}
        with ExitStack() as writers:
            writes = [
                writers.enter_context(import_module(f"{__name__}.{module}").writer(drafts[path], look, *arguments))
                for path, (module, _, arguments, *_) in formats.items()
            ]
            for chunk in chunks:
                for write in writes:
                    write(chunk)
                yield chunk


def format_named(written: str, complaint: str = "") -> str:
    name = written.lower().removeprefix(".")
    if name not in FORMATS:
        complaint = complaint or f'Unknown format "{written[:40]}"'
        raise InputError(f"{complaint}. The formats are: {', '.join(FORMATS)}.")
    return name


def format_of(path: Path) -> str:
    """The name of the format that a file's suffix asks for. Live2D's suffix has two parts."""
    suffix = _MOTION if f".{path.name.lower()}".endswith(f".{_MOTION}") else path.suffix
    return format_named(suffix, f"Cannot tell a format from the name {path.name}")


def _checked_format(path: Path, format: str | None) -> Format:
    name = format_named(format) if format else format_of(path)
    check_writable(path)
    return FORMATS[name]
