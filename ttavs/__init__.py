"""Marked-up Mandarin in, a speaking, expressive 3D face out.

    from ttavs import Synthesizer

    Synthesizer().synthesize('<expression type="joy">你好！</expression>').save("hello.mp4")

The names listed here are the public interface. The subpackages are the inside, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ssml_ext import MarkupError
    from ttavs.errors import InputError, LimitError, MachineError
    from ttavs.live.frame import Frame
    from ttavs.live.presenter import Presenter
    from ttavs.live.turn import Turn
    from ttavs.speech import Speech, load
    from ttavs.synthesizer import Synthesizer
    from ttavs.text import Reading, Syllable, read

__version__ = "0.1.0"
__all__ = [
    "Frame",
    "InputError",
    "LimitError",
    "MachineError",
    "MarkupError",
    "Presenter",
    "Reading",
    "Speech",
    "Syllable",
    "Synthesizer",
    "Turn",
    "load",
    "read",
]

# Each is imported on first use, so that `ttavs --help` does not wait for numpy.
_HOMES = {
    **dict.fromkeys(("InputError", "LimitError", "MachineError"), "ttavs.errors"),
    **dict.fromkeys(("Reading", "Syllable", "read"), "ttavs.text"),
    "MarkupError": "ssml_ext",
    **dict.fromkeys(("Speech", "load"), "ttavs.speech"),
    "Synthesizer": "ttavs.synthesizer",
    "Frame": "ttavs.live.frame",
    "Presenter": "ttavs.live.presenter",
    "Turn": "ttavs.live.turn",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ttavs' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
