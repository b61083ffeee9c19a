"""RMSSD and SDNN (ESC/NASPE Task Force, 1996), less the jitter in the beats' times.

Jitter is white in the beats' times, so in their intervals its power rises with frequency. The
heart's own variability does not: it is slow drift plus a wave at the breathing rate. The
intervals' spectrum is fitted as the sum of the two (Whittle's likelihood), over a grid of shapes
and sizes, with the jitter held near what the patches and the beats' shapes show. Where jitter is
small, the result is the plain statistic. Where it hides the fast changes, they are inferred from
the slow ones, and the interval is wide.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from teleppg.vitals.beats import Beats, known, runs
from teleppg.vitals.estimate import Estimate, Reason, Rhythm, Unit
from teleppg.vitals.rhythm import rhythm
from teleppg.vitals.upstrokes import Floats

MIN_STEPS = 15
MAX_MARGIN_MS = 20.0
MAX_MARGIN = 0.4  # of the value, for large values

BANDS = 12
DRIFT_POLES = (0.5, 0.75, 0.9)
BREATH_SHARES = (0.15, 0.5, 0.85)  # of the intervals' variance
BREATHS_PER_BEAT = (0.11, 0.17, 0.24, 0.32, 0.42)
BREATH_WIDTH = 0.04  # cycles a beat
SIZES_MS = np.geomspace(1.0, 250.0, 28)  # SDNN
USUAL_SIZE_MS = 35.0
SIZE_SPREAD = 0.8
TRANSIT_JITTER_MS = 3.0
FAINT_SHARE = 1.0
JITTER_STEPS = np.linspace(-2.0, 2.0, 5)  # in SDs of the jitter's logarithm
MODEL_ERROR_MS = 2.0
MODEL_ERROR = 0.08


@dataclass(frozen=True, slots=True)
class Variability:
    rmssd: Estimate
    sdnn: Estimate


def variability(beats: Beats) -> Variability:
    if rhythm(beats) is Rhythm.IRREGULAR:
        return _withheld(Reason.IRREGULAR_RHYTHM)
    intervals_ms = 1000 * beats.normal_intervals_s
    steps = len(known(np.diff(intervals_ms)))
    if steps < MIN_STEPS:
        return _withheld(Reason.TOO_FEW_BEATS)
    counts, power, step_gain, jitter_gain = _spectrum(intervals_ms)
    jitter_ms, doubt = _jitter(beats)

    # Axes: shape, size, jitter, band.
    heart = (_shapes()[:, None, :] * SIZES_MS[:, None] ** 2)[:, :, None, :]
    noise = np.outer((jitter_ms * np.exp(doubt * JITTER_STEPS)) ** 2, jitter_gain)
    total = heart + noise
    fit = -0.5 * (np.log(total) @ counts + (1 / total) @ (counts * power) + JITTER_STEPS**2)
    fit -= 0.5 * (np.log(SIZES_MS / USUAL_SIZE_MS)[:, None] / SIZE_SPREAD) ** 2
    shape, size, jitter = np.nonzero(fit > fit.max() - 7)
    chance = np.exp(fit[shape, size, jitter] - fit.max())
    chance /= chance.sum()

    # What the heart's part of each band's power is, given the data (a Wiener filter).
    kept = heart[shape, size, 0] / total[shape, size, jitter]
    seen, unseen = kept**2 * power, kept * noise[jitter]
    mean, spread = seen + unseen, 2 * unseen * (unseen + 2 * seen)

    def statistic(gain: Floats) -> Estimate:
        return _estimate(chance, mean @ (counts * gain), spread @ (counts * gain**2))

    return Variability(
        rmssd=statistic(step_gain / steps), sdnn=statistic(np.full(BANDS, 1 / (counts.sum() - 1)))
    )


def _withheld(reason: Reason) -> Variability:
    nothing = Estimate.withhold(reason, Unit.MILLISECONDS)
    return Variability(nothing, nothing)


def _jitter(beats: Beats) -> tuple[float, float]:
    """The likeliest jitter in ms, and the SD of its logarithm."""
    return float(np.hypot(1000 * beats.jitter_s, TRANSIT_JITTER_MS)), 0.3


def _spectrum(intervals_ms: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """For each band: its terms, their mean power, and their gains in steps and from jitter.

    Each unbroken run has a cosine transform of its own, in which the sum of squared steps is
    exactly the sum of the terms' powers times their gains.
    """
    centred = intervals_ms - np.nanmean(intervals_ms)
    angles, powers, ends = [], [], []
    for run in runs(centred):
        length = len(run)
        angle = np.pi * np.arange(length) / length
        scale = np.where(angle > 0, 2, 1) / length
        angles.append(angle)
        powers.append(np.abs(np.fft.rfft(np.append(run, run[::-1]))[:length]) ** 2 * scale / 4)
        ends.append(2 * scale * np.cos(angle / 2) ** 2)
    angle, power, end = map(np.concatenate, (angles, powers, ends))
    band = (angle / np.pi * BANDS).astype(int)
    gain = 2 - 2 * np.cos(angle)
    counts = np.bincount(band, minlength=BANDS).astype(float)

    def mean(values: Floats) -> Floats:
        return np.bincount(band, values, BANDS) / np.maximum(counts, 1)

    return counts, mean(power), mean(gain), mean(gain + end)


@cache
def _shapes() -> Floats:
    """(shapes, bands): spectra that the heart's intervals may have, each of unit variance."""
    cycles = (np.arange(8 * BANDS) + 0.5) / (16 * BANDS)
    shapes = []
    for pole, share, breaths in product(DRIFT_POLES, BREATH_SHARES, BREATHS_PER_BEAT):
        drift = 1 / (1 + pole**2 - 2 * pole * np.cos(2 * np.pi * cycles))
        wave = np.exp(-0.5 * ((cycles - breaths) / BREATH_WIDTH) ** 2)
        shapes.append((1 - share) * drift / drift.mean() + share * wave / wave.mean())
    return np.reshape(shapes, (-1, BANDS, 8)).mean(axis=2)


def _estimate(chance: Floats, squares: Floats, variances: Floats) -> Estimate:
    """From each model's mean square and its variance, by way of their logarithms."""
    spreads = np.log1p(variances / squares**2)
    logs = np.log(squares) - spreads / 2
    centre = chance @ logs
    value = float(np.exp(centre / 2))
    doubt = np.sqrt(chance @ ((logs - centre) ** 2 + spreads) / 4 + MODEL_ERROR**2)
    low = max(0.0, value - float(np.hypot(value * -np.expm1(-1.96 * doubt), 1.96 * MODEL_ERROR_MS)))
    high = value + float(np.hypot(value * np.expm1(1.96 * doubt), 1.96 * MODEL_ERROR_MS))
    if (high - low) / 2 > max(MAX_MARGIN_MS, MAX_MARGIN * value):
        return Estimate.withhold(Reason.BEATS_IMPRECISE, Unit.MILLISECONDS)
    return Estimate(value, Unit.MILLISECONDS, low, high)
