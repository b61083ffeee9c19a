"""CPU time of beats, variability, rhythm and breathing, which each live reading computes anew."""

import time
import timeit

import numpy as np

from teleppg.simulator.patient import Patient
from teleppg.vitals.beats import find_beats
from teleppg.vitals.breathing import breathing, chest_breathing
from teleppg.vitals.rhythm import rhythm
from teleppg.vitals.variability import variability

FPS = 30
CALLS = 10


def costs_ms(seconds: int, noise: float, chest_visible: bool) -> list[float]:
    patient = Patient(noise=noise, chest_visible=chest_visible)
    samples = list(patient.samples(seconds))
    pulses = -np.log([sample.colour[:, 1] for sample in samples]).T
    torso = np.array([sample.torso for sample in samples], float).T
    beats = find_beats(pulses, FPS, patient.heart_rate_bpm)
    parts = (
        lambda: find_beats(pulses, FPS, patient.heart_rate_bpm),
        lambda: (variability(beats), rhythm(beats)),
        lambda: breathing(chest_breathing(torso, FPS), beats),
    )
    timers = (timeit.Timer(part, timer=time.process_time) for part in parts)
    return [1000 * float(np.median(timer.repeat(15, CALLS))) / CALLS for timer in timers]


def main() -> None:
    print("| 8 patches, ms of CPU | Beats | Variability and rhythm | Breathing | All |")
    print("|---|---|---|---|---|")
    for name, *case in (
        ("20 s", 20, 0.08, True),
        ("35 s", 35, 0.08, True),
        ("60 s", 60, 0.08, True),
        ("35 s, faint pulse", 35, 1.5, True),
        ("35 s, no chest", 35, 0.08, False),
    ):
        costs = costs_ms(*case)
        print(f"| {name} | {' | '.join(f'{ms:.1f}' for ms in (*costs, sum(costs)))} |")


if __name__ == "__main__":
    main()
