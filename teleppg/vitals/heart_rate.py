"""The heart rate, or the reason why none may be shown."""

from dataclasses import dataclass

import numpy as np

from teleppg.vitals.bands import smooth
from teleppg.vitals.estimate import Estimate, Reason, Unit
from teleppg.vitals.projection import Pulse
from teleppg.vitals.ridge import Ridge, find_ridge, steady
from teleppg.vitals.traces import FPS, Traces


@dataclass(frozen=True, slots=True)
class HeartRate:
    estimate: Estimate
    best_guess_bpm: float
    confidence: float
    ridge: Ridge
    hopeless: bool


def heart_rate(traces: Traces, pulse: Pulse, last_s: float | None = None) -> HeartRate:
    present = traces.present
    wave = steady(pulse.wave, present)
    ridge = find_ridge(wave, present, 0.47 * 60 * traces.camera_fps)
    carrier = np.exp(2j * np.pi * np.cumsum(ridge.rate_bpm) / (60 * FPS))
    envelope = smooth(wave * carrier.conj(), 3.0)
    rates = (
        ridge.rate_bpm[1:] + np.angle(envelope[1:] * envelope[:-1].conj()) * 60 * FPS / 2 / np.pi
    )
    rates = rates[present[1:]]
    rate = float(rates[-int(last_s * FPS) if last_s else 0 :].mean())
    red, green, blue = pulse.colour @ (envelope * carrier).real
    if ridge.evidence < 2.3 + 10 / traces.clean_s:
        estimate = Estimate.withhold(Reason.NO_PULSE, Unit.PER_MINUTE)
    elif not (0 < red < 0.85 * green and 0 < blue < 1.1 * green):
        estimate = Estimate.withhold(Reason.UNSTEADY_LIGHT, Unit.PER_MINUTE)
    else:
        estimate = Estimate(rate, Unit.PER_MINUTE, rate - 2, rate + 2)
    confidence = 100 / (1 + np.exp(-3 * (ridge.evidence - 2)))
    return HeartRate(estimate, rate, float(confidence), ridge, ridge.evidence < 1.7)
