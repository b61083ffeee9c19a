"""Whether the pulse is regular. A prompt to check, not a diagnosis."""

import numpy as np

from teleppg.vitals.beats import Beats, known
from teleppg.vitals.estimate import Rhythm

MIN_STEPS = 12
IRREGULAR_STEP = 0.07


def rhythm(beats: Beats) -> Rhythm:
    steps = known(np.diff(beats.intervals_s))
    if len(steps) < MIN_STEPS:
        return Rhythm.UNKNOWN
    return Rhythm.IRREGULAR if is_irregular_pulse(beats) else Rhythm.REGULAR


def is_irregular_pulse(beats: Beats) -> bool:
    """True when the patches agree on a wave that is shaped like a pulse and keeps no time."""
    steps = known(np.diff(beats.intervals_s))
    if len(steps) < MIN_STEPS:
        return False
    step = np.median(np.abs(steps))
    return bool(
        step > IRREGULAR_STEP * np.nanmean(beats.intervals_s)
        and beats.agreement > 0.85
        and beats.skewness > 0.3
        and step > 4 * beats.shape_jitter_s
    )
