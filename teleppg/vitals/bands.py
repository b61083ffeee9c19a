"""Zero-phase filters on the even grid. They use numpy alone, as scipy.signal is slow to import."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from teleppg.vitals.traces import FPS, Flags, Floats

LOWEST_BPM = 40.0
HIGHEST_BPM = 240.0
WIDE_BAND_BPM = (15.0, 700.0)  # keeps the shape of a beat, and the noise around the pulse band
NOTCH_HALF_WIDTH_BPM = 5.0
_PADDING = 2 * FPS


class Bands:
    """One transform of some signals, from which any band of them can be taken."""

    def __init__(self, signals: Floats, notch_bpm: float | None = None) -> None:
        self._length = signals.shape[-1]
        # With its ends at zero the signal meets the padding without a step.
        ends = min(FPS // 2, self._length)
        first = signals[..., :ends].mean(axis=-1, keepdims=True)
        last = signals[..., -ends:].mean(axis=-1, keepdims=True)
        ramp = (np.arange(self._length) - (ends - 1) / 2) / max(self._length - ends, 1)
        self._size = -(-(self._length + _PADDING) // 128) * 128
        self._spectra = np.fft.rfft(signals - first - (last - first) * ramp, self._size)
        self._bpm = np.maximum(np.fft.rfftfreq(self._size, 1 / FPS) * 60, 1e-3)
        if notch_bpm is not None:
            self._spectra *= 1 - np.exp(-(((self._bpm - notch_bpm) / NOTCH_HALF_WIDTH_BPM) ** 4))

    def between(self, low_bpm: float, high_bpm: float, *, tilt: float = 0.0) -> Floats:
        """A `tilt` of 0.5 makes white the noise whose power falls as one over the frequency."""
        gain = self._gain(low_bpm, high_bpm) * (self._bpm / 60) ** tilt
        return np.fft.irfft(self._spectra * gain, self._size)[..., : self._length]

    def analytic(self, low_bpm: float, high_bpm: float) -> NDArray[np.complex128]:
        """The band as a complex wave, whose angle is its phase."""
        spectra = self._spectra * 2 * self._gain(low_bpm, high_bpm)
        return np.fft.ifft(spectra, self._size)[..., : self._length]

    def _gain(self, low_bpm: float, high_bpm: float) -> Floats:
        """That of a third-order Butterworth band-pass, run forwards and backwards."""
        return 1 / ((1 + (low_bpm / self._bpm) ** 6) * (1 + (self._bpm / high_bpm) ** 6))


def smooth(values: NDArray[np.inexact], window_s: float) -> NDArray[np.inexact]:
    """The mean under a sliding Hann window, with zeros beyond the ends."""
    window = _hann(round(window_s * FPS / 2))
    return np.convolve(values, window)[len(window) // 2 :][: len(values)]


def amplitude(wave: Floats, present: Flags) -> float:
    """The SD in the pulse band, taken from the median so that a jolt does not raise it."""
    filtered = Bands(wave).between(LOWEST_BPM, HIGHEST_BPM)[present]
    return float(np.median(np.abs(filtered)) / 0.6745)


@cache
def _hann(half: int) -> Floats:
    window = np.hanning(2 * half + 1)
    return np.asarray(window / window.sum())
