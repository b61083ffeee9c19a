"""Follows the pulse's rate through a spectrogram."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from teleppg.vitals.bands import HIGHEST_BPM, LOWEST_BPM, smooth
from teleppg.vitals.traces import FPS, Flags, Floats

WINDOW_S = 8
FFT_SIZE = 1024
BIN_BPM = 60 * FPS / FFT_SIZE
FIRST_BIN = int(LOWEST_BPM / BIN_BPM) - 1
LAST_BIN = int(HIGHEST_BPM / BIN_BPM) + 2
HARMONIC_WEIGHT = 0.4
DRIFT_BPM_PER_S = 2.5
MAX_MOVE_BINS = 5
LOBE_BINS = 6
FLOOR_HALF_WIDTH_BPM = 45
AGC_S = 2.0
AGC_POWER = 0.75
DYNAMIC_RANGE = 1e-3

_WINDOW = np.hanning(WINDOW_S * FPS)
_BINS = np.arange(2 * LAST_BIN + 1)


@dataclass(frozen=True, slots=True)
class Ridge:
    rate_bpm: Floats  # (n,)
    evidence: float
    margin: float
    snr_db: float
    ratios: Floats
    spectrum: Floats


def steady(wave: Floats, present: Flags) -> Floats:
    """Turns down the seconds that are louder than usual: what is added there is not pulse."""
    power = smooth(wave**2, AGC_S) / np.maximum(smooth(present.astype(float), AGC_S), 0.1)
    usual = 1.5 * np.median(power[present]) + 1e-20
    return np.asarray(wave * (usual / np.maximum(power, usual)) ** AGC_POWER)


def find_ridge(wave: Floats, present: Flags, top_bpm: float) -> Ridge:
    power = np.abs(np.fft.rfft(_windows(wave) * _WINDOW, FFT_SIZE)[:, : len(_BINS)]) ** 2
    filled = _windows(present.astype(float)) @ _WINDOW**2 / (_WINDOW**2).sum()
    weights = np.where(filled > 0.3, filled, 0) + 1e-9
    ratios = power / _noise_floor(power, weights, top_bpm)

    bins = _BINS[FIRST_BIN : min(LAST_BIN, int(top_bpm / BIN_BPM)) + 1]
    own = np.log1p(ratios[:, bins])
    harmonic = np.log1p(ratios[:, 2 * bins]) * (2 * bins * BIN_BPM < top_bpm)
    score = (own + HARMONIC_WEIGHT * np.minimum(harmonic, own)) * weights[:, None]
    path, total = _best_path(score)
    track = bins[path]
    related = np.zeros(score.shape, bool)
    for multiple in (1, 2, 3):
        related |= np.abs(bins - multiple * track[:, None]) <= LOBE_BINS
    _, rival = _best_path(np.where(related, 0, score))

    seconds = np.arange(len(track))
    on_track = np.abs(bins - track[:, None]) <= LOBE_BINS
    on_track |= np.abs(bins - 2 * track[:, None]) <= LOBE_BINS
    band = power[:, bins] * weights[:, None]
    snr = (band[on_track].sum() + 1e-30) / (band[~on_track].sum() + 1e-30)
    return Ridge(
        rate_bpm=np.interp(np.arange(len(wave)) / FPS, seconds, track * BIN_BPM),
        evidence=total / weights.sum(),
        margin=(total - rival) / weights.sum(),
        snr_db=float(10 * np.log10(snr)),
        ratios=ratios[seconds, track],
        spectrum=band.sum(axis=0),
    )


def _windows(signal: Floats) -> Floats:
    """One about each whole second."""
    half = np.zeros(len(_WINDOW) // 2)
    return sliding_window_view(np.concatenate([half, signal, half]), len(_WINDOW))[::FPS]


def _noise_floor(power: Floats, weights: Floats, top_bpm: float) -> Floats:
    levels = np.log(power + DYNAMIC_RANGE * power.max(axis=1, keepdims=True) + 1e-30)
    centres = _BINS[FIRST_BIN::8]
    reach = np.minimum(centres - 12, int(FLOOR_HALF_WIDTH_BPM / BIN_BPM))
    around = centres[:, None] + np.rint(reach[:, None] * np.linspace(-1, 1, 17)).astype(int)
    medians = np.sort(levels[:, np.minimum(around, _BINS[-1])])[..., 8]
    shape = weights @ medians / weights.sum()
    loudness = (medians - shape)[:, centres <= LAST_BIN].mean(axis=1, keepdims=True)
    return np.asarray(np.exp(np.interp(_BINS, centres, shape) + loudness) / np.log(2))


def _best_path(score: Floats) -> tuple[NDArray[np.intp], float]:
    """Viterbi's search for the path with the highest score, less the cost of its moves."""
    moves = np.arange(-MAX_MOVE_BINS, MAX_MOVE_BINS + 1)
    cost = (moves * BIN_BPM / DRIFT_BPM_PER_S) ** 2 / 2 / 4
    totals = np.full((len(score), score.shape[1] + 2 * MAX_MOVE_BINS), -np.inf)
    inner = totals[:, MAX_MOVE_BINS:-MAX_MOVE_BINS]
    reachable = sliding_window_view(totals, score.shape[1], axis=1)
    inner[0] = score[0]
    for second in range(1, len(score)):
        inner[second] = score[second] + (reachable[second - 1] - cost[:, None]).max(axis=0)
    path = np.empty(len(score), np.intp)
    path[-1] = inner[-1].argmax()
    for second in range(len(score) - 1, 0, -1):
        path[second - 1] = (
            path[second] + moves[(reachable[second - 1, :, path[second]] - cost).argmax()]
        )
    return path, float(inner[-1].max())
