"""Sends speech to a window or into files, as `say` and `play` both do."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ttavs.commands.running import warn
from ttavs.errors import InputError

if TYPE_CHECKING:
    from ttavs.render.look import Look
    from ttavs.speech import Speech


def deliver(
    chunks: Iterable["Speech"],
    characters: int,
    outputs: list[Path] | None,
    look: "Look",
    format: str | None,
    *,
    inputs: Iterable[Path | None],
) -> None:
    if not outputs:
        from ttavs.playback import play

        return play(chunks, look)
    from ttavs.export import FORMATS, format_named, format_of, save

    for path in inputs:
        if path and path.resolve() in [each.resolve() for each in outputs]:
            raise InputError(f"{path} is to be read; write to another file.")
    for path in outputs if look.framing == "body" else ():
        if FORMATS[format_named(format) if format else format_of(path)].is_face_alone:
            warn([f"{path.name} can hold only the face. A .json timeline, a .glb or a .vrma keeps the body too."])
    return save(_reported(chunks, characters), outputs, look=look, format=format)


def _reported(chunks: Iterable["Speech"], characters: int) -> Iterator["Speech"]:
    """Shows progress through the text, and each warning once."""
    from ttavs.runtime.progress import progress_bar

    bar, warned = progress_bar(), set[str]()
    task = bar.add_task("Speaking", total=max(characters, 1))
    try:
        for chunk in chunks:
            bar.start()  # only now, as the first chunk may show a bar of its own while the voice is fetched
            warn(warning for warning in chunk.warnings if warning not in warned)
            warned.update(chunk.warnings)
            yield chunk
            bar.advance(task, len(chunk.text))
        bar.update(task, completed=max(characters, 1))
    finally:
        if bar.live.is_started:
            bar.stop()
