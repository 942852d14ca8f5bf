import numpy as np
import pytest

from ttavs.inputs.resampling import Resampler


@pytest.mark.parametrize(
    "rates", [(24_000, 48_000), (24_000, 44_100), (44_100, 16_000), (8000, 8000), (22_051, 24_000)]
)
def test_a_stream_cut_anywhere_keeps_its_tones_and_length_and_little_is_held_back(rates):
    def tones(rate):
        return sum(0.3 * np.sin(2 * np.pi * hertz * np.arange(3 * rate) / rate) for hertz in (220, 3100))

    cuts = np.sort(np.random.default_rng(0).integers(0, 3 * rates[0], 200))
    resampler, wanted = Resampler(*rates), tones(rates[1])
    parts = [resampler.next(piece.astype(np.float32)) for piece in np.split(tones(rates[0]), [0, 1, *cuts])]
    rest = resampler.next(np.zeros(0, np.float32), is_last=True)
    assert len(rest) <= 0.004 * rates[1]
    assert np.abs(np.concatenate([*parts, rest]) - wanted)[200:-200].max() < 0.001
