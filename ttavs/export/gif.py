"""A silent GIF that loops. One palette serves all frames, so that nothing flickers."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
from PIL import Image

from ttavs.errors import LimitError
from ttavs.export.writing import Write, gathering
from ttavs.pipeline.performance import Performance, parameters_of
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer

_MOST_PIXELS = 500_000_000  # Pillow holds every frame, at a byte a pixel
_FASTEST_FPS = 50  # browsers slow down anything quicker
_PALETTE_FRAMES = 6


@contextmanager
def writer(path: Path, look: Look) -> Iterator[Write]:
    renderer = Renderer(look.opaque())

    def finish(speech: Performance, end: float) -> None:
        step = int(np.ceil(speech.fps / _FASTEST_FPS))
        rows = parameters_of(speech)[::step]
        if len(rows) * look.size[0] * look.size[1] > _MOST_PIXELS:
            raise LimitError(f"A GIF holds at most {_MOST_PIXELS:,} pixels in all. Make it smaller, or use .mp4.")
        samples = rows[[rows[:, 2].argmax(), *np.linspace(0, len(rows) - 1, _PALETTE_FRAMES).astype(int)]]
        palette = Image.fromarray(np.vstack(list(renderer.draw_all(samples)))[..., :3]).quantize(255, kmeans=2)
        frames = (
            Image.fromarray(picture[..., :3]).quantize(palette=palette, dither=Image.Dither.NONE)
            for picture in renderer.draw_all(rows)
        )
        hundredths = np.diff(np.rint(np.arange(len(rows) + 1) * 100 * step / speech.fps))
        next(frames).save(path, "GIF", save_all=True, append_images=frames, duration=(10 * hundredths).tolist(), loop=0)

    with closing(renderer), gathering(finish) as write:
        yield write
