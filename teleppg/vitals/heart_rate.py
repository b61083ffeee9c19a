"""The gate: a heart rate with its interval, or the reason why none may be shown."""

from dataclasses import dataclass

import numpy as np

from teleppg.vitals import certainty
from teleppg.vitals.bands import HIGHEST_BPM, LOWEST_BPM, Bands
from teleppg.vitals.beats import Beats
from teleppg.vitals.estimate import Estimate, Reason, Unit
from teleppg.vitals.pulse import Pulse, irregular_artefact
from teleppg.vitals.rhythm import is_irregular_pulse
from teleppg.vitals.traces import FPS, Flags, Traces

FULL_WEIGHT_SHARE = 0.4  # of the usual amplitude; where the pulse is fainter its phase slips
FADED_SHARE = 0.3
_RECENT = 2 * FPS


@dataclass(frozen=True, slots=True)
class HeartRate:
    estimate: Estimate
    confidence: float  # 0 to 100
    irregular: bool = False


def heart_rate(
    traces: Traces,
    pulse: Pulse,
    beats: Beats,
    *,
    last_s: float | None = None,
) -> HeartRate:
    """The mean rate over all of the traces, or over their `last_s` clean seconds."""
    if is_irregular_pulse(beats) and irregular_artefact(traces, pulse) is None:
        return _counted(beats)
    if pulse.strength < certainty.FAINT_STRENGTH:
        return _withheld(Reason.NO_PULSE, certainty.confidence(pulse.strength))
    if pulse.strength < certainty.SHOWN_STRENGTH:
        doubt = 0.0 if pulse.artefact else certainty.confidence(pulse.strength)
        return _withheld(Reason.WEAK_SIGNAL, doubt)
    if pulse.artefact:
        return _withheld(pulse.artefact, 0.0)
    counted = traces.present
    if last_s is not None:
        counted = counted & (np.cumsum(counted[::-1])[::-1] <= last_s * FPS)
    rate = mean_rate_bpm(pulse, counted)
    margin = certainty.margin_bpm(pulse.strength, counted.sum() / FPS)
    estimate = Estimate(rate, Unit.PER_MINUTE, rate - margin, rate + margin)
    return HeartRate(estimate, certainty.confidence(pulse.strength))


def mean_rate_bpm(pulse: Pulse, counted: Flags) -> float:
    """Beats over time, as the phase counts them, leaving out where the pulse is not seen."""
    size = np.abs(pulse.envelope[counted])
    full = FULL_WEIGHT_SHARE * np.quantile(size, 0.75) + 1e-30
    weights = np.minimum(size / full, 1) ** 2 + 1e-9
    return float(np.average(pulse.rate_bpm[counted], weights=weights))


def has_faded(traces: Traces, pulse: Pulse, *, irregular: bool) -> bool:
    """True when the last moments lack the pulse that the seconds before them had."""
    wave = pulse.wave[traces.present]
    if irregular:
        filtered = Bands(wave).between(LOWEST_BPM, HIGHEST_BPM)
        return bool(filtered[-_RECENT:].std() < FADED_SHARE * filtered.std())
    phase = 2 * np.pi * np.cumsum(pulse.rate_bpm) / (60 * FPS)
    mixed = np.gradient(wave) * np.exp(-1j * phase[traces.present])
    sums = np.cumsum(mixed)
    sizes = np.abs(sums[_RECENT:] - sums[:-_RECENT])
    return bool(sizes[-1] < FADED_SHARE * np.quantile(sizes, 0.75))


def _counted(beats: Beats) -> HeartRate:
    return HeartRate(beats.mean_rate(), 90.0, irregular=True)


def _withheld(reason: Reason, confidence: float) -> HeartRate:
    return HeartRate(Estimate.withhold(reason, Unit.PER_MINUTE), confidence)
