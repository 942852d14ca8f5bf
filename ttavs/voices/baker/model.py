"""FastSpeech 2 and MB-MelGAN, run by LiteRT."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty, LifoQueue
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ttavs.errors import MachineError
from ttavs.voices.baker.install import ACOUSTIC, VOCODER

SAMPLE_RATE, FRAME_SAMPLES = 24_000, 300
FEWEST_FRAMES = 12  # the vocoder fails on less

_UNANNOUNCED = Lock()


class Model:
    """An interpreter serves one thread at a time, so each call borrows a pair from a pool."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._idle: LifoQueue[tuple[Any, Any]] = LifoQueue()

    def run(
        self, tokens: Sequence[int], stretch: Sequence[float], pitch_shift: Sequence[float]
    ) -> tuple[NDArray[np.float32], NDArray[np.int32]]:
        """The audio, and the frames that each token took. `pitch_shift` is in standard deviations."""
        with self._borrow() as (acoustic, vocoder):
            speaker, energy = np.zeros(1, np.int32), np.ones(1, np.float32)
            ids, controls = np.array([tokens], np.int32), np.array([stretch, pitch_shift], np.float32)
            _, mel, frames, *_ = _invoke(acoustic, ids, speaker, *controls, energy)
            mel = np.pad(mel, ((0, 0), (0, max(FEWEST_FRAMES - mel.shape[1], 0)), (0, 0)), "edge")
            return _invoke(vocoder, mel)[0][0, :, 0], frames[0]

    @contextmanager
    def _borrow(self) -> Iterator[tuple[Any, Any]]:
        try:
            pair = self._idle.get_nowait()
        except Empty:
            pair = self._load(ACOUSTIC), self._load(VOCODER)
            _announce_quietly(pair[1])
        yield pair
        self._idle.put(pair)

    def _load(self, name: str) -> Any:
        from ai_edge_litert.interpreter import Interpreter

        try:
            return Interpreter(model_path=str(self._folder / name), num_threads=1)
        except ValueError:
            raise MachineError(f"{self._folder / name} is damaged. Run `ttavs voices install baker`.") from None


def _announce_quietly(vocoder: Any) -> None:
    """LiteRT's C++ announces its CPU back end on standard error, once a process, and has no switch for it."""
    if not _UNANNOUNCED.acquire(blocking=False):
        return
    with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
        real = os.dup(2)
        os.dup2(nowhere.fileno(), 2)
        try:
            _invoke(vocoder, np.zeros((1, FEWEST_FRAMES, 80), np.float32))
        finally:
            os.dup2(real, 2)
            os.close(real)


def _invoke(interpreter: Any, *inputs: NDArray[Any]) -> list[NDArray[Any]]:
    slots = [detail["index"] for detail in interpreter.get_input_details()]
    for slot, value in zip(slots, inputs, strict=True):
        interpreter.resize_tensor_input(slot, value.shape)
    interpreter.allocate_tensors()
    for slot, value in zip(slots, inputs, strict=True):
        interpreter.set_tensor(slot, value)
    interpreter.invoke()
    return [interpreter.get_tensor(detail["index"]) for detail in interpreter.get_output_details()]
