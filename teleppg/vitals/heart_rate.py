"""The gate: a heart rate with its interval, or the reason why none may be shown."""

import math
from dataclasses import dataclass

import numpy as np

from teleppg.vitals import certainty
from teleppg.vitals.bands import quantile
from teleppg.vitals.beats import Beats
from teleppg.vitals.estimate import Estimate, Reason, Unit
from teleppg.vitals.pulse import Pulse, irregular_artefact
from teleppg.vitals.rhythm import is_irregular_pulse
from teleppg.vitals.traces import FPS, Flags, Traces

FULL_WEIGHT_SHARE = 0.4  # of the usual amplitude; where the pulse is fainter its phase slips
FADED_SHARE = 0.3  # of the usual amplitude
_RECENT = 2 * FPS


@dataclass(frozen=True, slots=True)
class HeartRate:
    estimate: Estimate
    confidence: float  # 0 to 100
    irregular: bool = False


def steady_rate(traces: Traces, pulse: Pulse, last_s: float = math.inf) -> HeartRate:
    """The mean rate along the ridge, over the last clean seconds of the traces or all of them."""
    confidence = 0.0 if pulse.artefact else certainty.confidence(pulse.strength)
    if pulse.strength < certainty.FAINT_STRENGTH:
        return HeartRate(Estimate.withhold(Reason.NO_PULSE, Unit.PER_MINUTE), confidence)
    reason = Reason.WEAK_SIGNAL if pulse.strength < certainty.SHOWN_STRENGTH else pulse.artefact
    if reason:
        return HeartRate(Estimate.withhold(reason, Unit.PER_MINUTE), confidence)
    counted = traces.present & (np.cumsum(traces.present[::-1])[::-1] <= last_s * FPS)
    rate = mean_rate_bpm(pulse, counted)
    margin = certainty.margin_bpm(pulse.strength, float(counted.sum()) / FPS)
    return HeartRate(Estimate(rate, Unit.PER_MINUTE, rate - margin, rate + margin), confidence)


def irregular_rate(traces: Traces, pulse: Pulse, beats: Beats) -> HeartRate | None:
    """An irregular pulse has no ridge, so its beats are counted. None for any other signal."""
    if not is_irregular_pulse(beats) or irregular_artefact(traces, pulse):
        return None
    estimate = beats.mean_rate()
    if estimate.value is None or estimate.high is None:
        return None
    sd_bpm = (estimate.high - estimate.value) / 1.96
    return HeartRate(estimate, certainty.confidence_from_sd(sd_bpm), irregular=True)


def mean_rate_bpm(pulse: Pulse, counted: Flags) -> float:
    """Beats over time, as the phase counts them, leaving out where the pulse is not seen."""
    size = np.abs(pulse.envelope[counted])
    weights = np.minimum(size / (FULL_WEIGHT_SHARE * quantile(size, 0.75) + 1e-30), 1) ** 2 + 1e-9
    return float(weights @ pulse.rate_bpm[counted] / weights.sum())


def has_faded(traces: Traces, pulse: Pulse, *, irregular: bool) -> bool:
    """True when the last two seconds lack the pulse that those before them had."""
    wave = pulse.filtered[traces.present]
    if irregular:
        sums = np.cumsum(np.abs(wave))
    else:
        turns = np.cumsum(pulse.rate_bpm)[traces.present] / (60 * FPS)
        sums = np.cumsum(wave * np.exp(-2j * np.pi * turns))
    sizes = np.abs(sums[_RECENT:] - sums[:-_RECENT])
    return bool(sizes[-1] < FADED_SHARE * quantile(sizes, 0.75))
