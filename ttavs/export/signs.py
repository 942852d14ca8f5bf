"""A compact message of the signs alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ttavs.export.writing import Write
from ttavs.pipeline.messages import encode
from ttavs.render.look import Look
from ttavs.text.phrase import Phrase


@contextmanager
def writer(path: Path, look: Look) -> Iterator[Write]:
    phrases: list[Phrase] = []
    yield lambda chunk: phrases.extend(chunk._signed)
    path.write_bytes(encode(phrases))
