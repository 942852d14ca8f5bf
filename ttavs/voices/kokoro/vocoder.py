"""A source-filter vocoder: pulses at the pitch pass through one filter, and noise through another.

The filters change with each slice of sound. Its `filters` are the log gains of the pulses' bands, then the noise's.
"""

import numpy as np
import scipy  # it loads `fft` only if that is used, so other voices start sooner
from numpy.lib.stride_tricks import sliding_window_view

from ttavs.datatypes.arrays import Array, Samples
from ttavs.voices.kokoro.tensors import SAMPLE_RATE, STEP_SAMPLES

SLICE_SAMPLES = STEP_SAMPLES // 2
SLICE_RATE = SAMPLE_RATE // SLICE_SAMPLES
PULSE_BANDS, NOISE_BANDS = 112, 64
FFT_SIZE = 1024
LEAD = 128  # samples of room before a slice, as the noise's filter rings both ways
DELAY = LEAD + SLICE_SAMPLES // 2  # from the start of a slice's FFT to the start of the slice

_WINDOW = np.hanning(2 * SLICE_SAMPLES + 1)[:-1].astype(np.float32)
_KNEE_HZ = 1500  # bands are evenly spaced below this, and widen above it
_BINS_HZ = np.fft.rfftfreq(FFT_SIZE, 1 / SAMPLE_RATE).astype(np.float64)
_PULSE_REACH = 12  # samples on each side of a pulse, which falls between samples
_LOWEST_HZ, _STEEPEST = 55, 0.15  # a lower pitch, or a greater change of its logarithm in a step, is not heard as pitch


def bridged(pitch: Array) -> Array:
    """Kokoro's pitch slides toward zero at consonants and in creak. This goes straight across those slides.

    It gives the pitch in the middle of each step, whereas Kokoro's values hold at their starts.
    """
    is_gentle = np.abs(np.diff(np.log(np.maximum(pitch, 1)))) < _STEEPEST
    steady = np.flatnonzero((pitch > _LOWEST_HZ) & np.append(is_gentle, True) & np.append(True, is_gentle))
    if not len(steady):
        return np.full(len(pitch), max(pitch.max(), _LOWEST_HZ))
    return np.interp(np.arange(len(pitch)) + 0.5, steady, pitch[steady])


def pulses(pitch: Array, length: int) -> Samples:
    """Pulses with a power of one, at a pitch whose values are spread evenly over `length` samples."""
    samples = np.arange(length)
    turns = np.interp(samples, (np.arange(len(pitch)) + 0.5) * length / len(pitch), pitch) / SAMPLE_RATE
    phase = np.cumsum(turns)
    places = np.interp(np.arange(1, phase[-1]), phase, samples)
    near = places.astype(int)[:, None] + np.arange(1 - _PULSE_REACH, 1 + _PULSE_REACH)
    distance = near - places[:, None]
    shapes = np.sinc(distance) * np.cos(distance * np.pi / 2 / _PULSE_REACH) ** 2
    train = np.bincount(near.clip(0, length - 1).ravel(), shapes.ravel(), length)
    return np.asarray((train - turns) / np.sqrt(turns), np.float32)


def spectra(source: Samples, first: int, last: int) -> Array:
    """`(last - first, bins)`: of those slices of a source."""
    begin, end = first * SLICE_SAMPLES - SLICE_SAMPLES // 2, last * SLICE_SAMPLES + SLICE_SAMPLES // 2
    stretch = np.pad(source[max(begin, 0) : end], (max(-begin, 0), max(end - len(source), 0)))
    slices = sliding_window_view(stretch, len(_WINDOW))[::SLICE_SAMPLES] * _WINDOW
    return np.asarray(scipy.fft.rfft(np.pad(slices, ((0, 0), (LEAD, 0))), FFT_SIZE))


def gains_at(bands: Array, hertz: Array = _BINS_HZ) -> Array:
    """`(slices, bands)` to `(slices, frequencies)`. Each slice may have its own row of `hertz`."""
    top = bands.shape[1] - 1
    place = np.minimum(np.log1p(hertz / _KNEE_HZ) / np.log1p(_BINS_HZ[-1] / _KNEE_HZ), 1) * top
    below = np.minimum(place.astype(int), top - 1)
    rows = np.arange(len(bands))[:, None] if hertz.ndim == 2 else slice(None)
    lower, upper = bands[rows, below], bands[rows, below + 1]
    return np.asarray(lower + (upper - lower) * (place - below).astype(np.float32))


def minimum_phase(log_gains: Array) -> Array:
    """The phase of the filter with those gains that answers soonest, as a vocal tract does."""
    cepstrum = scipy.fft.irfft(log_gains)[:, : FFT_SIZE // 2 + 1]
    cepstrum[:, 1:-1] *= 2
    return np.asarray(scipy.fft.rfft(cepstrum, FFT_SIZE).imag)


def for_any_pitch(filters: Array, pitch: Array) -> Array:
    """The pulses' filter means something only at the harmonics of its own `pitch`. This joins those with lines."""
    bands, spacing = filters[:, :PULSE_BANDS], pitch[:, None]
    harmonic = np.maximum(centres(PULSE_BANDS) / spacing, 1)
    lower, upper = (gains_at(bands, (np.floor(harmonic) + each) * spacing) for each in (0, 1))
    return np.hstack([lower + (upper - lower) * (harmonic % 1), filters[:, PULSE_BANDS:]], dtype=np.float32)


def levels(filters: Array) -> Samples:
    """Roughly the root mean square that each slice will have."""
    widths = np.concatenate([np.gradient(centres(count)) for count in (PULSE_BANDS, NOISE_BANDS)]) / _BINS_HZ[-1]
    return np.asarray(np.sqrt((np.exp(2 * filters) * widths).sum(axis=1)), np.float32)


class Vocoder:
    """Makes any stretch of a phrase's sound when it is asked for, and the same however the stretches are cut."""

    def __init__(self, filters: Array, pitch: Array) -> None:
        self.length = len(filters) * SLICE_SAMPLES
        self._filters, self._pulses = filters, pulses(pitch, self.length)
        self._noise = np.random.default_rng(0).standard_normal(self.length, np.float32)

    def read(self, first: int, last: int) -> Samples:
        begin = max((first + DELAY - FFT_SIZE) // SLICE_SAMPLES, 0)
        end = min((last + DELAY) // SLICE_SAMPLES + 1, len(self._filters))
        for_pulses, for_noise = map(gains_at, np.split(self._filters[begin:end], [PULSE_BANDS], axis=1))
        phase = minimum_phase(for_pulses)
        voiced = np.exp(for_pulses) * (np.cos(phase) + 1j * np.sin(phase)) * spectra(self._pulses, begin, end)
        audio = np.zeros((end - begin) * SLICE_SAMPLES + FFT_SIZE, np.float32)
        for at, ringing in enumerate(scipy.fft.irfft(voiced + np.exp(for_noise) * spectra(self._noise, begin, end))):
            audio[at * SLICE_SAMPLES :][:FFT_SIZE] += ringing
        return audio[first + DELAY - begin * SLICE_SAMPLES :][: last - first]


def centres(count: int) -> Array:
    """Of that many bands, in hertz."""
    return np.asarray(_KNEE_HZ * np.expm1(np.linspace(0, np.log1p(_BINS_HZ[-1] / _KNEE_HZ), count)))
