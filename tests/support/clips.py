"""Simulated clips, made once for each recipe and each version of the simulator."""

import hashlib
import os
import tempfile
from dataclasses import astuple, replace
from functools import cache
from pathlib import Path

from teleppg import simulator
from teleppg.simulator.video import Scene, frames
from teleppg.sources import video_writer
from teleppg.sources.video_writer import Encoding, write_video

FOLDER = Path(tempfile.gettempdir()) / "teleppg-clips"
SMALL = Scene(size=(320, 240), face_width=0.4)


def clip(patient, scene=SMALL, seconds=12, suffix=".mp4", **encoding):
    """The path of a clip, which must not be changed. Keywords are those of `Encoding`."""
    encoding = Encoding(**{"header_fps": patient.timing.fps, **encoding})
    recipe = _plain((astuple(patient), astuple(scene), seconds, astuple(encoding))).encode()
    path = FOLDER / _source_digest() / (hashlib.sha256(recipe).hexdigest()[:20] + suffix)
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_stem(f"{path.stem}-{os.getpid()}")
        write_video(draft, frames(patient, scene, seconds), encoding)
        draft.replace(path)
    return path


def fake_camera(patient, scene=None, seconds=20):
    """A 640 × 480 .y4m for Chromium's --use-file-for-fake-video-capture; 14 MB a second.

    It loops with no seam. The rates are rounded to whole beats and breaths in `seconds`.
    """
    return clip(replace(patient, period_s=seconds), scene or Scene(), seconds, ".y4m")


def _plain(value):
    """Text that stands for all of a value; an array's own repr leaves most of it out."""
    if isinstance(value, tuple):
        return "(" + ",".join(map(_plain, value)) + ")"
    return hashlib.sha256(value.tobytes()).hexdigest() if hasattr(value, "tobytes") else repr(value)


@cache
def _source_digest():
    sources = [*sorted(Path(simulator.__file__).parent.glob("*.py")), Path(video_writer.__file__)]
    texts = (path.read_bytes() for path in sources if not path.name.startswith("peer"))
    return hashlib.sha256(b"".join(texts)).hexdigest()[:12]
