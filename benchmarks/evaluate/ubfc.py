"""Heart rate on a folder in UBFC-rPPG's layout: a folder for each subject, with `vid.avi`."""

from pathlib import Path

import numpy as np
from scipy import signal

from benchmarks.evaluate.contact import Floats
from benchmarks.evaluate.heart_rate import WINDOW_S, compare
from benchmarks.evaluate.real_traces import RealTrace, Reference, windows
from teleppg.errors import TeleppgError
from teleppg.sources.limits import Limits
from teleppg.sources.video import read_video
from teleppg.vision.frame import Frame
from teleppg.vision.model_files import ensure_models
from teleppg.vision.networks import Networks
from teleppg.vision.sample import Modality, Sample
from teleppg.vision.sampler import Sampler

GRID_HZ = 100


def subjects(folder: Path) -> list[Path]:
    return sorted(path.parent for path in folder.rglob("vid.avi"))


def read_reference(subject: Path) -> Reference:
    """From the beats of the contact pulse: the oximeter's own rate lags, and drops out."""
    if (path := subject / "ground_truth.txt").is_file():
        pulse, _, t_s = np.loadtxt(path)
    elif (path := subject / "gtdump.xmp").is_file():
        t_ms, pulse = np.loadtxt(path, delimiter=",", usecols=(0, 3)).T
        t_s = t_ms / 1000
    else:
        raise TeleppgError(f"{subject} has neither ground_truth.txt nor gtdump.xmp")
    beats_s = _beats_s(t_s, pulse)
    return Reference(beats_s[1:], 60 / np.diff(beats_s))


def _beats_s(t_s: Floats, pulse: Floats) -> Floats:
    even_s = np.arange(t_s[0], t_s[-1], 1 / GRID_HZ)
    band_pass = signal.butter(2, (0.6, 4), "bandpass", fs=GRID_HZ, output="sos")
    wave = signal.sosfiltfilt(band_pass, np.interp(even_s, t_s, pulse))
    hz, power = signal.welch(wave, GRID_HZ, nperseg=min(len(wave), 10 * GRID_HZ), nfft=8192)
    period = GRID_HZ / hz[power.argmax()]
    peaks, _ = signal.find_peaks(wave, distance=0.6 * period, prominence=0.5 * wave.std())
    return even_s[peaks]


def _samples(video: Path, networks: Networks) -> list[Sample]:
    sampler = Sampler(networks)
    with video.open("rb") as file:
        return [
            sampler.sample(Frame.from_av(frame, frame.rotation), t_s, (Modality.FACE,))
            for t_s, frame in read_video(file, Limits())
        ]


def run(corpus: Path, out_dir: Path) -> str:
    networks = Networks(ensure_models())
    found = subjects(corpus)
    traces = [
        RealTrace(path.name, True, _samples(path / "vid.avi", networks), read_reference(path))
        for path in found
    ]
    title = f"## Heart rate on {len(found)} videos in UBFC-rPPG's layout, {WINDOW_S:g} s"
    cut = windows(traces, WINDOW_S)
    if not cut:
        return f"{title}\n\nNo video is that long."
    return f"{title}\n\n{compare(cut, 'ubfc', out_dir)}"
