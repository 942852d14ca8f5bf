"""The result that a program gets: the pipeline's plain data, with ways to save and play it."""

from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from ttavs.options import PictureOptions, showing
from ttavs.pipeline.performance import Performance


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Speech(Performance):
    """A whole utterance, or one chunk of a stream. Times are seconds from the utterance's start."""

    @showing(PictureOptions)
    def save(self, path: str | PathLike[str], *, format: str | None = None, **options: Any) -> None:
        """Writes one file, whole or not at all. The suffix picks the format unless `format` does."""
        from ttavs.export import save
        from ttavs.render.look import Look

        save([self], [Path(path)], format=format, look=Look(self.head, framing=self.framing, **options))

    @showing(PictureOptions)
    def play(self, **options: Any) -> None:
        """Plays it in a window, and returns when that closes. Call it from the main thread."""
        from ttavs.playback import play
        from ttavs.render.look import Look

        play([self], Look(self.head, framing=self.framing, **options))


def load(
    path: str | PathLike[str],
    *,
    audio: str | PathLike[str] | None = None,
    cleared: Literal["zero", "hold"] | None = None,
) -> Speech:
    """A `.json` timeline or `.fap` file, silent unless it holds its sound or `audio` names a recording.

    `cleared` says what a cleared flag in a `.fap` file means; by default it is told from the file.
    """
    from ttavs.replay import read_stream

    return as_speech(read_stream(path, audio=audio, cleared=cleared))


def as_speech(performance: Performance) -> Speech:
    return Speech(**{each.name: getattr(performance, each.name) for each in fields(performance)})
