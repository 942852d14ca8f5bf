"""16-bit mono WAV."""

import wave
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ttavs.export.writing import Write
from ttavs.inputs.pcm import FULL_SCALE, as_pcm
from ttavs.pipeline.performance import RECORDING, Performance
from ttavs.render.look import Look


def pcm(chunk: Performance) -> bytes:
    """A recording is scaled as it was when it was read, so that 16-bit samples come back unchanged."""
    return as_pcm(chunk.audio, FULL_SCALE if chunk.voice == RECORDING else FULL_SCALE - 1)


@contextmanager
def writer(path: Path, look: Look) -> Iterator[Write]:
    with path.open("wb") as file, wave.open(file, "wb") as sound:
        sound.setparams((1, 2, 1, 0, "NONE", ""))  # the rate comes with the first chunk

        def write(chunk: Performance) -> None:
            if not sound.getnframes():
                sound.setframerate(chunk.sample_rate)
            sound.writeframes(pcm(chunk))

        yield write
