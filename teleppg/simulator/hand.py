"""An open palm, drawn or taken from a photograph."""

from __future__ import annotations

from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from teleppg.simulator.figure import (
    Figure,
    Map,
    Size,
    blur,
    coordinates,
    place,
    ramp,
    read_photograph,
)

Point = tuple[float, float]

# Shapes are in palm widths, from the middle of the palm, with y downwards.
# A finger's base, its lean from upright in degrees, its length and its radius.
FINGERS = (
    ((-0.36, -0.48), -10, 0.98, 0.115),
    ((-0.11, -0.55), 1, 1.08, 0.118),
    ((0.14, -0.50), 12, 1.00, 0.110),
    ((0.37, -0.38), 27, 0.80, 0.100),
)
# Tapering rods, each as two ends and two radii: the palm, the thumb and the forearm.
RODS = (
    ((-0.26, -0.34), (-0.14, 0.36), 0.23, 0.27),
    ((0.26, -0.28), (0.18, 0.36), 0.23, 0.26),
    ((0.0, -0.38), (0.0, 0.30), 0.25, 0.30),
    ((-0.22, 0.34), (-0.62, 0.04), 0.27, 0.145),
    ((-0.62, 0.04), (-0.93, -0.36), 0.145, 0.105),
    ((0.02, 0.60), (0.05, 3.00), 0.33, 0.42),
)
CREASES = (
    ((0.47, -0.18), (0.15, -0.24), (-0.10, -0.32), (-0.22, -0.44)),
    ((-0.47, -0.22), (-0.15, -0.14), (0.10, -0.03), (0.30, 0.12)),
    ((-0.47, -0.18), (-0.20, -0.04), (-0.04, 0.22), (-0.02, 0.58)),
    ((-0.28, 0.68), (0.0, 0.65), (0.32, 0.69)),
    ((-0.84, -0.06), (-0.66, -0.20)),
)
PHOTOGRAPH_PALM_WIDTH = 0.25  # of the frame's height; sets only how far motion moves the hand


def drawn_hand(
    size: Size, centre_px: Point, width_px: float, colour: NDArray[np.float64], spread: float = 1.0
) -> Figure:
    x, y = coordinates(size, centre_px, width_px)
    rods = list(RODS)
    creases: list[tuple[Point, ...]] = list(CREASES)
    for base, lean_deg, length, radius in FINGERS:
        lean = np.radians(spread * lean_deg)
        along = np.array([np.sin(lean), -np.cos(lean)]) * length
        across = np.array([np.cos(lean), np.sin(lean)]) * 0.75 * radius
        rods.append((base, tuple(base + along), radius, 0.8 * radius))
        joints = (base + share * along for share in (0.16, 0.48, 0.76))
        creases += [(tuple(joint - across), tuple(joint + across)) for joint in joints]
    depth = np.max([_depth_in_rod(x, y, *rod) for rod in rods], axis=0)
    opacity = ramp(depth * width_px, -0.7, 0.7)

    # Rounded edges, a hollow in the middle, light from the upper left, and redder fingertips.
    height = blur(np.sqrt(ramp(depth, 0, 0.16)), 0.025 * width_px)
    hollow = np.exp(-((x / 0.22) ** 2) - (y / 0.3) ** 2)
    slope = np.gradient(height, axis=1) * width_px
    grain = np.random.default_rng(0).standard_normal(x.shape, np.float32)
    shade = 0.62 + 0.4 * height - 0.07 * hollow + 0.008 * slope + 0.04 * blur(grain, 1.2)
    lines = np.zeros(x.shape, np.uint8)
    paths = [(np.array(crease) * width_px + centre_px).astype(np.int32) for crease in creases]
    cv2.polylines(lines, paths, False, 255, max(1, round(width_px / 90)), cv2.LINE_AA)
    shade *= 1 - 0.25 * blur(lines, width_px / 130) / 255
    redness = ramp(np.hypot(x, y), 0.9, 1.6) * (y < 0) + 1 - height
    picture = shade[..., None] * colour * (1 - redness[..., None] * np.array([0, 0.09, 0.1]))
    everywhere = np.ones_like(opacity)
    return Figure(
        picture.clip(0, 255).astype(np.uint8), opacity, everywhere, 0 * opacity, width_px, opacity
    )


def photographed_hand(path: Path, size: Size) -> Figure:
    """The hand must be the reddest part of its photograph, as it is before a plain wall."""
    image = read_photograph(path)
    scale = size[1] / image.shape[0]
    picture = place(image, scale, ((size[0] - scale * image.shape[1]) / 2, 0), size)
    logs = np.log(blur(picture, 1.5) + 4)
    redness = (255 * ramp(logs[..., 0] - logs[..., 1:].mean(axis=2), -0.2, 0.8)).astype(np.uint8)
    skin = blur(cv2.threshold(redness, 0, 1, cv2.THRESH_OTSU)[1], 1.0)
    return Figure(picture, skin, np.ones_like(skin), 0 * skin, PHOTOGRAPH_PALM_WIDTH * size[1])


def _depth_in_rod(x: Map, y: Map, start: Point, end: Point, first: float, last: float) -> Map:
    """How far each pixel lies inside the rod's outline; negative outside."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    along = ramp((x - start[0]) * dx + (y - start[1]) * dy, 0, dx * dx + dy * dy)
    distance = np.hypot(x - start[0] - along * dx, y - start[1] - along * dy)
    return np.asarray(first + along * (last - first) - distance, np.float32)
