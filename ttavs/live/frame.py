"""What a presenter yields."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ttavs.live.turn import Turn
from ttavs.speech import Speech


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Frame:
    """One picture, and the sound from its time to the next one's."""

    index: int  # from 0, with none left out
    time: float  # index / fps
    audio: NDArray[np.float32] = field(repr=False)  # mono, at the presenter's sample rate
    picture: NDArray[np.uint8] | None = field(default=None, repr=False)  # (height, width, 4) RGBA; None if dropped
    faps: NDArray[np.float32] = field(repr=False)  # (68,)
    baps: NDArray[np.float32] | None = field(default=None, repr=False)  # (186,), with the framing "body"
    turn: Turn | None = None  # the one whose sound it holds
    chunks: tuple[Speech, ...] = field(default=(), repr=False)  # those that begin to sound in it
    ended: tuple[Turn, ...] = ()  # those that are done, or have failed, with it
