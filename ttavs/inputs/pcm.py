"""Reads the pieces of a stream of sound, in the forms that programs have them."""

from collections.abc import Iterable
from numbers import Real
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ttavs.datatypes.arrays import Samples
from ttavs.errors import InputError

Piece = ArrayLike | bytes | bytearray
"""Mono: floats from -1 to 1, or 16-bit integers, or the little-endian bytes of those."""

SAMPLE_RATES = (4000, 384_000)
FULL_SCALE = 32_768


def checked_rate(sample_rate: Any) -> int:
    lowest, highest = SAMPLE_RATES
    if not isinstance(sample_rate, Real) or not lowest <= float(sample_rate) <= highest or sample_rate % 1:
        raise InputError(f"A sample rate is a whole number from {lowest:,} to {highest:,}, not {sample_rate!r}.")
    return int(float(sample_rate))


def in_pieces(pieces: Iterable[Piece | str]) -> Iterable[Piece | str]:
    """A whole sound in place of its pieces is taken as one."""
    is_whole = isinstance(pieces, bytes | bytearray) or (isinstance(pieces, np.ndarray) and pieces.ndim == 1)
    return [cast(Piece, pieces)] if is_whole else pieces


class PieceReader:
    """For one stream, as its bytes may be cut inside a sample."""

    def __init__(self) -> None:
        self._odd_byte = b""

    def samples(self, piece: Piece) -> Samples:
        if isinstance(piece, bytes | bytearray):
            data = self._odd_byte + piece
            self._odd_byte, piece = data[len(data) // 2 * 2 :], np.frombuffer(data, "<i2", len(data) // 2)
        audio = np.asarray(piece)
        if audio.dtype.kind != "f" and audio.dtype.name != "int16":
            raise InputError(f"A piece of sound holds floats or 16-bit integers, not {audio.dtype.name}.")
        if audio.ndim != 1 and not (audio.ndim == 2 and 1 in audio.shape):
            raise InputError(f"A piece of sound is one row of mono samples, but this has the shape {audio.shape}.")
        if not np.isfinite(audio).all():
            raise InputError("A piece of sound holds NaN or infinity.")
        return np.asarray(audio.ravel() / (1 if audio.dtype.kind == "f" else FULL_SCALE), np.float32)


def as_pcm(audio: Samples, scale: int = FULL_SCALE) -> bytes:
    """16-bit little-endian bytes. At the usual scale, `PieceReader` would read them as this sound."""
    return np.rint(np.clip(audio * scale, -scale, FULL_SCALE - 1)).astype("<i2").tobytes()
