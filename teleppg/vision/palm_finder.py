"""Finds a hand, and says whether it shows an open palm."""

import math

import numpy as np

from teleppg.vision.affine import Points, Square
from teleppg.vision.frame import Frame
from teleppg.vision.layout import Layout
from teleppg.vision.networks import Hand, Networks, hand_angle_rad, hand_square, whole
from teleppg.vision.palm_layout import KNUCKLES, THUMB_BASE, WRIST, palm_layout
from teleppg.vision.sample import Problem

_FINGERTIPS = [8, 12, 16, 20]
_MAP_MARGIN = 1.6
_MIN_REACH = 1.3
_SURE_OF_BACK = 0.85


class PalmFinder:
    def __init__(self, networks: Networks) -> None:
        self._networks = networks
        self.bystanders: list[Square] = []

    def follow(self, frame: Frame, near: Points, t_s: float) -> Points | Problem:
        return _judge(self._networks.hand_in(frame, hand_square(near)))

    def search(self, frame: Frame, t_s: float, thorough: bool) -> Points | Problem:
        """The largest open palm; with none, what is wrong with the largest hand."""
        squares = sorted(self._networks.find_hands(frame, whole(frame)), key=lambda s: -s.side_px)
        problem = Problem.NO_PALM
        for square in squares:
            hand = self._networks.hand_in(frame, square)
            found = Problem.NO_PALM if hand is None else self.follow(frame, hand.landmarks, t_s)
            if not isinstance(found, Problem):
                self.bystanders = self._networks.find_faces(frame, whole(frame))
                return found
            if problem is Problem.NO_PALM:
                problem = found
        return problem

    @staticmethod
    def map_square(landmarks: Points) -> Square:
        palm = landmarks[[WRIST, THUMB_BASE, *KNUCKLES]]
        return Square.around(palm, hand_angle_rad(landmarks), _MAP_MARGIN)

    @staticmethod
    def layout(shape: Points) -> Layout:
        return palm_layout(shape)

    @staticmethod
    def width(landmarks: Points) -> float:
        """The palm is about as wide as it is long, and its length does not shrink as it turns."""
        return math.dist(landmarks[WRIST, :2], landmarks[KNUCKLES[1], :2])


def finger_reach(hand: Hand) -> Points:
    from_wrist = np.linalg.norm(hand.landmarks[:, :2] - hand.landmarks[WRIST, :2], axis=1)
    return np.asarray(from_wrist[_FINGERTIPS] / from_wrist[KNUCKLES])


def back_chance(hand: Hand) -> float:
    index, little = hand.landmarks[[KNUCKLES[0], KNUCKLES[-1]], :2] - hand.landmarks[WRIST, :2]
    clockwise = index[0] * little[1] - index[1] * little[0] > 0
    return hand.right_chance if clockwise else 1 - hand.right_chance


def _judge(hand: Hand | None) -> Points | Problem:
    if hand is None:
        return Problem.NO_PALM
    if finger_reach(hand).min() < _MIN_REACH:
        return Problem.HAND_CLOSED
    if back_chance(hand) > _SURE_OF_BACK:
        return Problem.BACK_OF_HAND
    return hand.landmarks
