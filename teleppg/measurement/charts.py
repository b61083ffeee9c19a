"""The waves behind a value, thinned and rounded for drawing."""

import math

import numpy as np

from teleppg.measurement.results import Charts, Wave
from teleppg.vitals.bands import Bands
from teleppg.vitals.beats import Beats
from teleppg.vitals.pulse import Pulse
from teleppg.vitals.spectrogram import BIN_BPM
from teleppg.vitals.traces import FPS, Floats, Traces

PULSE_BAND_BPM = (35.0, 300.0)
PULSE_STRIDE, COLOUR_STRIDE, BREATHING_STRIDE = 2, 3, 6  # in steps of the grid


def draw_charts(
    traces: Traces, pulse: Pulse, beats: Beats | None, breathing: Floats | None
) -> Charts:
    """Pulse and colours are in percent of the skin's level; breathing and spectrum peak at 1."""
    gaps = np.where(traces.present, 0, np.nan)
    colour = np.tensordot(pulse.skin.shares, traces.colour, 1)
    colour = 100 * (colour - colour.mean(axis=1, keepdims=True)) + gaps
    red, green, blue = (_wave(traces, channel, COLOUR_STRIDE) for channel in colour)
    filtered = 100 * Bands(pulse.wave).between(*PULSE_BAND_BPM) + gaps
    return Charts(
        pulse=_wave(traces, filtered, PULSE_STRIDE),
        beats_s=() if beats is None else tuple((traces.start_s + beats.times_s).round(3).tolist()),
        breathing=None
        if breathing is None
        else _wave(traces, _peaking_at_one(breathing), BREATHING_STRIDE),
        red=red,
        green=green,
        blue=blue,
        spectrum=Wave(pulse.spectrum_start_bpm, BIN_BPM, _rounded(_peaking_at_one(pulse.spectrum))),
        patch_quality=tuple(pulse.patch_quality.round(2).tolist()),
    )


def _wave(traces: Traces, values: Floats, stride: int) -> Wave:
    return Wave(traces.start_s, stride / FPS, _rounded(values[::stride]))


def _peaking_at_one(values: Floats) -> Floats:
    return np.asarray(values / max(np.abs(np.nan_to_num(values)).max(), 1e-300))


def _rounded(values: Floats) -> tuple[float | None, ...]:
    return tuple([None if math.isnan(value) else value for value in values.round(3).tolist()])
