"""The values of the moment, each second, from the last seconds of whatever is shown."""

import math
from dataclasses import replace

from teleppg.measurement.analysis import Analysis, Signals, extract, no_vitals, summarise
from teleppg.measurement.results import Profile, Timing
from teleppg.measurement.take import Take
from teleppg.vision.sample import Modality, Sample
from teleppg.vitals import certainty
from teleppg.vitals.estimate import Estimate, Reason, Rhythm, Unit
from teleppg.vitals.heart_rate import HeartRate, has_faded, heart_rate
from teleppg.vitals.method import Method

SEARCHED_S = 20.0  # the pulse is looked for in this much
AVERAGED_S = 10.0  # and its rate is the mean of this much
SLOW_WINDOW_S = 45.0  # breathing, variability and rhythm need longer
SLOW_EVERY_S = 5.0  # and change too slowly to be worth their cost each second
STALE_S = 1.5  # with no clean frame for this long, the next reading has no number
MAX_JUMP_BPM = 8.0  # a rate this far from the last second's must prove itself afresh


class Live:
    """Times are those of the samples, less the first one's."""

    def __init__(self, method: Method, timing: Timing, keep_s: float = math.inf) -> None:
        self.takes: dict[Modality, Take] = {}
        self.now_s = 0.0
        self._method = method
        self._timing = timing
        self._keep_s = keep_s
        self._first_s: float | None = None
        self._shown_bpm: float | None = None
        self._slow: Analysis | None = None
        self._slow_due_s = 0.0

    def add(self, sample: Sample) -> bool:
        """True when a reading is due: at each whole second."""
        if self._first_s is None:
            self._first_s = sample.t_s
        last_s, self.now_s = self.now_s, float(sample.t_s - self._first_s)
        if sample.modality not in self.takes:
            self.takes[sample.modality] = Take(
                sample.modality, self._method, self._timing, self._keep_s, origin_s=self._first_s
            )
        self.takes[sample.modality].add(sample)
        return math.floor(self.now_s + 1e-6) > math.floor(last_s + 1e-6)

    def forget(self) -> None:
        self.takes.clear()
        self._shown_bpm = self._slow = None

    def analyse(self, modality: Modality, profile: Profile | None) -> Analysis:
        take = self.takes[modality]
        if take.unclean_s > STALE_S:
            signals: Signals | Reason = take.rejected_for or Reason.NO_VIDEO
        else:
            signals = extract(take.history, profile, self._method, self.now_s - SEARCHED_S)
        if isinstance(signals, Reason):
            analysis = Analysis(no_vitals(signals))
        else:
            analysis = summarise(signals, self._rate(signals))
        self._shown_bpm = analysis.vitals.heart_rate.value
        if self._shown_bpm is None:
            self._slow = None
            return analysis
        if self.now_s > SEARCHED_S and (self._slow is None or self.now_s >= self._slow_due_s):
            self._slow = self._analyse_longer(take, profile)
            self._slow_due_s = self.now_s + SLOW_EVERY_S - 0.5
        return analysis if self._slow is None else _with_slow_vitals(analysis, self._slow)

    def _rate(self, signals: Signals) -> HeartRate:
        rate = heart_rate(signals.traces, signals.pulse, signals.beats, last_s=AVERAGED_S)
        bpm = rate.estimate.value
        if bpm is None:
            return rate
        follows = self._shown_bpm is not None and abs(bpm - self._shown_bpm) <= MAX_JUMP_BPM
        proven = follows or rate.irregular or signals.pulse.strength >= certainty.APPEARING_STRENGTH
        if proven and not has_faded(signals.traces, signals.pulse, irregular=rate.irregular):
            return rate
        return replace(rate, estimate=Estimate.withhold(Reason.WEAK_SIGNAL, Unit.PER_MINUTE))

    def _analyse_longer(self, take: Take, profile: Profile | None) -> Analysis:
        signals = extract(take.history, profile, self._method, self.now_s - SLOW_WINDOW_S)
        if isinstance(signals, Reason):
            return Analysis(no_vitals(signals))
        return summarise(signals, heart_rate(signals.traces, signals.pulse, signals.beats))


def _with_slow_vitals(recent: Analysis, slow: Analysis) -> Analysis:
    if slow.vitals.heart_rate.value is None or recent.charts is None or slow.charts is None:
        return recent
    vitals = replace(slow.vitals, heart_rate=recent.vitals.heart_rate)
    if recent.vitals.rhythm is Rhythm.IRREGULAR:
        vitals = replace(recent.vitals, respiratory_rate=slow.vitals.respiratory_rate)
    breathing = recent.charts.breathing or slow.charts.breathing
    return replace(recent, vitals=vitals, charts=replace(recent.charts, breathing=breathing))
