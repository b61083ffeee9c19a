"""Frames from a local camera, through OpenCV, which knows each system's camera interface."""

from __future__ import annotations

import time
from collections.abc import Generator
from pathlib import Path

import cv2

from teleppg.errors import TeleppgError
from teleppg.vision.frame import Frame

WANTED = {cv2.CAP_PROP_FRAME_WIDTH: 640, cv2.CAP_PROP_FRAME_HEIGHT: 480, cv2.CAP_PROP_FPS: 30}


def read_camera(device: str) -> Generator[tuple[float, Frame]]:
    """`device` is a number or a path. The frames end when the camera is unplugged."""
    capture = _open(device)
    try:
        # Some drivers stamp each frame as it is captured. For the rest, arrival must do.
        capture.grab()
        first_stamp_ms = capture.get(cv2.CAP_PROP_POS_MSEC)
        if not capture.grab():
            raise TeleppgError(f"camera {device} gives no picture; close other apps that use it")
        stamped = capture.get(cv2.CAP_PROP_POS_MSEC) > first_stamp_ms

        def now_s() -> float:
            return capture.get(cv2.CAP_PROP_POS_MSEC) / 1000 if stamped else time.perf_counter()

        start_s = latest_s = now_s()
        while capture.grab():
            t_s = now_s()
            decoded, bgr = capture.retrieve()
            if decoded and t_s > latest_s:
                latest_s = t_s
                yield t_s - start_s, Frame.from_rgb(cv2.cvtColor(bgr, cv2.COLOR_BGR2RGB))
    finally:
        capture.release()


def _open(device: str) -> cv2.VideoCapture:
    if not device.isdecimal() and not Path(device).exists():
        raise TeleppgError(f"there is no camera {device}; give a number such as 0, or /dev/video0")
    cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
    capture = cv2.VideoCapture(int(device[:6])) if device.isdecimal() else cv2.VideoCapture(device)
    if not capture.isOpened():
        raise TeleppgError(
            f"camera {device} cannot be opened; check that it is plugged in, that no other app "
            "uses it, and that this terminal may use cameras"
        )
    for name, value in WANTED.items():
        capture.set(name, value)
    return capture
