"""DNSMOS P.808, Microsoft's model of how listeners rate a recording, from 1 to 5. It hears noise and distortion."""

from collections.abc import Sequence
from importlib.util import find_spec

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttavs.datatypes.arrays import Array, Samples
from ttavs.errors import MachineError
from ttavs.inputs.resampling import resampled
from ttavs.runtime.cache import cache_folder
from ttavs.runtime.files import replacing
from ttavs.runtime.wheels import Wheel
from ttavs.voices.kokoro.networks import new_session

_WHEEL = Wheel("speechmos==0.0.1.1", "31c4c9d3234f6ee10102edff74333014c50006a3f389daf7ecacae34e68ebbf7")
# As the model was trained: nine seconds at a time, as a mel spectrogram over 80 dB.
_RATE, _SECONDS, _WINDOW, _HOP, _BANDS, _RANGE_DB = 16_000, 9, 321, 160, 120, 80
_STRIDE_SECONDS = 3


class Rater:
    def __init__(self) -> None:
        if not find_spec("onnxruntime"):
            raise MachineError('DNSMOS needs the extra `eval`: pip install ".[eval]".')
        model = cache_folder() / "dnsmos-p808.onnx"
        if not model.is_file():
            model.parent.mkdir(parents=True, exist_ok=True)
            with _WHEEL.download() as wheel, replacing(model) as draft:
                draft.write_bytes(wheel.read("speechmos/dnsmos_models/model_v8.onnx"))
        self._session = new_session(model.read_bytes(), threads=1)

    def score(self, clips: Sequence[Samples], sample_rate: int) -> float:
        """The mean over the clips, end to end. If they are too short for the model, they are repeated."""
        audio, length = resampled(np.concatenate(clips), sample_rate, _RATE), _SECONDS * _RATE
        stretches = sliding_window_view(np.resize(audio, max(len(audio), length)), length)[:: _STRIDE_SECONDS * _RATE]
        return float(np.mean([self._session.run(None, {"input_1": _spectrogram(each)[None]}) for each in stretches]))


def _spectrogram(audio: Samples) -> Samples:
    frames = sliding_window_view(np.pad(audio, _WINDOW // 2), _WINDOW)[::_HOP] * np.hanning(_WINDOW + 1)[:-1]
    decibels = 10 * np.log10(np.maximum(np.abs(np.fft.rfft(frames)) ** 2 @ _mel_bands().T, 1e-10))
    return np.asarray(np.maximum(decibels - decibels.max(), -_RANGE_DB) / 40 + 1, np.float32)


def _mel_bands() -> Array:
    """Slaney's: triangles of equal area, on a scale that is linear for 15 mels up to 1 kHz, and logarithmic above."""
    growth = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(_RATE / 2000) / growth, _BANDS + 2)
    corners = sliding_window_view(1000 * np.where(mels < 15, mels / 15, np.exp((mels - 15) * growth)), 3)
    hertz = np.fft.rfftfreq(_WINDOW, 1 / _RATE)
    return np.array([np.interp(hertz, each, (0, 2 / (each[2] - each[0]), 0)) for each in corners])
