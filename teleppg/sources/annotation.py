"""Draws the face mesh, the skin patches, the breathing points and the readings on a picture."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from teleppg.measurement.results import Reading
from teleppg.sources.wording import VITAL_LABELS, in_brief
from teleppg.vision.affine import resampling
from teleppg.vision.frame import Frame
from teleppg.vision.sample import Geometry, Point, Region
from teleppg.vitals.remedies import NOTICE

Picture = NDArray[np.uint8]

LONGEST_SIDE_PX = (640, 1280)  # large enough to read, small enough to encode quickly
WHITE, GREY, ORANGE = (255, 255, 255), (130, 130, 130), (255, 170, 40)
REGION_COLOURS = {Region.FOREHEAD: (70, 220, 120), Region.CHEEK: (80, 170, 255)}
OTHER_REGION_COLOUR = (255, 220, 80)
TORSO_LABELS = ("shoulders", "chest", "abdomen", "background")
FONT, FONT_SCALE, LINE_PX, MARGIN_PX = cv2.FONT_HERSHEY_SIMPLEX, 0.45, 18, 8


def annotated(frame: Frame, geometry: Geometry | None, reading: Reading | None) -> Picture:
    step = max(frame.size) / float(np.clip(max(frame.size), *LONGEST_SIDE_PX))
    width, height = (2 * max(1, round(side / step / 2)) for side in frame.size)
    picture = frame.rgb(resampling(step, step), (width, height)).clip(0, 255).astype(np.uint8)
    if geometry:
        _draw_geometry(picture, geometry)
    if reading:
        vitals = reading.vitals
        lines = [
            f"{text}: {in_brief(getattr(vitals, name))}" for name, text in VITAL_LABELS.items()
        ]
        _draw_caption(picture, [*lines, f"Rhythm: {vitals.rhythm}"], top_px=0)
    notice = NOTICE.replace(". ", ".\n").splitlines()
    _draw_caption(picture, notice, top_px=height - len(notice) * LINE_PX - MARGIN_PX)
    return picture


def _draw_geometry(picture: Picture, geometry: Geometry) -> None:
    def pixels(points: Sequence[Point]) -> NDArray[np.int32]:
        return np.asarray(np.rint(np.reshape(points, (-1, 2)) * picture.shape[1::-1]), np.int32)

    for x, y in pixels(geometry.landmarks).tolist():
        cv2.circle(picture, (x, y), 0, WHITE)
    for patch in geometry.patches:
        colour = REGION_COLOURS.get(patch.region, OTHER_REGION_COLOUR) if patch.visible else GREY
        cv2.polylines(picture, [pixels(patch.outline)], True, colour, 1, cv2.LINE_AA)
    for label, point in zip(TORSO_LABELS, geometry.torso, strict=False):
        if point is not None:
            x, y = pixels([point])[0].tolist()
            cv2.circle(picture, (x, y), 4, ORANGE, cv2.FILLED, cv2.LINE_AA)
            cv2.putText(picture, label, (x + MARGIN_PX, y + 4), FONT, FONT_SCALE, WHITE)


def _draw_caption(picture: Picture, lines: Sequence[str], top_px: int) -> None:
    width = max(cv2.getTextSize(line, FONT, FONT_SCALE, 1)[0][0] for line in lines)
    picture[top_px : top_px + len(lines) * LINE_PX + MARGIN_PX, : width + 2 * MARGIN_PX] //= 4
    for row, line in enumerate(lines, start=1):
        cv2.putText(picture, line, (MARGIN_PX, top_px + row * LINE_PX), FONT, FONT_SCALE, WHITE)
