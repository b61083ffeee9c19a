"""One modality of one video: searches while there is nothing to follow, and makes the samples."""

import math

import numpy as np

from teleppg.vision import light
from teleppg.vision.affine import Points, Size, Square, apply, same_shape_scale, scale_of
from teleppg.vision.background import Background
from teleppg.vision.frame import Frame
from teleppg.vision.patch_weights import PlacedWeights
from teleppg.vision.sample import Geometry, Modality, Patch, Point, Problem, Region, Sample
from teleppg.vision.skin import SkinNetwork
from teleppg.vision.torso import Torso
from teleppg.vision.track import Finder, Track

_SEARCH_EVERY_S = 0.45
_MIN_WIDTH_PX = 48
_MOVED_AWAY = 0.3  # widths, after which the torso and the background are placed anew
_EYE_WHITE_FADE = 0.85  # at each look; a blink must not darken the room
_NOBODY = Problem.NO_FACE, Problem.NO_PALM


class Subject:
    def __init__(self, modality: Modality, finder: Finder, skin: SkinNetwork | None) -> None:
        self._modality, self._finder, self._skin = modality, finder, skin
        self._track: Track | None = None
        self._size: Size = (0, 0)
        self._searched_s = -math.inf
        self._problem: Problem | None = None
        self._ita_deg: float | None = None
        self._eye_white = 0.0
        self._torso, self._background = Torso(), Background()
        self._placed: tuple[Square, list[Square]] | None = None
        self._position = np.zeros(2)
        self._centre: Points | None = None  # in lengths of the picture's longer side

    def sample(self, frame: Frame, t_s: float) -> Sample:
        previous = self._track
        self._update_track(frame, t_s)
        track = self._track
        if track is None:
            return Sample(t_s, self._modality, None, problem=self._problem)
        if not track.weights.visible.any():
            return Sample(t_s, self._modality, None, problem=Problem.SKIN_COVERED)
        if track.checked_s == t_s:
            self._place_surroundings(frame, track, t_s)
        background = self._background.colour(frame, t_s)
        if track.checked_s == t_s:
            self._judge_light(frame, track, background)
        centre = track.centre / max(frame.size)
        moved = centre if self._centre is None else centre - self._centre
        self._position += moved * max(frame.size) / track.width_px()
        self._centre = centre
        return Sample(
            t_s,
            self._modality,
            track.colours(t_s),
            skin_px=track.weights.areas * scale_of(track.pose) ** 2,
            background=background,
            position=self._position.astype(np.float32),
            torso=self._torso.shifts(frame, t_s) if self._modality is Modality.FACE else None,
            ita_deg=self._ita_deg,
            problem=self._problem,
            stepped=track is not previous,
        )

    def weights(self) -> PlacedWeights | None:
        if self._track is None or not self._track.weights.visible.any():
            return None
        return PlacedWeights(self._track.weights.maps, self._track.pose, self._size)

    def geometry(self) -> Geometry | None:
        if (track := self._track) is None:
            return None
        layout = track.layout
        patches = tuple(
            Patch(region, self._fractions(apply(track.pose, outline)), bool(visible))
            for region, outline, visible in zip(
                layout.regions, layout.outlines, track.weights.visible, strict=True
            )
        )
        torso = (
            None if at is None else self._fractions(at[None])[0] for at in self._torso.points()
        )
        return Geometry(patches, self._fractions(track.landmarks()), tuple(torso))

    def _update_track(self, frame: Frame, t_s: float) -> None:
        lost, size_before, self._size = self._track, self._size, frame.size
        if lost is not None and frame.size == size_before and lost.advance(frame, t_s):
            return
        self._track = None
        if lost is None and t_s - self._searched_s < _SEARCH_EVERY_S:
            return
        found: Points | Problem | None = None
        if lost is not None and frame.size != size_before:
            if scale := same_shape_scale(size_before, frame.size):
                found = self._finder.follow(frame, lost.landmarks() * scale, t_s)
        if frame.size != size_before:
            self._placed = None
        if found is None or isinstance(found, Problem):
            thorough = lost is not None or frame.size != size_before
            found = self._finder.search(frame, t_s, thorough)
        self._searched_s = t_s
        if isinstance(found, Problem):
            blamed = light.picture_light_problem(frame) if found in _NOBODY else None
            self._problem = blamed or found
        else:
            self._track = Track(self._finder, self._skin, frame, found, t_s)

    def _place_surroundings(self, frame: Frame, track: Track, t_s: float) -> None:
        here = self._finder.map_square(track.landmarks())
        others = list(self._finder.bystanders)
        moved = self._placed is None or _moved(self._placed[0], here)
        if moved and self._modality is Modality.FACE:
            self._torso.place(frame, here.centre, track.width_px(), here.quarter_turn_rad())
        if moved or self._placed is None or _any_moved(self._placed[1], others):
            own = here if self._modality is Modality.FACE else _whole_hand(here)
            self._background.place(frame, [own, *others], t_s)
            self._placed = (here if moved or self._placed is None else self._placed[0], others)

    def _judge_light(self, frame: Frame, track: Track, background: np.ndarray | None) -> None:
        weights = track.weights
        if self._modality is Modality.FACE:
            seen = light.eye_white_level(frame, track.landmarks())
            self._eye_white = max(seen, self._eye_white * _EYE_WHITE_FADE)
        skin = weights.maps.sum(axis=0)
        self._problem = light.skin_light_problem(track.rgb, skin, self._eye_white, background)
        if self._problem is None and track.width_px() < _MIN_WIDTH_PX:
            self._problem = Problem.FACE_TOO_SMALL
        unshaded = weights.visible & [r is not Region.LOWER_FACE for r in track.layout.regions]
        self._ita_deg = light.ita_deg(track.means[unshaded if unshaded.any() else weights.visible])

    def _fractions(self, points: Points) -> tuple[Point, ...]:
        return tuple((x, y) for x, y in ((points + 0.5) / self._size).tolist())


def _moved(before: Square, now: Square) -> bool:
    drift_px = math.dist(before.centre, now.centre) + abs(before.side_px - now.side_px)
    turned = math.cos(before.angle_rad - now.angle_rad) < math.cos(math.pi / 4)
    return turned or drift_px > _MOVED_AWAY * now.side_px / 1.5


def _any_moved(before: list[Square], now: list[Square]) -> bool:
    return len(before) != len(now) or any(map(_moved, before, now))


def _whole_hand(palm: Square) -> Square:
    return Square(palm.raised(0.2).centre, 1.4 * palm.side_px, palm.angle_rad)
