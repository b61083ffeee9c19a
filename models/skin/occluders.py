"""Things that hide a face, drawn at random around its landmarks.

Each returns a layer: a colour picture and how opaque it is at each pixel.
"""

from functools import cache

import cv2
import numpy as np
from numpy.random import Generator

from models.skin.portraits import CANVAS_PX, FACE_PX, LIPS, OVAL, Image, Portrait, fill

Layer = tuple[Image, Image]

_JAW = OVAL[9:28]  # from ear to ear by the chin
_EYES = ([33, 133], [362, 263])
_Y, _X = np.mgrid[:CANVAS_PX, :CANVAS_PX].astype(np.float32)
_NOISE_PX = 512


@cache
def _noise_sheet(sigma_x: float, sigma_y: float) -> Image:
    white = np.random.default_rng(0).standard_normal((_NOISE_PX, _NOISE_PX), np.float32)
    sheet = cv2.GaussianBlur(white, (0, 0), sigma_x, sigmaY=sigma_y)
    return sheet / sheet.std()


def noise(rng: Generator, sigma_x: float, sigma_y: float) -> Image:
    """Noise of unit spread, smooth over so many pixels."""
    x, y = rng.integers(_NOISE_PX - CANVAS_PX, size=2)
    return _noise_sheet(sigma_x, sigma_y)[y : y + CANVAS_PX, x : x + CANVAS_PX]


def _shaded(colour: Image, shade: Image) -> Image:
    return cv2.merge([shade * float(level) for level in colour])


def _soft(shape: Image, sigma_px: float) -> Image:
    return cv2.GaussianBlur(shape, (0, 0), sigma_px)


def _any_colour(rng: Generator) -> Image:
    kind = rng.random()
    if kind < 0.2:  # surgical blue and green
        return rng.uniform([110, 160, 180], [170, 210, 240])
    if kind < 0.55:
        return rng.uniform(10, 245) * rng.uniform(0.93, 1.07, 3)
    return rng.uniform(10, 245, 3)


def cloth(rng: Generator) -> Image:
    shade = 1 + rng.uniform(0, 0.12) * noise(rng, 12, 1.5) + rng.uniform(0, 0.2) * noise(rng, 9, 9)
    picture = _shaded(_any_colour(rng), shade)
    if rng.random() < 0.3:
        grain = rng.choice([1.5, 4, 9])
        pattern = noise(rng, grain, rng.choice([grain, 12])) > rng.uniform(0, 1)
        cv2.copyTo(_shaded(_any_colour(rng), shade), pattern.view(np.uint8), picture)
    return picture


def _hair(rng: Generator, face: Portrait, strand_px: float) -> Image:
    kind = rng.random()
    if kind < 0.55:  # black to brown, and darker than the skin
        colour = face.skin_rgb[1] * rng.uniform(0.1, 0.5) * np.array([1.15, 1, 0.9])
    elif kind < 0.8:  # auburn to blond
        colour = rng.uniform(70, 190) * rng.uniform([1, 0.65, 0.4], [1, 0.9, 0.65])
    else:
        colour = np.full(3, rng.uniform(90, 220))
    strands = rng.uniform(0.08, 0.35) * noise(rng, 0.6, strand_px)
    clumps = rng.uniform(0, 0.15) * noise(rng, 1.5, 4) + 0.12 * noise(rng, 9, 9)
    return _shaded(colour * rng.uniform(0.94, 1.06, 3), np.exp(strands + clumps))


def _ragged(rng: Generator, shape: Image, strand_px: float) -> Image:
    edge = _soft(shape, rng.uniform(1, 3))
    return np.clip(edge * (1.5 + 0.4 * noise(rng, 0.6, strand_px)) - 0.2, 0, 1)


def beard(rng: Generator, face: Portrait) -> Layer:
    points = face.landmarks
    nose, chin = points[2], points[152]
    jaw = nose + (points[_JAW] - nose) * rng.uniform(1.02, [1.12, 1.5])
    cheeks = points[[205, 425]] + [0, rng.uniform(-0.03, 0.2) * FACE_PX]
    shape = fill([*jaw, cheeks[0], nose + np.array([0, 1]), cheeks[1]])
    if rng.random() < 0.25:  # a goatee
        shape *= np.abs(_X - chin[0]) < rng.uniform(0.17, 0.27) * FACE_PX
    opacity = _ragged(rng, shape, 1.5) * (1 - _soft(fill(points[LIPS]), 0.8))
    return _hair(rng, face, rng.choice([0.6, 1.5])), opacity * rng.uniform(0.8, 1)


def fringe(rng: Generator, face: Portrait) -> Layer:
    x, y = face.landmarks[9]
    across = (_X - x) / FACE_PX
    slope, droop = rng.normal(0, 0.3), rng.uniform(0, 2.5)
    edge = y + FACE_PX * (rng.uniform(-0.2, 0.04) + slope * across + droop * across**2)
    shape = (edge + 2 * noise(rng, 1.5, 12) > _Y) & (np.abs(across) < rng.uniform(0.5, 0.7))
    return _hair(rng, face, 5), _ragged(rng, shape.astype(np.float32), 5)


def mask(rng: Generator, face: Portrait) -> Layer:
    points = face.landmarks
    top = points[195] + [0, rng.uniform(-0.06, 0.2) * FACE_PX]
    jaw = top + (points[_JAW[1:-1]] - top) * rng.uniform(0.95, 1.15)
    cheeks = (jaw[[-1, 0]] + top) / 2 + [0, rng.uniform(-0.04, 0.04) * FACE_PX]
    outline = [*jaw, cheeks[0], top, cheeks[1]]
    if rng.random() < 0.3:  # a scarf or a veil, from side to side
        level = top[1] + rng.uniform(0, 0.3) * FACE_PX
        far = CANVAS_PX
        outline = [(0, level + rng.normal(0, 6)), (far, level), (far, far), (0, far)]
    return cloth(rng), _soft(fill(outline), 0.6)


def headscarf(rng: Generator, face: Portrait) -> Layer:
    centre = face.landmarks[4]
    opening = fill(centre + (face.landmarks[OVAL] - centre) * rng.uniform(0.75, 1.02, 2))
    opening *= face.landmarks[9, 1] - rng.uniform(0.02, 0.25) * FACE_PX < _Y
    if rng.random() < 0.3:  # a hat
        opening[int(face.landmarks[9, 1]) :] = 1
    return cloth(rng), 1 - _soft(opening, 0.6)


def glasses(rng: Generator, face: Portrait) -> Layer:
    rims, lenses = np.zeros((2, CANVAS_PX, CANVAS_PX), np.float32)
    half = rng.uniform([0.14, 0.07], [0.18, 0.15]) * FACE_PX
    turn = np.linspace(0, 2 * np.pi, 24)
    circle = np.column_stack([np.cos(turn), np.sin(turn)])
    rim = np.sign(circle) * np.abs(circle) ** rng.uniform(0.4, 1) * half
    thickness, drop = int(rng.integers(1, 4)), rng.uniform(0, 3)
    for eye in _EYES:
        outline = face.landmarks[eye].mean(axis=0) + np.array([0, drop]) + rim
        cv2.polylines(rims, [np.rint(outline).astype(np.int32)], True, 1, thickness)
        lenses += fill(outline)
    temples = np.rint(face.landmarks[[127, 168, 356]]).astype(np.int32)
    arms = cv2.polylines(np.zeros_like(rims), [temples], False, 1, thickness)
    kind = rng.random()
    tint = 0.92 if kind < 0.2 else (noise(rng, 4, 4) > 0.7) * 0.8 if kind < 0.45 else 0
    colour = np.full(3, rng.uniform(5, 50)) if kind < 0.2 or kind > 0.7 else _any_colour(rng)
    opacity = np.clip(rims + arms * (lenses == 0) + lenses * tint, 0, 1).astype(np.float32)
    return _shaded(colour, 1 + 0.1 * noise(rng, 4, 4)), _soft(opacity, 0.5)


def hand(rng: Generator, face: Portrait) -> Layer:
    """A palm with fingers, open or curled, in nearly the face's own colour."""
    knuckles = face.landmarks[rng.choice([152, 17, 0, 205, 425, 172, 397, 4, 151])]
    angle = rng.normal(-np.pi / 2, 0.9)
    along = np.array([np.cos(angle), np.sin(angle)])
    across = np.array([-along[1], along[0]])
    width = rng.uniform(0.09, 0.16) * FACE_PX
    knuckles = knuckles + rng.normal(0, 4, 2) - along * width
    length, spread = rng.uniform(1, 4.5) * width, rng.uniform(0, 0.16)
    limbs = [(knuckles - along * 1.5 * width, knuckles - along * 3 * FACE_PX, 4 * width)]
    for place in (-1.5, -0.5, 0.5, 1.5):
        root = knuckles + across * place * width
        tip = root + (along + across * place * spread) * length * (1 - 0.12 * abs(place))
        limbs.append((root, tip, width))
    height = np.zeros((CANVAS_PX, CANVAS_PX), np.float32)
    for start, end, thickness in limbs:
        ends = np.rint([start, end]).astype(int).tolist()
        limb = np.zeros_like(height)
        for share, level in ((1, 0.4), (0.75, 0.8), (0.45, 1)):
            cv2.line(limb, *ends, level, max(1, round(thickness * share)))
        height = np.maximum(height, limb)
    relief = rng.uniform(0.25, 0.7)
    shade = 1 + relief * (_soft(height, 0.9) - 0.85) + 0.05 * noise(rng, 4, 4)
    colour = face.skin_rgb * rng.uniform(0.8, 1.35) * rng.uniform(0.95, 1.05, 3)
    return _shaded(colour, shade), _soft((height > 0).astype(np.float32), 0.6)


def thing(rng: Generator, face: Portrait) -> Layer:
    """A cup, a phone, a dressing."""
    centre = face.landmarks[rng.choice(OVAL)] + rng.normal(0, 8, 2)
    box = (centre.tolist(), (rng.uniform(0.15, 0.7, 2) * FACE_PX).tolist(), rng.uniform(0, 180))
    return cloth(rng), _soft(fill(cv2.boxPoints(box)), 0.6)


# How often each is drawn in training, in the order in which they lie on one another.
CHANCES = {
    beard: 0.25,
    fringe: 0.17,
    headscarf: 0.12,
    mask: 0.17,
    glasses: 0.22,
    hand: 0.22,
    thing: 0.06,
}
