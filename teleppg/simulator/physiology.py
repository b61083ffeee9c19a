"""Beats, the pulse wave and breathing, as functions of time that repeat after a period."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Series = NDArray[np.float64]

# Intervals vary with breathing, with the 0.1 Hz blood-pressure wave, and at random.
BREATHING_SHARE, SLOW_SHARE, RANDOM_SHARE = 1.0, 0.9, 0.45
SLOW_WAVE_HZ = 0.1
MAX_RMSSD_SHARE = 0.15  # of the mean interval; keeps a fast regular pulse regular
FIBRILLATION_CV = 0.22
BREATH_LENGTH_CV = 0.04
# One beat: the systolic and the reflected wave, as (delay in s, width in s, height) at 60 bpm.
BEAT_SHAPE = ((0.0, 0.095, 1.0), (0.27, 0.15, 0.5))
NEARBY_BEATS = np.arange(-3, 2)


@dataclass(frozen=True, eq=False)
class Recorded:
    """A contact pulse or a breathing trace, evenly sampled. It repeats when it runs out."""

    values: Series
    rate_hz: float

    @cached_property
    def standardised(self) -> Series:
        values = np.asarray(self.values, dtype=np.float64)
        return np.asarray((values - values.mean()) / values.std())

    def at(self, t_s: Series) -> Series:
        """The wave with mean 0 and SD 1."""
        index = t_s * self.rate_hz % len(self.values)
        before = index.astype(int)
        first, second = self.standardised.take([before, before + 1], mode="wrap")
        return np.asarray(first + (index - before) * (second - first))


class Breathing:
    """Breaths of slightly uneven length. The wave has SD 1 and rises on the way in."""

    def __init__(self, rate_per_min: float, period_s: float, seed: int) -> None:
        count = max(1, round(rate_per_min * period_s / 60))
        lengths = np.random.default_rng([seed, 3]).normal(1, BREATH_LENGTH_CV, count)
        self._starts_s = np.append(0, np.cumsum(lengths)) * period_s / lengths.sum()
        self._period_s = period_s

    def breaths_until(self, t_s: Series) -> Series:
        periods, rest_s = np.divmod(t_s, self._period_s)
        breaths = np.interp(rest_s, self._starts_s, np.arange(len(self._starts_s)))
        return np.asarray(periods * (len(self._starts_s) - 1) + breaths)

    def at(self, t_s: Series) -> Series:
        angle = 2 * np.pi * self.breaths_until(t_s)
        return np.asarray((np.sin(angle) - 0.2 * np.cos(2 * angle)) / np.sqrt(1.04 / 2))


class Pulse:
    """Blood volume in the skin. The wave has SD 1 and peaks at each beat."""

    def __init__(self, intervals_s: Series, period_s: float) -> None:
        self._period_s = period_s
        self._beats_s = np.cumsum(intervals_s) - intervals_s[0] / 2
        # A beat after a long pause is stronger, as the heart has filled for longer.
        self._heights = np.sqrt(intervals_s / intervals_s.mean())
        self._stretch = min(1.15, float(intervals_s.mean()) ** 0.8)
        first_minute = self._raw(np.arange(0, min(period_s, 60), 0.01))
        self._mean, self._sd = first_minute.mean(), first_minute.std()

    def beats_s(self, start_s: float, end_s: float) -> Series:
        periods = np.arange(start_s // self._period_s, end_s // self._period_s + 1)
        beats = np.add.outer(periods * self._period_s, self._beats_s).ravel()
        return np.asarray(beats[(beats >= start_s) & (beats < end_s)])

    def at(self, t_s: Series) -> Series:
        return np.asarray((self._raw(t_s) - self._mean) / self._sd)

    def _raw(self, t_s: Series) -> Series:
        t_s = t_s % self._period_s
        nearby = np.searchsorted(self._beats_s, t_s)[:, None] + NEARBY_BEATS
        periods, index = np.divmod(nearby, len(self._beats_s))
        since_s = (t_s[:, None] - self._beats_s[index] - periods * self._period_s) / self._stretch
        waves = sum(
            height * np.exp(-0.5 * ((since_s - delay_s) / width_s) ** 2)
            for delay_s, width_s, height in BEAT_SHAPE
        )
        return np.asarray((self._heights[index] * waves).sum(axis=1))


def sinus_intervals_s(
    rate_bpm: float, rmssd_ms: float, breathing: Breathing | Recorded, period_s: float, seed: int
) -> Series:
    count = max(2, round(rate_bpm * period_s / 60))
    mean_s = period_s / count
    random = np.random.default_rng([seed, 4])
    t_s = np.arange(count, dtype=np.float64) * mean_s
    slow_phase = 2 * np.pi * SLOW_WAVE_HZ * t_s + np.cumsum(random.normal(0, 0.3, count))
    change = (
        -BREATHING_SHARE * breathing.at(t_s)
        + SLOW_SHARE * np.sqrt(2) * np.sin(slow_phase)
        + RANDOM_SHARE * random.standard_normal(count)
    )
    rmssd_s = min(rmssd_ms / 1000, MAX_RMSSD_SHARE * mean_s)
    scale = rmssd_s / np.sqrt(np.mean(np.diff(change) ** 2))
    return np.asarray(mean_s + scale * (change - change.mean()))


def fibrillating_intervals_s(rate_bpm: float, period_s: float, seed: int) -> Series:
    """Each interval is drawn afresh, with a long tail."""
    count = max(2, round(rate_bpm * period_s / 60))
    lengths = np.random.default_rng([seed, 5]).lognormal(0, FIBRILLATION_CV, count)
    return np.asarray(lengths * period_s / lengths.sum())
