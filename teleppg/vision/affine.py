"""Maps between pixel grids, as 3 × 3 matrices. Pixel centres lie on whole numbers, as in OpenCV."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Affine = NDArray[np.float64]
Points = NDArray[np.float64]  # (n, 2): x and y, and for some a depth after them
Size = tuple[int, int]  # width, height


def apply(matrix: Affine, points: Points) -> Points:
    return points[..., :2] @ matrix[:2, :2].T + matrix[:2, 2]


def scale_of(matrix: Affine) -> float:
    (a, b, _), (c, d, _), _ = matrix.tolist()
    return math.sqrt(abs(a * d - b * c))


def resampling(step_x: float, step_y: float, left: float = 0, top: float = 0) -> Affine:
    """From a grid whose cells span `step` pixels, starting at pixel (left, top), to the pixels."""
    return np.array(
        [[step_x, 0, left + (step_x - 1) / 2], [0, step_y, top + (step_y - 1) / 2], [0, 0, 1]]
    )


def same_shape_scale(before: Size, after: Size) -> float | None:
    """How much a picture grew, or None if its shape changed too, as when a phone is turned."""
    alike = math.isclose(before[0] * after[1], before[1] * after[0], rel_tol=0.03)
    return after[0] / before[0] if alike and before[0] else None


def rotation(angle_rad: float) -> NDArray[np.float64]:
    """Clockwise on a screen, where y points down."""
    cos, sin = math.cos(angle_rad), math.sin(angle_rad)
    return np.array([[cos, -sin], [sin, cos]])


def direction_rad(start: Points, end: Points) -> float:
    return math.atan2(end[1] - start[1], end[0] - start[0])


@dataclass(frozen=True, slots=True)
class Square:
    """A tilted square in the picture."""

    centre: Points
    side_px: float
    angle_rad: float = 0.0

    @classmethod
    def around(cls, points: Points, angle_rad: float, margin: float) -> "Square":
        """The smallest such square that holds the points, made `margin` times as wide."""
        turn = rotation(angle_rad)
        level = points[:, :2] @ turn
        low, high = level.min(axis=0), level.max(axis=0)
        return cls(turn @ (low + high) / 2, float((high - low).max()) * margin, angle_rad)

    def raised(self, share_of_side: float) -> "Square":
        up = -rotation(self.angle_rad)[:, 1]
        return Square(self.centre + up * share_of_side * self.side_px, self.side_px, self.angle_rad)

    def scaled(self, scale: float) -> "Square":
        return Square(self.centre * scale, self.side_px * scale, self.angle_rad)

    def quarter_turn_rad(self) -> float:
        """Which way up it stands, to the nearest right angle."""
        return round(self.angle_rad / (math.pi / 2)) * math.pi / 2

    def from_crop(self, crop_px: int) -> Affine:
        """From the pixels of a crop of this square to the picture's."""
        matrix = np.eye(3)
        matrix[:2, :2] = rotation(self.angle_rad) * self.side_px / crop_px
        matrix[:2, 2] = self.centre - matrix[:2, :2].sum(axis=1) * (crop_px - 1) / 2
        return matrix
