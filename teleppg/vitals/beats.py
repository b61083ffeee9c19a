"""Beats timed finer than a frame, with what is known of the error in their times."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from teleppg.vitals.beat_picking import pick_beats
from teleppg.vitals.beat_timing import BURST, Timing, at_upstrokes, by_phase
from teleppg.vitals.estimate import Estimate, Reason, Unit
from teleppg.vitals.upstrokes import Floats, Upstrokes, sampled

DEFAULT_PERIOD_S = 0.7  # the first pass's guess when no rate is known
WIDTH = 0.1  # of the period: the smoothing that passes the first three harmonics
EDGE = 0.2  # of the period: a beat nearer than this to a gap is bent by it
MIN_BEATS = 4
MIN_RATE_INTERVALS = 6
FIRST_STIFFNESS = 0.08
STIFFNESS_PER_JITTER = 6.0
FAINT_JITTER = 0.016  # of the period: from here on, noise moves a peak out of its linear range
NOISE_JITTER = 0.028  # of the period: what the shapes of the peaks of pure noise give, or more
UNSTEADY_STEP = 4.0  # in jitters: over twice the median step that jitter alone causes
# Skewness of the slope. Fibrillating contact pulses have 0.7 to 1.4, and noise under 0.3.
PULSE_SKEWNESS = 0.35
CHANCE_SKEWNESS = 2.2  # over the root of the number of beats
UPSIDE_DOWN_SKEWNESS = -0.1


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
    pulse_shaped: bool = False  # the wave rises faster than it falls, as noise does not
    faint: bool = False  # timed by the pulse's phase, which takes the rhythm to be steady

    @property
    def jitter_s(self) -> float:
        return max(self.own_jitter_s or 0.0, self.shape_jitter_s)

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


def runs(values: Floats) -> list[Floats]:
    """The stretches between NaNs."""
    edges = np.flatnonzero(np.diff(np.isfinite(values), prepend=False, append=False))
    return [values[start:stop] for start, stop in edges.reshape(-1, 2)]


def find_beats(
    pulses: NDArray[np.floating], fps: float, rate_bpm: float | None, tolerance: float = 0.4
) -> Beats:
    """Beats in wide-band pulses, (patches, samples), of either sign and with NaN in gaps.

    The first pass learns the period and the noise. The second picks a clear pulse's beats one by
    one, whatever `rate_bpm` said, and follows a faint one's phase at that rate. An interval is
    normal within `tolerance` of the median one.
    """
    period_s = 60 / rate_bpm if rate_bpm else DEFAULT_PERIOD_S
    upstrokes = Upstrokes.of(pulses, fps, period_s)
    if upstrokes is None or upstrokes.seen.sum() < MIN_BEATS * period_s * upstrokes.grid_hz:
        return Beats()
    seen, period = upstrokes.seen, period_s * upstrokes.grid_hz
    sharp = upstrokes.slope(WIDTH * period_s / 2) * seen
    skewness = _skewness(sharp[0, seen])
    if skewness < UPSIDE_DOWN_SKEWNESS:
        upstrokes = upstrokes.inverted()
    power, own_power = np.sum((upstrokes.slope(WIDTH * period_s) * seen) ** 2, axis=1)

    timing = _pick_and_time(upstrokes, period, FIRST_STIFFNESS)
    if timing is None:
        return Beats()
    found_period = float(np.median(np.diff(timing.positions)))
    jitter = max(timing.own_jitter, timing.shape_jitter) / period
    chance_skewness = CHANCE_SKEWNESS / np.sqrt(len(timing.positions))
    pulse_shaped = bool(abs(skewness) > max(PULSE_SKEWNESS, chance_skewness))
    faint = jitter > FAINT_JITTER and not (pulse_shaped and _alike_but_unsteady(timing, period))
    if faint:
        timing = by_phase(sharp, period if rate_bpm else found_period)
    else:
        timing = _pick_and_time(upstrokes, found_period, STIFFNESS_PER_JITTER * jitter) or timing

    inner = sampled(_inner(seen, period).astype(float), timing.positions) == 1
    positions, timed = timing.positions[inner], timing.misfits[inner] < BURST
    joined = np.diff(np.cumsum(~seen)[positions.astype(int)]) == 0
    if joined.sum() < MIN_BEATS - 1:
        return Beats()
    times_s = positions / upstrokes.grid_hz
    intervals_s = np.where(joined, np.diff(times_s), np.nan)
    usual_s = np.median(intervals_s[joined])
    normal = timed[1:] & timed[:-1] & (faint | (np.abs(intervals_s / usual_s - 1) <= tolerance))
    several = upstrokes.patches > 1
    return Beats(
        times_s=times_s,
        heights=timing.heights[inner],
        intervals_s=intervals_s,
        normal_intervals_s=np.where(normal, intervals_s, np.nan),
        own_jitter_s=timing.own_jitter / upstrokes.grid_hz if several else None,
        shape_jitter_s=timing.shape_jitter / upstrokes.grid_hz,
        agreement=max(0.0, 1 - float(own_power / power)) if several else 0.0,
        pulse_shaped=pulse_shaped,
        faint=faint,
    )


def _pick_and_time(upstrokes: Upstrokes, period: float, stiffness: float) -> Timing | None:
    width_s = WIDTH * period / upstrokes.grid_hz
    slope = np.where(_inner(upstrokes.seen, period), upstrokes.slope(width_s)[0], np.nan)
    positions = pick_beats(slope, period, upstrokes.grid_hz, stiffness)
    if len(positions) < MIN_BEATS:
        return None
    return at_upstrokes(positions, upstrokes.bend(width_s), period)


def _alike_but_unsteady(timing: Timing, period: float) -> bool:
    """Such beats have no phase to follow, so they are picked one by one in spite of noise."""
    step = np.median(np.abs(np.diff(timing.positions, 2)))
    return bool(
        timing.shape_jitter < NOISE_JITTER * period
        and step > UNSTEADY_STEP * max(timing.own_jitter, timing.shape_jitter)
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
