"""Pulses whose beats are known exactly, as the patches that `find_beats` takes."""

import numpy as np

FPS = 30


def beat_times(rate_bpm=70, seconds=60, swing_ms=0.0, breaths_per_min=15):
    """A heart that breathing speeds and slows by `swing_ms` each way."""
    times = [-2.0]
    while times[-1] < seconds + 2:
        swing_s = swing_ms / 1000 * np.sin(2 * np.pi * times[-1] * breaths_per_min / 60)
        times.append(times[-1] + 60 / rate_bpm + swing_s)
    return np.array(times)


def fibrillating_times(rate_bpm=80, seconds=60, seed=0):
    intervals = np.random.default_rng(seed).lognormal(0, 0.22, 5 * seconds) * 60 / rate_bpm
    times = np.cumsum(intervals) - 2
    return times[times < seconds + 2]


def patches(times, seconds=60, fps=FPS, count=4, noise=0.05, shared_noise=0.0, seed=0):
    """Each beat rises fast and falls slowly, past a second wave. Noise is in SDs of the pulse."""
    since = (np.arange(seconds * fps)[:, None] / fps - times) / np.diff(times).mean() ** 0.8
    first = np.exp(-0.5 * (since / np.where(since < 0, 0.07, 0.12)) ** 2)
    pulse = (first + 0.5 * np.exp(-0.5 * ((since - 0.32) / 0.15) ** 2)).sum(axis=1)
    pulse = (pulse - pulse.mean()) / pulse.std()
    random = np.random.default_rng(seed)
    own = random.normal(0, noise, (count, len(pulse)))
    return pulse + own + random.normal(0, shared_noise, len(pulse))


def intervals_ms(times, seconds=60):
    return 1000 * np.diff(times[(times > 0) & (times < seconds)])


def rmssd_ms(times, seconds=60):
    return np.sqrt(np.mean(np.diff(intervals_ms(times, seconds)) ** 2))
