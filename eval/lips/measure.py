"""How near our lips come to a real speaker's, beside lips that follow loudness."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from eval.curves import correlation, opening_and_width
from eval.lips.clips import Clip, read_clips, videos_in
from ttavs.errors import InputError
from ttavs.inputs.visemes import read_changes
from ttavs.options import Blend, SpeechOptions
from ttavs.runtime.files import sha256_of
from visemes.shapes import VisemeSet


class Agreement(NamedTuple):
    """Correlations with the speaker. Ours and loudness each have the offset that suits them best."""

    opening: float
    width: float
    loudness_opening: float
    loudness_width: float
    offset: float  # how long the picture comes after the sound
    frames: int


def measure_lips(paths: Sequence[Path], visemes: Path | None, blend: Any, lexicon: Path | None) -> dict[str, Any]:
    SpeechOptions(blend=blend)  # which checks it
    changes, videos = read_changes(visemes) if visemes else {}, videos_in(paths)
    fitted = changes.get("fitted", {})
    is_fitted = [bool(fitted) and sha256_of(video) in fitted for video, _ in videos]
    if all(is_fitted):
        raise InputError(f"{visemes} was fitted to every one of these videos. Measure it on others.")
    warnings = [
        f"{video.name} is left out, as it was fitted." for (video, _), it in zip(videos, is_fitted, strict=True) if it
    ]
    unseen = [each for each, it in zip(videos, is_fitted, strict=True) if not it]
    rows, lines, shapes = [], [], VisemeSet(changes)
    for clip in read_clips(unseen, lexicon):
        rows.append(row := agreement(clip, shapes, blend))
        lines.append(
            f"{clip.name}: opening {row.opening:.2f}, width {row.width:.2f}; "
            f"loudness {row.loudness_opening:.2f}, {row.loudness_width:.2f}; {lateness(row.offset)}"
        )
        warnings += clip.warnings
    names = ("opening_correlation", "width_correlation", "loudness_opening_correlation", "loudness_width_correlation")
    return {
        "videos": len(rows),
        **dict(zip(names, mean_of(rows), strict=True)),
        "offsets_ms": ", ".join(f"{1000 * row.offset:.0f}" for row in rows),
        "each": lines,
        **({"warnings": warnings} if warnings else {}),
    }


def agreement(clip: Clip, shapes: VisemeSet, blend: Blend = "natural") -> Agreement:
    ours, seen = opening_and_width(clip.acted(shapes, blend)), opening_and_width(clip.faps)
    offset, loudness_offset = clip.offset(*zip(ours, seen, strict=True)), clip.offset((clip.loudness, seen[0]))
    opening, width, loudness_opening, loudness_width = (
        correlation(curve[clip.counted(late)], clip.later(real, late)[clip.counted(late)])
        for curves, late in ((ours, offset), ((clip.loudness,) * 2, loudness_offset))
        for curve, real in zip(curves, seen, strict=True)
    )
    return Agreement(opening, width, loudness_opening, loudness_width, offset, len(clip.counted(offset)))


def mean_of(rows: Iterable[Agreement]) -> list[float]:
    """Of the four correlations, with each clip counted by its length."""
    table = np.array([*rows])
    return [*np.average(table[:, :4], axis=0, weights=table[:, -1]).round(3).tolist()]


def lateness(offset: float) -> str:
    return f"the picture is {1000 * abs(offset):.0f} ms {'late' if offset > 0 else 'early'}"
