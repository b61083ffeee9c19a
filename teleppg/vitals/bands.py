"""Zero-phase filters on the even grid. They use numpy alone, as scipy.signal is slow to import."""

import numpy as np
from numpy.typing import NDArray

from teleppg.vitals.traces import FPS, Floats

LOWEST_BPM = 40.0
HIGHEST_BPM = 240.0
NOTCH_HALF_WIDTH_BPM = 5.0
_PADDING = 2 * FPS


class Bands:
    """One transform of some signals, from which any band of them can be taken."""

    def __init__(self, signals: Floats) -> None:
        self._length = signals.shape[-1]
        # With its ends at zero the signal meets the padding without a step.
        ends = min(FPS // 2, self._length)
        first = signals[..., :ends].mean(axis=-1, keepdims=True)
        last = signals[..., -ends:].mean(axis=-1, keepdims=True)
        ramp = (np.arange(self._length) - (ends - 1) / 2) / max(self._length - ends, 1)
        self._size = -(-(self._length + _PADDING) // 128) * 128
        self._spectra = np.fft.rfft(signals - first - (last - first) * ramp, self._size)
        self._bpm = np.maximum(np.fft.rfftfreq(self._size, 1 / FPS) * 60, 1e-3)

    def between(self, low_bpm: float, high_bpm: float, notch_bpm: float | None = None) -> Floats:
        """The gain is that of a third-order Butterworth filter run forwards and backwards."""
        gain = 1 / ((1 + (low_bpm / self._bpm) ** 6) * (1 + (self._bpm / high_bpm) ** 6))
        if notch_bpm is not None:
            gain *= 1 - np.exp(-(((self._bpm - notch_bpm) / NOTCH_HALF_WIDTH_BPM) ** 4))
        return np.fft.irfft(self._spectra * gain, self._size)[..., : self._length]


def smooth(values: NDArray[np.inexact], window_s: float) -> NDArray[np.inexact]:
    """The mean under a sliding Hann window, with zeros beyond the ends."""
    half = round(window_s * FPS / 2)
    window = np.hanning(2 * half + 1)
    return np.convolve(values, window / window.sum())[half : half + len(values)]
