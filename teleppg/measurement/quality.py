"""The five-part quality score. It labels and routes; it never decides what is shown."""

import numpy as np

from teleppg.measurement.results import Fitzpatrick, Quality, QualityLevel

WEIGHTS = (0.30, 0.20, 0.20, 0.15, 0.15)  # peak, SNR, regularity, amplitude, confidence
# Each part runs from 0 at the first value, which noise alone gives, to 1 at the second.
PEAK_DB = (5.0, 15.0)
SNR_DB = (-5.0, 7.0)
VARIATION = (0.30, 0.05)
HIGH_AND_MEDIUM_FROM = {
    Fitzpatrick.I_TO_III: (0.60, 0.40),
    Fitzpatrick.IV: (0.55, 0.35),
    Fitzpatrick.V: (0.50, 0.30),
    Fitzpatrick.VI: (0.45, 0.25),
}


def score_quality(
    *,
    peak_db: float,
    snr_db: float,
    variation: float | None,
    amplitude_share: float,
    confidence: float,
    irregular_agreement: float | None,
    skin: Fitzpatrick | None,
) -> Quality:
    """The patches' agreement on an irregular rhythm stands in for the first three parts."""
    peak, snr = _part(peak_db, PEAK_DB), _part(snr_db, SNR_DB)
    regularity = 0.0 if variation is None else _part(variation, VARIATION)
    if irregular_agreement is not None:
        peak = snr = regularity = irregular_agreement
    parts = (peak, snr, regularity, min(amplitude_share, 1.0), confidence / 100)
    score = float(np.dot(WEIGHTS, parts))
    return Quality(score, quality_level(score, skin), confidence, snr_db, *parts)


def quality_level(score: float, skin: Fitzpatrick | None) -> QualityLevel:
    high_from, medium_from = HIGH_AND_MEDIUM_FROM[skin or Fitzpatrick.I_TO_III]
    if score >= high_from:
        return QualityLevel.HIGH
    return QualityLevel.MEDIUM if score >= medium_from else QualityLevel.LOW


def _part(value: float, span: tuple[float, float]) -> float:
    worst, best = span
    return min(max((value - worst) / (best - worst), 0.0), 1.0)
