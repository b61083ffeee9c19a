"""From a stretch of samples to vitals: the one chain behind readings and results."""

from dataclasses import dataclass

import numpy as np

from teleppg.measurement.history import History
from teleppg.measurement.quality import score_quality
from teleppg.measurement.results import Charts, Profile, Quality, Vitals
from teleppg.vitals.estimate import Estimate, Reason, Rhythm, Unit
from teleppg.vitals.heart_rate import heart_rate
from teleppg.vitals.method import Method
from teleppg.vitals.projection import project
from teleppg.vitals.traces import resample


@dataclass(frozen=True, slots=True)
class Analysis:
    vitals: Vitals
    quality: Quality | None = None
    charts: Charts | None = None
    clean_s: float = 0.0
    faint: bool = False  # the amplitude is under the profile's floor
    hopeless: bool = True  # not even a trace of a pulse


def no_vitals(reason: Reason) -> Vitals:
    rate = Estimate.withhold(reason, Unit.PER_MINUTE)
    time = Estimate.withhold(reason, Unit.MILLISECONDS)
    return Vitals(rate, rate, time, time, Rhythm.UNKNOWN)


def analyse(
    history: History, profile: Profile | None, method: Method, from_s: float = -np.inf
) -> Analysis:
    frames = history.frames(from_s)
    hindrance = history.hindrance(from_s, share=0.3)
    if len(frames.t_s) < 2 or (traces := resample(frames)).clean_s < 6:
        return Analysis(no_vitals(hindrance or Reason.TOO_SHORT))
    rate = heart_rate(traces, project(traces, method))
    rest = no_vitals(rate.estimate.withheld or Reason.TOO_FEW_BEATS)
    quality = score_quality(
        peak_db=4.34 * rate.ridge.evidence,
        snr_db=rate.ridge.snr_db,
        variation=None,
        amplitude_share=1,
        confidence=rate.confidence,
        irregular_agreement=None,
        skin=profile.fitzpatrick if profile else None,
    )
    vitals = Vitals(rate.estimate, rest.respiratory_rate, rest.rmssd, rest.sdnn, rest.rhythm)
    return Analysis(vitals, quality, None, traces.clean_s, False, rate.hopeless)
