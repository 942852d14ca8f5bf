"""`ttavs capture`"""

import math
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ttavs.commands import arguments
from ttavs.commands.flags import with_flags
from ttavs.commands.running import warn
from ttavs.errors import InputError
from ttavs.options import PictureOptions
from ttavs.runtime.files import check_writable

if TYPE_CHECKING:
    from ttavs.capture.video import Capture
    from ttavs.pipeline.performance import Performance

_PICTURE_SUFFIXES = (".jpg", ".jpeg", ".jfif", ".png", ".heic", ".heif", ".avif", ".webp", ".tif", ".tiff", ".bmp")


@with_flags(PictureOptions.declared())
def capture(
    file: Annotated[Path, typer.Argument(help="A video of a face, or a photograph of one.")],
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            help="For a video, a file such as .fap, .json or .mp4; may be repeated; with none, a window. "
            "For a photograph, a .toml file of expressions to add to; with none, it is printed.",
        ),
    ] = None,
    neutral: Annotated[
        str | None,
        typer.Option(metavar="TIME|PHOTO", help="When the face is at rest, in seconds, or a photograph of it at rest."),
    ] = None,
    name: Annotated[str | None, typer.Option(help="Of a photograph's expression. By default, the file's.")] = None,
    fps: Annotated[int, typer.Option(help="Frames a second of a video's FAPs.")] = 30,
    head: arguments.HeadFile = None,
    format: arguments.Format = None,
    **options: Any,
) -> None:
    """Track a real face: a video into FAPs, or a photograph into action units."""
    rest = None if neutral is None else _time_or_photo(neutral)
    if file.suffix.lower() in _PICTURE_SUFFIXES:
        if isinstance(rest, float):
            raise InputError("A photograph has no times. Give --neutral another photograph, of the face at rest.")
        return _from_photo(file, output or [], rest, name)
    if name is not None or any(path.suffix.lower() == ".toml" for path in output or ()):
        raise InputError(f"An expression comes from a photograph ({', '.join(_PICTURE_SUFFIXES)}), not {file.name}.")
    return _from_video(file, output or [], rest, fps, head, format, options)


def _time_or_photo(written: str) -> float | Path:
    """A time is written as 2.5, 2.5s or 1:02.5."""
    try:
        parts = [float(part) for part in written.removesuffix("s").split(":")]
    except ValueError:
        return Path(written)
    if not all(math.isfinite(part) and part >= 0 for part in parts) or len(parts) > 3:
        raise InputError(f'--neutral is a time such as 2.5 or 1:02, or a photograph, not "{written[:40]}".')
    return float(sum(part * 60**place for place, part in enumerate(reversed(parts))))


def _from_photo(file: Path, outputs: list[Path], neutral: Path | None, name: str | None) -> None:
    if len(outputs) > 1 or any(path.suffix.lower() != ".toml" for path in outputs):
        raise InputError("A photograph gives an expression, which goes into one .toml file, such as -o faces.toml.")
    from ttavs.capture.expression_file import add_expression, check_room, entry, name_from
    from ttavs.capture.photo import capture_photo

    name = name_from(file) if name is None else name
    warnings = check_room(outputs[0] if outputs else None, name)
    units = capture_photo(file, neutral=neutral)
    for path in outputs:
        add_expression(path, name, units)
    warn([*warnings, *units.warnings])
    print(entry(name, units), end="")


def _from_video(
    file: Path,
    outputs: list[Path],
    neutral: float | Path | None,
    fps: int,
    head: Path | None,
    format: str | None,
    options: dict[str, Any],
) -> None:
    from ttavs.export import format_named, format_of, save
    from ttavs.render.look import Look
    from ttavs.replay import sound_beside

    look, inputs = Look(head, **options), [file, neutral] if isinstance(neutral, Path) else [file]
    formats = {path: format_named(format) if format else format_of(path) for path in outputs}
    sounds = [sound_beside(path) for path, kind in formats.items() if kind in ("fap", "json")]
    for path in (*outputs, *sounds):
        check_writable(path)
        if path.resolve() in [each.resolve() for each in inputs]:
            raise InputError(f"{path} is to be read; write to another file.")
    captured = cache(partial(_tracked, file, fps, neutral))

    def chunks() -> Iterator["Performance"]:
        """Tracking waits until the files are open, so that a wrong option is told at once, and not minutes later."""
        yield from captured().chunks()

    if not outputs:
        from ttavs.playback import play

        return play(captured().chunks(), look)
    save(chunks(), outputs, look=look, format=format)
    for path in sounds:
        if len(captured().audio):
            save(chunks(), [path], look=look)
        else:
            path.unlink(missing_ok=True)  # it was the sound of the file that has been replaced
    return None


def _tracked(file: Path, fps: int, neutral: float | Path | None) -> "Capture":
    from ttavs.capture.video import capture_video
    from ttavs.runtime.progress import reporting

    with reporting("Tracking") as show:
        captured = capture_video(file, fps=fps, neutral=neutral, progress=show)
    warn(captured.warnings)
    return captured
