"""Which peaks of the slope are beats: the best chain of them, by dynamic programming."""

from math import log, log1p

import numpy as np

from teleppg.vitals.upstrokes import Floats

SHORTEST_INTERVAL_S = 0.2
SHORTEST_INTERVAL = 0.35  # of the period
LONGEST_INTERVAL = 2.6  # of the period; past it the chain starts anew
BEAT_HEIGHT = 0.3  # of the usual upstroke: the wave after the dicrotic notch stays below it
INTERVAL_SPREAD = 0.15  # of the period: beyond it an interval's cost grows only slowly


def pick_beats(slope: Floats, period: float, grid_hz: float, stiffness: float) -> Floats:
    """Positions of the beats, in samples like `period`. Samples in gaps must be NaN.

    A peak earns its height, and an interval costs `stiffness` times its surprise. A clear pulse
    needs little stiffness, and may then be as irregular as it likes.
    """
    before, here, after = slope[:-2], slope[1:-1], slope[2:]
    peaks = np.flatnonzero((here > before) & (here >= after) & (here > 0))
    if len(peaks) == 0:
        return np.empty(0)
    before, here, after = before[peaks], here[peaks], after[peaks]
    positions = peaks + 1 + 0.5 * (before - after) / (before - 2 * here + after)
    expected = np.clip(round(np.isfinite(slope).sum() / period), 1, len(peaks))
    usual = np.sort(here)[-(expected + 1) // 2]
    gains = np.minimum(here / usual, 1.5) - BEAT_HEIGHT
    shortest = max(SHORTEST_INTERVAL, SHORTEST_INTERVAL_S * grid_hz / period)
    return positions[
        _best_chain((positions / period).tolist(), gains.tolist(), shortest, stiffness)
    ]


def _best_chain(
    times: list[float], gains: list[float], shortest: float, stiffness: float
) -> list[int]:
    restart_cost = stiffness * _surprise(LONGEST_INTERVAL)
    scores: list[float] = []
    links: list[int] = []
    far, far_best, far_score = 0, -1, restart_cost
    for index, time in enumerate(times):
        while time - times[far] > LONGEST_INTERVAL:
            if scores[far] > far_score:
                far_best, far_score = far, scores[far]
            far += 1
        link, best = far_best, far_score - restart_cost
        for earlier in range(far, index):
            interval = time - times[earlier]
            if interval < shortest:
                break
            if scores[earlier] > best:
                score = scores[earlier] - stiffness * _surprise(interval)
                if score > best:
                    link, best = earlier, score
        scores.append(best + gains[index])
        links.append(link)
    chain = [int(np.argmax(scores))]
    while links[chain[-1]] >= 0:
        chain.append(links[chain[-1]])
    return chain[::-1]


def _surprise(interval: float) -> float:
    return log1p((log(interval) / INTERVAL_SPREAD) ** 2)
