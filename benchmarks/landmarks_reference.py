"""Prints MediaPipe's own landmarks for pictures, as JSON. landmarks.py runs it in its own venv."""

import json
import sys

import cv2
from mediapipe.python.solutions.face_mesh import FaceMesh
from mediapipe.python.solutions.hands import Hands


def main() -> None:
    kind, *paths = sys.argv[1:]
    found = {}
    with FaceMesh(True) if kind == "face" else Hands(True, 1, model_complexity=0) as solution:
        for path in paths:
            rgb = cv2.imread(path, cv2.IMREAD_COLOR_RGB)
            subjects = getattr(solution.process(rgb), f"multi_{kind}_landmarks")
            if subjects:
                height, width, _ = rgb.shape
                found[path] = [
                    (at.x * width - 0.5, at.y * height - 0.5) for at in subjects[0].landmark
                ]
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    main()
