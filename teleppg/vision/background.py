"""The colour of what is not a person: it shows flicker, and no pulse."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from teleppg.vision.affine import Affine, Square, apply, resampling, rotation
from teleppg.vision.continuity import Colours, Continuity
from teleppg.vision.frame import Frame

_COLUMNS, _ROWS = 128, 32  # of the points that are read; few rows touch little memory
_MIN_POINTS = 150
# In sides of the square around a head or a hand.
_HEAD_HALF_WIDTH, _HEAD_HEIGHT = 0.6, 0.7
_BODY_HALF_WIDTH, _BODY_TOP = 1.1, 0.35


class Background:
    def __init__(self) -> None:
        self._to_picture: Affine = np.eye(3)
        self._mask: NDArray[np.uint8] | None = None
        self._continuity = Continuity()

    def place(self, frame: Frame, people: Iterable[Square], t_s: float) -> None:
        """Leaves out each square, and the body or arm below it."""
        width, height = frame.size
        self._to_picture = resampling(width / _COLUMNS, height / _ROWS)
        before = self._mean(frame)
        y, x = np.indices((_ROWS, _COLUMNS))
        points = apply(self._to_picture, np.dstack([x, y]).astype(np.float64))
        free = np.ones((_ROWS, _COLUMNS), bool)
        for person in people:
            local = (points - person.centre) @ rotation(person.angle_rad) / person.side_px
            aside, down = np.abs(local[..., 0]), local[..., 1]
            free &= (aside > _HEAD_HALF_WIDTH) | (down < -_HEAD_HEIGHT)
            free &= (aside > _BODY_HALF_WIDTH) | (down < _BODY_TOP)
        self._mask = free.astype(np.uint8) if free.sum() >= _MIN_POINTS else None
        after = self._mean(frame)
        if before is not None and after is not None:
            self._continuity.bridge(before, after, t_s)

    def colour(self, frame: Frame, t_s: float) -> Colours | None:
        mean = self._mean(frame)
        return None if mean is None else self._continuity.apply(mean, t_s)

    def _mean(self, frame: Frame) -> Colours | None:
        return None if self._mask is None else frame.sparse_mean(self._to_picture, self._mask)
