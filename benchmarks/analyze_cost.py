"""What `teleppg analyze` costs in CPU time and memory, beside decoding alone.

python -m benchmarks.analyze_cost
"""

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.evaluate.contact import table
from teleppg.simulator.conditions import Motion
from teleppg.simulator.patient import Patient
from teleppg.simulator.video import Scene
from tests.field_cases.cases import TEN_MINUTES
from tests.support.clips import clip

RUNS = 3
TELEPPG = ("-m", "teleppg")
ANALYZE = (*TELEPPG, "analyze", "--json")
DECODE = """
import av, sys
for path in sys.argv[1:]:
    with av.open(path) as container:
        for _ in container.decode(video=0):
            pass
"""
# The peak that the kernel reports to a parent starts from the parent's own size.
LAUNCH = """
import resource, subprocess, sys
subprocess.run([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
"""
MAXRSS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10


@dataclass(frozen=True, order=True)
class Cost:
    cpu_s: float
    memory_mb: float


def cost(*arguments: str | Path, runs: int = RUNS) -> Cost:
    """The cheapest of several runs of Python, start-up included."""
    command = [sys.executable, "-c", LAUNCH, *map(os.fspath, arguments)]
    outputs = (subprocess.check_output(command).split() for _ in range(runs))
    return min(Cost(float(cpu_s), int(peak) / MAXRSS_PER_MB) for cpu_s, peak in outputs)


def patient(seed: int) -> Patient:
    return Patient(seed=seed, heart_rate_bpm=60 + 15 * seed, motion=Motion(drift=0.005))


def against_decoding() -> list[str]:
    clips = [clip(patient(seed), Scene(), 35) for seed in range(3)]
    ours, floor = (cost(*run, *clips, runs=1).cpu_s for run in (ANALYZE, ("-c", DECODE)))
    return [
        "Three 35 s clips at 640 × 480, over decoding alone",
        f"{ours / floor:.2f}× ({ours:.1f} s and {floor:.1f} s)",
        "1.7×",
    ]


def ten_times_the_length() -> list[str]:
    short, long = (
        cost(*ANALYZE, replace(TEN_MINUTES, seconds=s).path(), runs=1) for s in (60, 600)
    )
    return [
        "Ten minutes of video over one",
        f"{long.cpu_s / short.cpu_s:.1f}× the time; "
        f"{long.memory_mb:.0f} MB and {short.memory_mb:.0f} MB",
        "11×; the same",
    ]


def start_up() -> list[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder, "trace.csv")
        cost(*TELEPPG, "simulate", trace, "--seconds", "30", runs=1)
        return [
            ["`teleppg --help`", f"{cost(*TELEPPG, '--help').cpu_s:.2f} s", "0.3 s"],
            ["A 30 s trace", f"{cost(*ANALYZE, trace).cpu_s:.2f} s", "1.5 s"],
        ]


if __name__ == "__main__":
    rows = [against_decoding(), ten_times_the_length(), *start_up()]
    print(table(["CPU time", "Measured", "Target"], rows))
