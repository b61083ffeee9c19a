"""Joins colours from changing sources, grids and masks into one trace without a step."""

import math

import numpy as np
from numpy.typing import NDArray

Colours = NDArray[np.float32]

FADE_S = 60.0  # a difference in level fades far below the pulse's band
MAX_GAIN = 2.0  # past this the picture itself has changed, and there is nothing to join


class Splice:
    """Passes on each source's relative changes. With one source alone it changes nothing."""

    def __init__(self) -> None:
        self._level: Colours | None = None

    def forget(self) -> None:
        self._level = None

    def follow(self, now: Colours, before: Colours, step_s: float) -> Colours:
        """`before` is the last moment's colour, taken in the same way as `now`. NaN is hidden."""
        if self._level is not None and self._level.shape == now.shape:
            gain = self._level / np.maximum(before, np.float32(1e-3))
            joinable = (gain > 1 / MAX_GAIN) & (gain < MAX_GAIN)
            excess = np.where(joinable, gain - 1, 0) * math.exp(-step_s / FADE_S)
            now = now + now * excess
        self._level = now
        return now
