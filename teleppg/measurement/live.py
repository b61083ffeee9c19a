"""The values of the moment, from the last seconds of whatever is shown."""

import math

from teleppg.measurement.analysis import Analysis, analyse, no_vitals
from teleppg.measurement.results import Profile
from teleppg.measurement.take import Take
from teleppg.vitals.estimate import Reason
from teleppg.vitals.method import Method

RATE_WINDOW_S = 20.0
KEEP_S = 60.0
STALE_S = 1.5  # with no clean frame for this long, the next reading has no number


class Metronome:
    """Says when a reading is due: at each whole second since the first sample."""

    def __init__(self) -> None:
        self.elapsed_s = 0.0
        self._first_s: float | None = None
        self._seconds = 0

    def is_due(self, t_s: float) -> bool:
        if self._first_s is None:
            self._first_s = t_s
        self.elapsed_s = t_s - self._first_s
        seconds, self._seconds = self._seconds, math.floor(self.elapsed_s + 1e-6)
        return self._seconds > seconds


class Live:
    def __init__(self, method: Method) -> None:
        self._method = method

    def analyse(self, take: Take, profile: Profile | None, now_s: float) -> Analysis:
        if now_s - take.last_clean_s > STALE_S:
            return Analysis(no_vitals(take.rejected_for or Reason.NO_VIDEO))
        return analyse(take.history, profile, self._method, now_s - RATE_WINDOW_S)
