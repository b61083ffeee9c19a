"""Projects each patch's colour onto its pulse, and joins the patches."""

from dataclasses import dataclass

import numpy as np

from teleppg.vitals.bands import HIGHEST_BPM, LOWEST_BPM, Bands
from teleppg.vitals.method import Method
from teleppg.vitals.traces import FPS, Flags, Floats, Traces

# How much a pulse changes R, G and B, each against its own level (de Haan and van Leest, 2014).
SIGNATURE = np.array([0.43, 1.0, 0.69])
POS_AXES = np.array([[0.0, 1.0, -1.0], [-2.0, 1.0, 1.0]])  # Wang et al., 2017
CHROM_AXES = np.array([[-3.0, 2.0, 0.0], [1.5, 1.0, -1.5]])  # de Haan and Jeanne, 2013
GREEN_AXIS = np.array([0.0, 1.0, 0.0])
WIDE_BAND_BPM = (20.0, 600.0)
SIGNATURE_DOUBT = 0.1
COVARIANCE_S = 7
TINY_POWER = 1e-14


@dataclass(frozen=True, slots=True)
class Pulse:
    """In relative change of green, rising with the blood's volume; zero in a gap."""

    patches: Floats  # (patches, n), wide-band
    wave: Floats  # (n,), wide-band
    shares: Floats  # (patches,): of each in the wave
    colour: Floats  # (3, n): the skin's colour in the pulse band, joined in the same shares


def project(traces: Traces, method: Method, notch_bpm: float | None = None) -> Pulse:
    bands = Bands(-traces.colour)
    seen = traces.seen[:, None]
    wide = bands.between(*WIDE_BAND_BPM, notch_bpm) * seen
    narrow = bands.between(LOWEST_BPM, HIGHEST_BPM, notch_bpm) * seen
    covariance = _local_covariance(narrow)
    weights = _WEIGHTS[method](covariance)
    patches = _apply(weights, wide)
    shares = _shares(_apply(weights, narrow), traces)
    return Pulse(patches, shares @ patches, shares, np.tensordot(shares, narrow, 1))


def _by_second(signals: Floats) -> Floats:
    """(patches, 3, n) as (patches, seconds, 3, FPS)."""
    padded = np.zeros((*signals.shape[:2], -(-signals.shape[-1] // FPS) * FPS))
    padded[..., : signals.shape[-1]] = signals
    return padded.reshape(*signals.shape[:2], -1, FPS).swapaxes(1, 2)


def _local_covariance(colour: Floats) -> Floats:
    """(patches, seconds + 1, 3, 3), about the start of each second."""
    seconds = _by_second(colour)
    each = seconds @ seconds.swapaxes(-1, -2)
    count = each.shape[1]
    window = np.hanning(2 * (COVARIANCE_S // 2) + 4)[1:-1]
    sums = np.zeros((len(each), count + len(window) - 1, 3, 3))
    for shift, weight in enumerate(window):
        sums[:, shift : shift + count] += weight * each
    first = len(window) // 2 - 1
    return sums[:, first : first + count + 1] + TINY_POWER * np.eye(3)


def _apply(weights: Floats, colour: Floats) -> Floats:
    """Weights glide from one second's start to the next's."""
    seconds = _by_second(colour)
    glide = np.arange(FPS) / FPS
    pulses = (1 - glide) * (weights[:, :-1, None] @ seconds)
    pulses += glide * (weights[:, 1:, None] @ seconds)
    return pulses.reshape(len(colour), -1)[:, : colour.shape[-1]]


def _power(weights: Floats, covariance: Floats) -> Floats:
    return np.asarray(((covariance @ weights[..., None])[..., 0] * weights).sum(axis=-1))


def _unit_gain(weights: Floats) -> Floats:
    return np.asarray(weights / np.maximum(weights @ SIGNATURE, 0.05)[..., None])


def _tuned(axes: Floats, covariance: Floats, sign: float) -> Floats:
    """Both axes at the same power, so that what they carry in opposite phase cancels."""
    ratio = np.sqrt(_power(axes[0], covariance) / _power(axes[1], covariance))
    return _unit_gain(axes[0] + sign * ratio[..., None] * axes[1])


def _pos(covariance: Floats) -> Floats:
    return _tuned(POS_AXES, covariance, 1)


def _chrom(covariance: Floats) -> Floats:
    return _tuned(CHROM_AXES, covariance, 1)


def _green(covariance: Floats) -> Floats:
    return np.broadcast_to(GREEN_AXIS, covariance.shape[:-1])


def _least_noise(covariance: Floats) -> Floats:
    pulse_power = np.minimum(covariance[..., 1, 1], _power(_pos(covariance), covariance))
    loaded = covariance + SIGNATURE_DOUBT * pulse_power[..., None, None] * np.eye(3)
    weights = np.linalg.solve(loaded, SIGNATURE)
    return np.asarray(weights / (weights @ SIGNATURE)[..., None])


_WEIGHTS = {
    Method.AUTO: _least_noise,
    Method.POS: _pos,
    Method.GREEN: _green,
    Method.CHROM: _chrom,
    Method.ICA: _least_noise,
}


def _shares(pulses: Floats, traces: Traces) -> Floats:
    time_seen = traces.seen.mean(axis=1)
    power = (pulses**2).mean(axis=1) / np.maximum(time_seen, 1e-9)
    shares = np.where(power > TINY_POWER, 1 / np.maximum(power, TINY_POWER), 0)
    return np.asarray(shares / max(shares.sum(), 1e-9))


def amplitude(wave: Floats, present: Flags) -> float:
    """The SD in the pulse band, taken from the median so that a jolt does not raise it."""
    filtered = Bands(wave).between(LOWEST_BPM, HIGHEST_BPM)[present]
    return float(np.median(np.abs(filtered)) / 0.6745)
