"""A still picture of a person or a hand, with maps of what pulses and what moves."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from teleppg.errors import TeleppgError

Image = NDArray[np.uint8]  # (height, width, 3), RGB
Map = NDArray[np.float32]  # (height, width), from 0 to 1
Size = tuple[int, int]  # width, height


@dataclass(frozen=True, eq=False)
class Figure:
    picture: Image
    skin: Map
    body: Map  # follows the person's movement
    torso: Map  # follows the breath
    unit_px: float  # the width of the face or palm
    opacity: Map | None = None  # None for a figure that fills the frame

    def tinted(self, skin_rgb: NDArray[np.float64]) -> Figure:
        gain = skin_rgb / np.median(self.picture[self.skin > 0.9], axis=0)
        return replace(self, picture=mix(self.picture, self.picture * gain, self.skin))


def mix(under: Image, over: NDArray[np.generic], share: Map) -> Image:
    mixed = under + share[..., None] * (over.astype(np.float32) - under)
    return np.asarray(mixed.round().clip(0, 255), np.uint8)


def ramp(values: NDArray[np.generic], zero_at: float, one_at: float) -> Map:
    return np.clip((values.astype(np.float32) - zero_at) / (one_at - zero_at), 0, 1)


def blur(values: NDArray[np.generic], sd_px: float) -> Map:
    return np.asarray(cv2.GaussianBlur(values.astype(np.float32), (0, 0), sd_px), np.float32)


def coordinates(size: Size, origin_px: tuple[float, float], unit_px: float) -> tuple[Map, Map]:
    """x and y of every pixel, in units from the origin."""
    y, x = np.indices(size[::-1], np.float32)
    return (x - origin_px[0]) / unit_px, (y - origin_px[1]) / unit_px


def place(image: Image, scale: float, corner_px: tuple[float, float], size: Size) -> Image:
    """Scales a photograph into a frame. Its edges are drawn out over what it leaves empty."""
    interpolation = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
    scaled = cv2.resize(image, None, fx=scale, fy=scale, interpolation=interpolation)
    shift = np.array([[1.0, 0, round(corner_px[0])], [0, 1, round(corner_px[1])]])
    return np.asarray(
        cv2.warpAffine(scaled, shift, size, borderMode=cv2.BORDER_REPLICATE), np.uint8
    )


def read_photograph(path: Path) -> Image:
    try:
        data = np.frombuffer(path.read_bytes(), np.uint8)
    except OSError as error:
        raise TeleppgError(f"{path}: {error.strerror}") from None
    image = cv2.imdecode(data, cv2.IMREAD_COLOR_RGB) if len(data) else None
    if image is None:
        raise TeleppgError(f"{path} is not a picture; give a JPEG or PNG file")
    return np.asarray(image, np.uint8)
