"""From a stretch of samples to vitals: the one chain behind readings and results."""

from dataclasses import dataclass, replace

import numpy as np

from teleppg.measurement.charts import draw_charts
from teleppg.measurement.history import History
from teleppg.measurement.profile import DEFAULT_PROFILE, fitzpatrick, interval_tolerance
from teleppg.measurement.quality import score_quality
from teleppg.measurement.results import Charts, Profile, Quality, Vitals
from teleppg.vitals import certainty
from teleppg.vitals.bands import amplitude
from teleppg.vitals.beats import Beats, find_beats
from teleppg.vitals.breathing import Breathing, breathing, chest_breathing
from teleppg.vitals.estimate import Estimate, Reason, Rhythm, Unit
from teleppg.vitals.heart_rate import HeartRate, heart_rate, mean_rate_bpm
from teleppg.vitals.method import Method
from teleppg.vitals.pulse import Pulse, find_pulse
from teleppg.vitals.rhythm import rhythm
from teleppg.vitals.traces import FPS, MIN_FPS, Traces, frame_rate, resample
from teleppg.vitals.variability import variability

MIN_CLEAN_S = 5.5
MIN_FRAMES_FOR_FPS = 11
BLAME_SHARE = 0.3  # a fault in this share of the pictures is named as the cause of a failure


@dataclass(frozen=True, slots=True)
class Analysis:
    vitals: Vitals
    quality: Quality | None = None
    charts: Charts | None = None
    clean_s: float = 0.0
    faint: bool = False  # the amplitude is under the profile's floor
    hopeless: bool = True  # there is not even a trace of a pulse


def no_vitals(reason: Reason) -> Vitals:
    rate = Estimate.withhold(reason, Unit.PER_MINUTE)
    time = Estimate.withhold(reason, Unit.MILLISECONDS)
    return Vitals(rate, rate, time, time, Rhythm.UNKNOWN)


@dataclass(frozen=True, slots=True)
class Signals:
    """What one pass over the samples finds, before the gate."""

    traces: Traces
    pulse: Pulse
    beats: Beats
    chest: Breathing
    profile: Profile
    hindrance: Reason | None
    ita_deg: float | None


def extract(
    history: History, profile: Profile | None, method: Method, from_s: float = -np.inf
) -> Signals | Reason:
    """The signals since `from_s`, or why there are none."""
    frames = history.frames(from_s)
    hindrance = history.hindrance(from_s, share=BLAME_SHARE)
    if len(frames.t_s) < MIN_FRAMES_FOR_FPS or not frames.colour.size:
        return hindrance or Reason.TOO_SHORT
    if frame_rate(frames.t_s) < MIN_FPS:
        return Reason.FRAME_RATE_TOO_LOW
    traces = resample(frames)
    if traces.clean_s < MIN_CLEAN_S:
        return hindrance or Reason.TOO_SHORT
    profile = profile or DEFAULT_PROFILE
    chest = chest_breathing(traces.torso, FPS)
    pulse = find_pulse(
        traces,
        method,
        breathing_bpm=chest.rate.value if chest.confirmed else None,
        hint_bpm=(profile.band_low_bpm, profile.band_high_bpm),
        clip_sd=profile.clip_sd,
    )
    beats = _find_beats(traces, pulse, profile.interval_tolerance)
    return Signals(traces, pulse, beats, chest, profile, hindrance, history.ita_deg(from_s))


def analyse(history: History, profile: Profile | None, method: Method) -> Analysis:
    """All of a history, in two passes: the first one's quality sets the second's tolerance."""
    signals = extract(history, profile, method)
    if isinstance(signals, Reason):
        return Analysis(no_vitals(signals))
    rate = heart_rate(signals.traces, signals.pulse, signals.beats)
    if rate.estimate.value is not None:
        tolerance = interval_tolerance(_quality(signals, rate).score)
        signals = replace(signals, beats=_find_beats(signals.traces, signals.pulse, tolerance))
        rate = heart_rate(signals.traces, signals.pulse, signals.beats)
    return summarise(signals, rate)


def summarise(signals: Signals, rate: HeartRate) -> Analysis:
    traces, pulse, beats = signals.traces, signals.pulse, signals.beats
    faint = amplitude(pulse.wave, traces.present) < signals.profile.amplitude_floor
    if rate.estimate.withheld:
        vitals = no_vitals(signals.hindrance or rate.estimate.withheld)
        charts = draw_charts(traces, pulse, None, None)
    else:
        breaths = breathing(signals.chest, beats)
        spread = variability(beats)
        rmssd, sdnn = spread.rmssd, spread.sdnn
        if faint:
            rmssd = sdnn = Estimate.withhold(Reason.WEAK_SIGNAL, Unit.MILLISECONDS)
        vitals = Vitals(rate.estimate, breaths.rate, rmssd, sdnn, rhythm(beats))
        charts = draw_charts(traces, pulse, beats, breaths.wave)
    hopeless = rate.estimate.value is None and (
        pulse.strength < certainty.FAINT_STRENGTH
        or (pulse.artefact is not None and pulse.strength >= certainty.APPEARING_STRENGTH)
    )
    return Analysis(vitals, _quality(signals, rate), charts, traces.clean_s, faint, hopeless)


def _find_beats(traces: Traces, pulse: Pulse, tolerance: float) -> Beats:
    rate_bpm = mean_rate_bpm(pulse, traces.present)
    return find_beats(np.where(traces.seen, pulse.patches, np.nan), FPS, rate_bpm, tolerance)


def _quality(signals: Signals, rate: HeartRate) -> Quality:
    pulse, beats = signals.pulse, signals.beats
    size = amplitude(pulse.wave, signals.traces.present)
    return score_quality(
        peak_db=pulse.peak_db,
        snr_db=pulse.snr_db,
        variation=beats.variation,
        amplitude_share=size / max(signals.profile.amplitude_target, 1e-9),
        confidence=rate.confidence,
        irregular_agreement=beats.agreement if rate.irregular else None,
        skin=fitzpatrick(signals.ita_deg),
    )
