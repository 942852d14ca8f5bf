"""SSML with face tags: markup in, a document out. Knows nothing of speech or faces."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Prosody:
    """Ratios to the voice's own manner."""

    rate: float = 1.0
    pitch: float = 1.0
    volume: float = 1.0
