"""The patches' pulses as one wave, whose slope peaks at the upstroke of each beat."""

from dataclasses import dataclass, replace
from math import ceil
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MIN_GRID_HZ = 25.0  # slower series are interpolated, so that a peak is three samples wide
MIN_SEEN_SHARE = 0.5  # of the best-seen patch's samples
LOW_CUT = 0.45  # of the heart rate: breathing lies below it
PADDING_S = 3.0  # keeps the filters from wrapping round
WEIGHING_WIDTH = 0.1  # of a beat: the smoothing at which the patches are compared
MIN_OWN_NOISE = 0.05  # of a patch's power, so that no patch takes all the weight


@dataclass(frozen=True, slots=True)
class Upstrokes:
    """Two spectra: the weighted patches, and the noise that tells their two halves apart."""

    spectra: NDArray[np.complex128]
    omega: Floats  # radians a second
    grid_hz: float
    seen: NDArray[np.bool_]  # on the grid
    patches: int

    @classmethod
    def of(cls, pulses: NDArray[np.floating], fps: float, period_s: float) -> Self | None:
        """None when no patch varies."""
        seen = np.isfinite(pulses)
        counts = seen.sum(axis=1)
        kept = counts >= max(2, MIN_SEEN_SHARE * counts.max(initial=0))
        if not kept.any():
            return None
        seen = seen[kept]
        size = fast_size(pulses.shape[1] + ceil(PADDING_S * fps))
        omega = 2 * np.pi * np.fft.rfftfreq(size, 1 / fps)
        above_cut = (omega * period_s / (2 * np.pi * LOW_CUT)) ** 4
        spectra = np.fft.rfft(bridged(pulses[kept], size)) * (above_cut / (1 + above_cut))
        mixes = _mixes(spectra * _slope_filter(omega, WEIGHING_WIDTH * period_s))
        if mixes is None:
            return None
        factor = ceil(MIN_GRID_HZ / fps)
        mostly_seen = np.abs(mixes[0]) @ seen > 0.5 * np.abs(mixes[0]).sum()
        return cls(
            np.pad(mixes @ spectra, ((0, 0), (0, (factor - 1) * size // 2))),
            2 * np.pi * np.fft.rfftfreq(size * factor, 1 / (fps * factor)),
            fps * factor,
            np.repeat(mostly_seen, factor),
            int(np.count_nonzero(mixes[0])),
        )

    def inverted(self) -> Self:
        return replace(self, spectra=-self.spectra)

    def slope(self, width_s: float) -> Floats:
        """(2, grid): the first derivative of both series, smoothed by a Gaussian of this SD."""
        return self._filtered(_slope_filter(self.omega, width_s))

    def bend(self, width_s: float) -> Floats:
        """Likewise the second derivative, which falls through zero where the slope peaks."""
        return self._filtered(1j * self.omega * _slope_filter(self.omega, width_s))

    def _filtered(self, response: NDArray[np.complex128]) -> Floats:
        return np.fft.irfft(self.spectra * response)[:, : len(self.seen)]


def fast_size(least: int) -> int:
    """An even length, at most a quarter longer, that the FFT takes quickly."""
    step = 1 << max(1, least.bit_length() - 3)
    return -(-least // step) * step


def bridged(rows: NDArray[np.floating], size: int) -> Floats:
    """Straight lines across each row's gaps, and from its end back to its start at `size`."""
    result = np.empty((len(rows), size))
    for row, line in zip(rows, result, strict=True):
        known = np.flatnonzero(np.isfinite(row))
        values = row[known]
        line[:] = np.interp(np.arange(size), np.append(known, size), np.append(values, values[0]))
        line -= values[0]
    return result


def sampled(wave: Floats, positions: Floats) -> Floats:
    return np.interp(positions, np.arange(len(wave)), wave)


def _slope_filter(omega: Floats, width_s: float) -> NDArray[np.complex128]:
    return 1j * omega * np.exp(-0.5 * (omega * width_s) ** 2)


def _mixes(slopes: NDArray[np.complex128]) -> Floats | None:
    """(2, patches): the weights that give the pulse, and those that cancel it.

    Each patch is taken as a share of one pulse plus noise of its own (one-factor analysis).
    """
    parts = slopes.view(np.float64)
    covariance = parts @ parts.T
    spread = np.sqrt(np.diag(covariance))
    varying = np.flatnonzero(spread > 0)
    if len(varying) == 0:
        return None
    spread = spread[varying]
    correlation = covariance[np.ix_(varying, varying)] / np.outer(spread, spread)
    strengths, axes = np.linalg.eigh(correlation)
    loading = axes[:, -1] * np.sqrt(strengths[-1])
    weights = loading / np.maximum(1 - loading**2, MIN_OWN_NOISE)
    mixes = np.zeros((2, len(slopes)))
    mixes[0, varying] = weights / spread
    if len(varying) > 1:
        # Neighbours share noise, so the halves are the first patches and the last, not every other.
        share = np.cumsum(weights * loading) / (weights @ loading)
        split = int(np.argmin(np.abs(share[:-1] - 0.5)))
        balance = np.sqrt(max(1 - share[split], 1e-6) / max(share[split], 1e-6))
        mixes[1, varying] = mixes[0, varying] * np.where(
            np.arange(len(varying)) <= split, balance, -1 / balance
        )
    return mixes
