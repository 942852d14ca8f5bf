"""FAPs as ARKit's weights and angles, and Live Link Face's CSV."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ttavs.datatypes.arrays import Array
from ttavs.export.writing import Write
from ttavs.head.arkit import LIVE_LINK_NAMES, NAMES, weights
from ttavs.mpeg4 import COLUMN, columns
from ttavs.mpeg4.points import ANGLE_UNIT_RAD
from ttavs.pipeline.performance import Performance
from ttavs.render.look import Look

ANGLES = tuple(part + way for part in ("head", "leftEye", "rightEye") for way in ("Yaw", "Pitch", "Roll"))
_LIVE_LINK = (*LIVE_LINK_NAMES, *ANGLES)  # some importers read by position


def with_angles(faps: Array) -> Array:
    """`(frames, 61)`: the weights, then `ANGLES` in radians, positive to her left, down, and to her right."""
    angles = np.zeros((len(faps), 3, 3))
    angles[:, 0] = faps[:, [COLUMN[f"head_{way}"] for way in ("yaw", "pitch", "roll")]]
    angles[:, 1:, 0], angles[:, 1:, 1] = faps[:, columns("yaw_?_eyeball")], faps[:, columns("pitch_?_eyeball")]
    return np.hstack([weights(faps), angles.reshape(-1, 9) * ANGLE_UNIT_RAD])


def at_rate(speech: Performance, fps: float, end: float) -> Array:
    places = np.arange(speech.offset, end, 1 / fps) * speech.fps - speech.first_frame
    values = with_angles(speech.faps.astype(float))
    return np.column_stack([np.interp(places, range(len(values)), column) for column in values.T])


def curves(speech: Performance) -> dict[str, list[float]]:
    """By name, at the speech's own rate. One that stays zero is left out."""
    values = np.round(with_angles(speech.faps.astype(float)), 3).T
    return {name: column.tolist() for name, column in zip((*NAMES, *ANGLES), values, strict=True) if column.any()}


@contextmanager
def writer(path: Path, look: Look) -> Iterator[Write]:
    """The timecode counts sixtieths of a second, as the app's does, whatever the frame rate."""
    order = [(*NAMES, *ANGLES).index(name) for name in _LIVE_LINK]
    with path.open("w", encoding="utf-8", newline="\n") as file:
        print(
            "Timecode",
            "BlendShapeCount",
            *(name[0].upper() + name[1:] for name in _LIVE_LINK),
            sep=",",
            file=file,
        )

        def write(chunk: Performance) -> None:
            for frame, row in enumerate(with_angles(chunk.faps.astype(float))[:, order], chunk.first_frame):
                seconds, part = divmod(round(frame / chunk.fps * 60_000), 60_000)
                clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}:{part / 1000:06.3f}"
                print(clock, len(row), *(f"{value:.4f}" for value in row), sep=",", file=file)

        yield write
