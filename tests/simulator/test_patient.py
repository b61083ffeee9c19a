from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from teleppg.simulator.conditions import FrameTiming, Light, Motion
from teleppg.simulator.patient import Patient
from teleppg.simulator.physiology import Recorded
from teleppg.vision.sample import Modality, Problem

PURE = Patient(noise=0, breathing_in_colour=0)


def colours(patient, seconds=30):
    return np.array([sample.colour for sample in patient.samples(seconds)], dtype=float)


def test_the_seed_alone_decides_and_a_longer_run_starts_like_a_shorter_one():
    patient = Patient(seed=3, timing=FrameTiming(jitter=0.3), motion=Motion(drift=0.01))
    np.testing.assert_array_equal(colours(patient, 20)[:300], colours(replace(patient), 10))
    assert not np.array_equal(colours(patient, 10), colours(replace(patient, seed=4), 10))


@pytest.mark.parametrize(("rate_bpm", "rmssd_ms"), [(42, 60), (72, 35), (140, 10), (235, 5)])
def test_the_truth_is_what_was_asked_for_and_what_the_wave_holds(rate_bpm, rmssd_ms):
    patient = replace(PURE, heart_rate_bpm=rate_bpm, rmssd_ms=rmssd_ms)
    truth = patient.truth(300)
    assert truth.heart_rate_bpm == pytest.approx(rate_bpm, abs=0.3)
    assert truth.rmssd_ms == pytest.approx(rmssd_ms, rel=0.1)
    t_s = np.arange(0, 30, 0.001)
    wave = patient.blood(t_s)
    peaks, _ = signal.find_peaks(wave, height=wave.std())
    assert np.diff(t_s[peaks])[:15] == pytest.approx(np.diff(patient.beats_s(30))[:15], abs=0.002)


def test_the_pulse_has_its_stated_size_and_colour():
    skin = colours(replace(PURE, pulse_amplitude=0.002)).mean(axis=1)
    amplitude = np.sqrt(2) * skin.std(axis=0) / skin.mean(axis=0)
    assert amplitude == pytest.approx([0.00086, 0.002, 0.00138], rel=0.03)


def test_fibrillation_has_wide_and_unrelated_intervals():
    intervals = np.diff(Patient(fibrillation=True).beats_s(600))
    assert intervals.std() / intervals.mean() == pytest.approx(0.22, abs=0.03)
    assert abs(np.corrcoef(intervals[1:], intervals[:-1])[0, 1]) < 0.1


def test_breathing_moves_the_shoulders_and_not_the_background():
    patient = Patient(breathing_rate_per_min=24)
    torso = np.array([sample.torso for sample in patient.samples(60)])
    breaths, _ = signal.find_peaks(torso[:, 0], prominence=patient.breathing_depth)
    assert len(breaths) == pytest.approx(24, abs=1)
    assert patient.truth(60).breathing_rate_per_min == pytest.approx(24, abs=0.5)
    assert torso[:, 3].std() < torso[:, 0].std() / 8


def test_a_recording_drives_the_skin_and_leaves_the_truth_to_its_reference():
    contact = 500 + 40 * np.sin(np.arange(3000) / 100 * 2 * np.pi * 1.5)
    patient = replace(PURE, recorded_pulse=Recorded(contact, 100))
    green = colours(patient, 10)[:, 0, 1]
    assert np.corrcoef(green, np.sin(np.arange(300) / 30 * 2 * np.pi * 1.5))[0, 1] < -0.999
    assert patient.truth(10).heart_rate_bpm is None


def test_all_repeats_after_the_period():
    patient, t_s = Patient(period_s=20), np.linspace(-1, 1, 200)
    assert patient.blood(t_s + 20) == pytest.approx(patient.blood(t_s), abs=1e-9)
    assert abs(np.diff(patient.blood(t_s))).max() < patient.pulse_amplitude / 4


def test_light_steps_fall_on_skin_and_background_alike():
    patient = replace(PURE, pulse_amplitude=0, light=Light(steps=((1, (1.2, 1, 0.8)),)))
    first, *_, last = patient.samples(2)
    assert last.colour[0] / first.colour[0] == pytest.approx([1.2, 1, 0.8])
    assert last.background / first.background == pytest.approx([1.2, 1, 0.8])


def test_frames_halve_stop_and_show_nobody_when_asked():
    patient = Patient(timing=FrameTiming(4, halved_from_s=2, gaps=((0.5, 1),)), absent=((3, 4),))
    samples = list(patient.samples(4, modality=Modality.PALM))
    assert [sample.t_s for sample in samples] == [0, 0.25, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5]
    assert [sample.problem for sample in samples[-3:]] == [None, Problem.NO_PALM, Problem.NO_PALM]
