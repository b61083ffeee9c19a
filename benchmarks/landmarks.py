"""Compares our face and hand landmarks with those of the mediapipe package.

    python -m benchmarks.landmarks CORPUS

The first run installs mediapipe into build/mediapipe, since it cannot share our environment.
The exit status is 1 if the mean distance reaches 1% of the face's or the hand's width.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np

from teleppg.vision.model_files import MANIFEST, ensure_models
from teleppg.vision.networks import Networks

HERE = Path(__file__).parent
ENVIRONMENT = HERE.parent / "build" / "mediapipe"
# What its face mesh and hands import. Its full list would add JAX and a second OpenCV.
IMPORTS = ["numpy<2", "protobuf<5", "absl-py", "attrs", "flatbuffers", "matplotlib"]
OPENCV = "opencv-python-headless>=4.11,<4.12"
MAX_MEAN_PERCENT = 1.0


def reference_python() -> Path:
    python = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    installed = ENVIRONMENT / "installed"
    if not installed.exists():
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
        install = [python, "-m", "pip", "install", "--quiet", "--no-warn-conflicts"]
        requirement = json.loads(MANIFEST.read_text())["requirement"]
        subprocess.run([*install, *IMPORTS, OPENCV], check=True)
        subprocess.run([*install, "--no-deps", requirement], check=True)
        installed.touch()
    return python


def compare(kind: str, paths: list[Path], networks: Networks) -> bool:
    command = [reference_python(), HERE / "landmarks_reference.py", kind, *paths]
    run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode:
        sys.exit(f"mediapipe failed:\n{run.stderr}")
    reference = json.loads(run.stdout)
    find = networks.face_landmarks if kind == "face" else networks.hand_landmarks
    ours = {str(path): find(cv2.imread(str(path), cv2.IMREAD_COLOR_RGB)) for path in paths}
    ours = {path: landmarks for path, landmarks in ours.items() if landmarks is not None}
    percents = [
        100 * np.linalg.norm(ours[path][:, :2] - theirs, axis=1).mean() / np.ptp(theirs, axis=0)[0]
        for path, theirs in reference.items()
        if path in ours
    ]
    print(
        f"| {kind} | {len(paths)} | {len(ours)} | {len(reference)} "
        f"| {np.mean(percents):.2f}% | {np.max(percents):.2f}% |"
    )
    return bool(np.mean(percents) < MAX_MEAN_PERCENT)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path, help="a folder that holds faces/ and palms/")
    corpus = parser.parse_args().corpus
    pictures = {
        "face": sorted(corpus.glob("faces/*.jpg")),
        "hand": sorted(corpus.glob("palms/*.jpg")),
    }
    if not all(pictures.values()):
        parser.error(f"{corpus} must hold faces/*.jpg and palms/*.jpg")
    networks = Networks(ensure_models())
    print(
        "| | Pictures | Found by us | By mediapipe | Mean distance, of the width | Worst picture |"
    )
    print("|---|---|---|---|---|---|")
    agreed = [compare(kind, paths, networks) for kind, paths in pictures.items()]
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
