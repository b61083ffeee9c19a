"""Holds the patches on one face or palm from frame to frame.

Landmarks jitter by more than a pulse can bear. So they only lay the patches out; the picture
itself then carries the patches along, and they are laid out anew only when they no longer fit.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from teleppg.vision.affine import Affine, Points, Square, apply, scale_of
from teleppg.vision.alignment import Template
from teleppg.vision.continuity import Colours, Continuity
from teleppg.vision.frame import Frame, Image, Window
from teleppg.vision.layout import MAP_PX, MAP_SIZE, Layout, softened
from teleppg.vision.patch_weights import PatchWeights
from teleppg.vision.sample import Problem
from teleppg.vision.skin import SkinNetwork

_CHECK_EVERY_S = 0.45
_DOUBTFUL_CHECK_EVERY_S = 0.12
_GOOD_LIKENESS = 0.93
_LOST_LIKENESS = 0.6
_MAX_MISFIT_PX = 1.0  # on the map, where a face is about 42 pixels wide
_REACH_PX = 5  # how far beyond the map the next frame is read
_MIDDLE = np.full(2, (MAP_PX - 1) / 2)


class Finder(Protocol):
    """What differs between a face and a palm. Landmarks are in the picture's pixels."""

    bystanders: list[Square]  # faces that are not what is followed

    def search(self, frame: Frame, t_s: float, thorough: bool) -> Points | Problem: ...
    def follow(self, frame: Frame, near: Points, t_s: float) -> Points | Problem: ...
    def map_square(self, landmarks: Points) -> Square: ...
    def layout(self, shape: Points) -> Layout: ...
    def width(self, landmarks: Points) -> float: ...


@dataclass(frozen=True, slots=True)
class _Anchor:
    """The subject as it looked when the patches were laid out."""

    shape: Points
    width_px: float  # on the map
    layout: Layout
    template: Template
    block_px: float  # held, because a change in the blocks' size would change the blur


class Track:
    def __init__(
        self, finder: Finder, skin: SkinNetwork | None, frame: Frame, landmarks: Points, t_s: float
    ) -> None:
        self._finder, self._skin = finder, skin
        self._continuity = Continuity()
        self.checked_s = t_s
        self._lay_out(frame, landmarks)
        self.centre = apply(self.pose, _MIDDLE)
        self._centre_on_map = _MIDDLE

    def advance(self, frame: Frame, t_s: float) -> bool:
        """Moves on to the next frame. False if the subject is lost."""
        window = self._window(frame)
        self.pose, likeness = self._anchor.template.find(window, self.pose)
        if likeness < _LOST_LIKENESS:
            return False
        self._read(window)
        self.centre = apply(self.pose, self._centre_on_map)
        doubtful = likeness < _GOOD_LIKENESS
        if t_s - self.checked_s < (_DOUBTFUL_CHECK_EVERY_S if doubtful else _CHECK_EVERY_S):
            return True
        landmarks = self._finder.follow(frame, self.landmarks(), t_s)
        if isinstance(landmarks, Problem):
            return False
        self.checked_s = t_s
        self._shape = apply(np.linalg.inv(self.pose), landmarks)
        misfit_px = np.linalg.norm(self._shape - self._anchor.shape, axis=1).mean()
        before = self.means
        if doubtful or misfit_px > _MAX_MISFIT_PX:
            self._lay_out(frame, landmarks)
            # The same point of skin stays the centre, or the subject would seem to jump.
            self._centre_on_map = apply(np.linalg.inv(self.pose), self.centre).clip(
                MAP_PX / 4, 3 * MAP_PX / 4
            )
        elif self.weights.outdated_by(usable := self._usable(frame)):
            self._weigh(usable)
        else:
            return True
        self._continuity.bridge(before, self.means, t_s)
        return True

    def colours(self, t_s: float) -> Colours:
        """The patches' means, without the steps that laying them out anew would put in."""
        return self._continuity.apply(self.means, t_s)

    def landmarks(self) -> Points:
        return apply(self.pose, self._shape)

    def width_px(self) -> float:
        return self._anchor.width_px * scale_of(self.pose)

    @property
    def layout(self) -> Layout:
        return self._anchor.layout

    def _lay_out(self, frame: Frame, landmarks: Points) -> None:
        self.pose: Affine = self._finder.map_square(landmarks).from_crop(MAP_PX)
        self._shape = apply(np.linalg.inv(self.pose), landmarks)
        layout = self._finder.layout(self._shape)
        block_px = scale_of(self.pose)
        window = frame.window(self.pose, MAP_SIZE, block_px, _REACH_PX)
        rigid = layout.rigid * frame.covers(self.pose, MAP_SIZE) + np.float32(1e-6)
        template = Template(window.luma(self.pose, MAP_SIZE), rigid)
        width_px = self._finder.width(self._shape)
        self._anchor = _Anchor(self._shape, width_px, layout, template, block_px)
        self.rgb = window.rgb(self.pose, MAP_SIZE)
        self._weigh(self._usable(frame))

    def _window(self, frame: Frame) -> Window:
        return frame.window(self.pose, MAP_SIZE, self._anchor.block_px, _REACH_PX)

    def _read(self, window: Window) -> None:
        self.rgb = window.rgb(self.pose, MAP_SIZE)
        self.means = self.weights.means(self.rgb)

    def _weigh(self, usable: Image) -> None:
        self.weights: PatchWeights = PatchWeights(self.layout.patches, usable)
        self.means = self.weights.means(self.rgb)

    def _usable(self, frame: Frame) -> Image:
        usable = frame.covers(self.pose, MAP_SIZE).astype(np.float32)
        if self._skin is not None:
            usable *= self._skin.probability(np.rint(self.rgb.clip(0, 255)).astype(np.uint8))
        return softened(usable)
