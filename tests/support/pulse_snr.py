"""One plain measure of how well a stream of samples carries a pulse of known, steady rate."""

import numpy as np
from scipy import signal

FPS = 30
BAND_HZ = 0.7, 4.0
PEAK_BINS = 2.5  # on each side of the rate and of its harmonics: the Hann window's main lobe


def skin_trace(samples):
    """Log colour (times, 3), evenly timed, of all patches pooled by their area."""
    samples = [sample for sample in samples if sample.colour is not None]
    t_s = np.array([sample.t_s for sample in samples])
    changes = np.diff(np.log([sample.colour for sample in samples], dtype=float), axis=0)
    areas = [np.ones(len(s.colour)) if s.skin_px is None else s.skin_px for s in samples]
    weights = np.mean(areas, axis=0)[:, None] * np.isfinite(changes)
    pooled = (np.nan_to_num(changes) * weights).sum(axis=1) / weights.sum(axis=1).clip(min=1e-9)
    even_s = np.arange(t_s[1], t_s[-1], 1 / FPS)
    return np.column_stack([np.interp(even_s, t_s[1:], c) for c in pooled.cumsum(axis=0).T])


def pulse_snr_db(samples, rate_bpm):
    """Power at the rate and its harmonics over the rest of the band: by POS, and by green."""
    band_pass = signal.butter(2, BAND_HZ, "bandpass", fs=FPS, output="sos")
    trace = skin_trace(samples)
    red, green, blue = trace.T
    first, second = green - blue, green + blue - 2 * red
    spreads = signal.sosfiltfilt(band_pass, [first, second]).std(axis=1)
    return _snr_db(first + spreads[0] / spreads[1] * second, rate_bpm), _snr_db(green, rate_bpm)


def _snr_db(wave, rate_bpm):
    hz, power = signal.periodogram(wave, FPS, "hann", detrend="linear")
    in_band = (hz >= BAND_HZ[0]) & (hz <= BAND_HZ[1])
    harmonic = np.abs(hz - np.rint(hz * 60 / rate_bpm) * rate_bpm / 60) <= PEAK_BINS * hz[1]
    return 10 * np.log10(power[in_band & harmonic].sum() / power[in_band & ~harmonic].sum())
