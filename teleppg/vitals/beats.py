"""Beats timed finer than a frame, with what is known of the error in their times."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from teleppg.vitals.beat_picking import pick_beats
from teleppg.vitals.estimate import Estimate, Reason, Unit
from teleppg.vitals.upstrokes import Floats, Upstrokes

DEFAULT_PERIOD_S = 0.7  # the first pass's guess when no rate is known
WIDTH = 0.1  # of the period: the smoothing that passes the first three harmonics
EDGE = 0.2  # of the period: a beat nearer than this to a gap is bent by it
MIN_BEATS = 4
MIN_RATE_INTERVALS = 6
LEAST_STIFFNESS = 0.04
MOST_STIFFNESS = 0.8
FAINT_JITTER = 0.02  # of the period: from here on, noise moves a peak out of its linear range
BURST_SD = 3.0  # a beat with this much more noise than the others is not timed


def _none() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, slots=True)
class Beats:
    """Arrays have a value for each beat, or for each interval between two of them."""

    times_s: Floats = field(default_factory=_none)
    heights: Floats = field(default_factory=_none)  # of the upstrokes, as shares of the usual one
    # NaN across a gap, so that no statistic can span one.
    intervals_s: Floats = field(default_factory=_none)
    # NaN as well beside a noisy, missed or premature beat: these alone enter variability.
    normal_intervals_s: Floats = field(default_factory=_none)
    # SD of a beat's time: from the two halves of the patches, blind to noise that they share
    # (None with one patch), and from how far the beats' shapes stray, which sees all noise.
    own_jitter_s: float | None = None
    shape_jitter_s: float = 0.0
    agreement: float = 0.0  # 0 to 1: the share of the wave's power that both halves show
    skewness: float = 0.0  # of the slope: a pulse rises faster than it falls, and noise does not

    @property
    def variation(self) -> float | None:
        """The intervals' coefficient of variation, jitter included."""
        intervals = known(self.intervals_s)
        if len(intervals) < MIN_BEATS - 1:
            return None
        return float(intervals.std() / intervals.mean())

    def mean_rate(self) -> Estimate:
        """Beats counted over the time that they span, whatever the rhythm."""
        intervals = known(self.intervals_s)
        if len(intervals) < MIN_RATE_INTERVALS:
            return Estimate.withhold(Reason.TOO_FEW_BEATS, Unit.PER_MINUTE)
        rate = 60 / float(intervals.mean())
        margin = 1.96 * rate * float(intervals.std() / intervals.mean() / np.sqrt(len(intervals)))
        return Estimate(rate, Unit.PER_MINUTE, rate - margin, rate + margin)


def known(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def find_beats(
    pulses: NDArray[np.floating], fps: float, rate_bpm: float | None, tolerance: float = 0.4
) -> Beats:
    """Beats in wide-band pulses, (patches, samples), of either sign and with NaN in gaps.

    The first pass learns the period and the noise. The second holds the beats to that period as
    firmly as the noise asks. An interval is normal within `tolerance` of the median one.
    """
    period_s = 60 / rate_bpm if rate_bpm else DEFAULT_PERIOD_S
    upstrokes = Upstrokes.of(pulses, fps, period_s)
    if upstrokes is None:
        return Beats()
    grid_hz = upstrokes.grid_hz
    period = period_s * grid_hz
    slope, own_slope = np.where(
        _inner(upstrokes.seen, period), upstrokes.slope(WIDTH * period_s), np.nan
    )
    if np.isfinite(slope).sum() < MIN_BEATS * period / 2:
        return Beats()
    skewness = _skewness(known(slope))
    sign = 1.0 if skewness >= 0 else -1.0
    slope *= sign
    bend, own_bend = sign * upstrokes.bend(WIDTH * period_s)
    gaps_before = np.cumsum(~upstrokes.seen)

    positions = pick_beats(slope, period, grid_hz, 0.1)
    if len(positions) < MIN_BEATS:
        return Beats()
    noise = float(np.median(_misfits(slope, positions, period)) / np.median(_at(slope, positions)))
    stiffness = float(np.clip(4 * noise**2, LEAST_STIFFNESS, MOST_STIFFNESS))
    period = float(np.median(np.diff(positions))) if noise < 0.2 else period
    positions = pick_beats(slope, period, grid_hz, stiffness)
    if len(positions) < MIN_BEATS:
        return Beats()

    joined = np.diff(gaps_before[positions.astype(int)]) == 0
    fall = float(np.mean(_at(bend, positions - 0.5) - _at(bend, positions + 0.5)))
    misfits = _misfits(bend, positions, period)
    times_s = positions / grid_hz
    intervals = np.where(joined, np.diff(times_s), np.nan)
    timed = misfits < BURST_SD * np.median(misfits)
    normal = timed[1:] & timed[:-1] & (np.abs(intervals * grid_hz / period - 1) <= tolerance)
    heights = _at(slope, positions)
    own_power, power = np.nanmean(own_slope**2), np.nanmean(slope**2)
    several = upstrokes.patches > 1
    return Beats(
        times_s=times_s,
        heights=heights / np.median(heights),
        intervals_s=intervals,
        normal_intervals_s=np.where(normal, intervals, np.nan),
        own_jitter_s=_rms(_at(own_bend, positions[timed])) / fall / grid_hz if several else None,
        shape_jitter_s=_rms(misfits[timed]) / fall / grid_hz,
        agreement=max(0.0, 1 - float(own_power / power)) if several else 0.0,
        skewness=abs(skewness),
    )


def _inner(seen: NDArray[np.bool_], period: float) -> NDArray[np.bool_]:
    reach = max(1, round(EDGE * period))
    unseen = np.cumsum(np.pad(~seen, (reach + 1, reach), constant_values=True))
    return np.equal(unseen[2 * reach + 1 :], unseen[: len(seen)])


def _skewness(values: Floats) -> float:
    """Clipped, so that a few jolts cannot decide it."""
    limit = 4 * np.median(np.abs(values))
    values = np.clip(values, -limit, limit)
    values -= values.mean()
    squares = values * values
    return float(squares @ values / len(values) / max(squares.mean() ** 1.5, 1e-300))


def _misfits(wave: Floats, positions: Floats, period: float) -> Floats:
    """RMS distance of each beat from the mean beat, scaled to fit."""
    shapes = np.nan_to_num(_at(wave, positions[:, None] + period * np.linspace(-0.15, 0.5, 10)))
    template = shapes.mean(axis=0)
    residuals = shapes - np.outer(shapes @ template / (template @ template), template)
    return np.sqrt(np.mean(residuals**2, axis=1))


def _at(wave: Floats, positions: Floats) -> Floats:
    return np.interp(positions, np.arange(len(wave)), wave)


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
