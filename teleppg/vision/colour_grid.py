"""The cells of the colour channel: where they lie, and their means as a browser takes them."""

import cv2
import numpy as np
from numpy.typing import NDArray

from teleppg.vision.sample import Grid


def cell_edges(grid: Grid, size: tuple[int, int]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The pixels at which the columns and the rows start, and where the last of each ends."""
    width, height = size
    return (
        _edges(grid.x, grid.width, grid.columns, width),
        _edges(grid.y, grid.height, grid.rows, height),
    )


def cell_means(rgb: NDArray[np.uint8], grid: Grid) -> NDArray[np.float32]:
    """Mean R, G and B of each cell of an upright picture: (rows, columns, 3)."""
    xs, ys = cell_edges(grid, (rgb.shape[1], rgb.shape[0]))
    total = cv2.integral(rgb[ys[0] : ys[-1], xs[0] : xs[-1]], sdepth=cv2.CV_64F)
    corners = total[np.ix_(ys - ys[0], xs - xs[0])]
    sums = np.diff(np.diff(corners, axis=0), axis=1)
    pixels = np.maximum(np.outer(np.diff(ys), np.diff(xs)), 1)
    return np.asarray(sums / pixels[..., np.newaxis], np.float32)


def _edges(start: float, length: float, cells: int, pixels: int) -> NDArray[np.intp]:
    even = 2 * np.floor(np.array([start, start + length]) * pixels / 2 + 0.5)
    first, last = np.clip(even, 0, pixels // 2 * 2).astype(int)
    return np.asarray(first + np.arange(cells + 1) * (last - first) // cells, np.intp)
