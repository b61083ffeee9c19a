"""The breathing rate, from the motion of the chest and from what the pulse carries."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from teleppg.vitals.beats import Beats
from teleppg.vitals.estimate import Estimate, Reason, Unit
from teleppg.vitals.upstrokes import Floats, bridged, fast_size


@dataclass(frozen=True, slots=True)
class Breathing:
    rate: Estimate
    wave: Floats | None = None  # on the grid of the input, NaN in gaps
    confirmed: bool = False  # the chest is seen to move at this rate


def _withheld(reason: Reason) -> Breathing:
    return Breathing(Estimate.withhold(reason, Unit.PER_MINUTE))


def chest_breathing(torso: NDArray[np.floating] | None, fps: float) -> Breathing:
    """From `Sample.torso` over time, (4, samples), with NaN where a point is out of view."""
    if torso is None:
        return _withheld(Reason.CHEST_NOT_VISIBLE)
    visible = np.isfinite(torso).sum(axis=1) > torso.shape[1] / 2
    if not visible[:3].any():
        return _withheld(Reason.CHEST_NOT_VISIBLE)
    if torso.shape[1] < 15 * fps:
        return _withheld(Reason.TOO_SHORT)
    size = fast_size(4 * torso.shape[1])
    points = torso[:3][visible[:3]] - (np.nan_to_num(torso[3]) if visible[3] else 0)
    spectrum = np.fft.rfft(bridged(points, size).mean(axis=0))
    rates = 60 * np.fft.rfftfreq(size, 1 / fps)
    spectrum *= (rates > 5) & (rates < 65)
    power = np.abs(spectrum) ** 2
    rate = float(rates[power.argmax()])
    if power[np.abs(rates - rate) < 3].sum() <= 0.6 * power.sum():
        return _withheld(Reason.BREATHING_UNCLEAR)
    wave = np.fft.irfft(spectrum)[: torso.shape[1]]
    return Breathing(Estimate(rate, Unit.PER_MINUTE, rate - 1, rate + 1), wave, confirmed=True)


def breathing(chest: Breathing, beats: Beats) -> Breathing:
    return chest
