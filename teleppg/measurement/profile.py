"""Calibration: what a few seconds at rest say about one person in one light."""

from collections.abc import Sequence

import numpy as np

from teleppg.measurement import motion
from teleppg.measurement.results import Fitzpatrick, Profile
from teleppg.vitals.bands import HIGHEST_BPM, LOWEST_BPM, Bands
from teleppg.vitals.heart_rate import heart_rate
from teleppg.vitals.method import Method
from teleppg.vitals.projection import WIDE_BAND_BPM, amplitude, project
from teleppg.vitals.traces import FPS, Frames, frame_rate, resample

MIN_GOOD_FRAMES = 30
MOTION_FACTOR = 5.0  # times the motion seen at rest
TARGET_SHARE = 0.8  # of the amplitude seen at rest
FLOOR_SHARE = 0.1  # of the target
HINT_HALF_WIDTH_BPM = 30.0
DEFAULT_BASELINE_SD = 0.001  # of green's level: a weak pulse
DEFAULT_SCALE = 0.5
DEFAULT_CLIP_SD = 4.0
DEFAULT_TOLERANCE = 0.4
# A restless baseline holds more spikes, so they are clipped sooner.
BASELINE_SDS, CLIP_SDS = (0.002, 0.01), (5.0, 3.0)
LOWEST_ITA_DEG = {Fitzpatrick.I_TO_III: 28.0, Fitzpatrick.IV: 10.0, Fitzpatrick.V: -30.0}


def fitzpatrick(ita_deg: float | None) -> Fitzpatrick | None:
    """The band of an individual typology angle (Chardon et al., 1991)."""
    if ita_deg is None:
        return None
    return next((band for band, low in LOWEST_ITA_DEG.items() if ita_deg > low), Fitzpatrick.VI)


def interval_tolerance(quality: float) -> float:
    """A clean signal's odd intervals are real; a poor one's are mostly errors."""
    return 0.3 + 0.2 * quality


def calibrate(
    frames: Frames, motions: Sequence[float], ita_deg: float | None, method: Method
) -> Profile:
    good_frames = int(np.isfinite(frames.colour).all(axis=2).any(axis=1).sum())
    baseline_sd, scale = DEFAULT_BASELINE_SD, DEFAULT_SCALE
    threshold, clip_sd, tolerance = motion.DEFAULT_THRESHOLD, DEFAULT_CLIP_SD, DEFAULT_TOLERANCE
    low_bpm, high_bpm = LOWEST_BPM, HIGHEST_BPM
    traces = resample(frames) if good_frames >= MIN_GOOD_FRAMES else None
    valid = traces is not None and traces.present.sum() >= FPS // 2
    if traces is not None and valid:
        pulse = project(traces, method)
        green = Bands(pulse.shares @ traces.colour[:, 1]).between(*WIDE_BAND_BPM)
        baseline_sd = float(green[traces.present].std())
        scale = amplitude(pulse.wave, traces.present) / baseline_sd if baseline_sd else 0.0
        clip_sd = float(np.interp(baseline_sd, BASELINE_SDS, CLIP_SDS))
        if motions:
            at_rest = MOTION_FACTOR * float(np.median(motions))
            threshold = min(max(at_rest, motion.MIN_THRESHOLD), motion.MAX_THRESHOLD)
        rate = heart_rate(traces, pulse)
        tolerance = interval_tolerance(rate.confidence / 100)
        if not rate.hopeless:
            low_bpm = max(rate.best_guess_bpm - HINT_HALF_WIDTH_BPM, LOWEST_BPM)
            high_bpm = min(rate.best_guess_bpm + HINT_HALF_WIDTH_BPM, HIGHEST_BPM)
    target = TARGET_SHARE * baseline_sd * scale
    return Profile(
        valid=bool(valid),
        good_frames=good_frames,
        fps=frame_rate(frames.t_s),
        ita_deg=ita_deg,
        fitzpatrick=fitzpatrick(ita_deg),
        motion_threshold=threshold,
        baseline_sd=baseline_sd,
        scale_factor=scale,
        amplitude_target=target,
        amplitude_floor=FLOOR_SHARE * target,
        clip_sd=clip_sd,
        band_low_bpm=low_bpm,
        band_high_bpm=high_bpm,
        interval_tolerance=tolerance,
    )
