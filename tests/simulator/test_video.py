from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from teleppg.errors import TeleppgError
from teleppg.simulator.patient import Patient, skin_colour
from teleppg.simulator.portrait import Cover
from teleppg.simulator.video import Scene, frames

SCENE = Scene(size=(160, 120))
CHEEK, FOREHEAD, WALL = np.s_[:, 44:49, 69:74], np.s_[:, 27:31, 76:84], np.s_[:, 5:35, 112:140]
SHOULDER, PALM = np.s_[:, 75:110, 40:120], np.s_[:, 68:80, 77:89]
STRONG = Patient(pulse_amplitude=0.05)


def film(patient, scene=SCENE, seconds=4):
    t_s, pictures = zip(*frames(patient, scene, seconds), strict=True)
    return np.array(t_s), np.array(pictures)


def pulse_share(patient, scene, area):
    """How much of the patient's pulse shows in R, G and B."""
    t_s, pictures = film(patient, scene)
    means = pictures[area].mean(axis=(1, 2))
    return -np.polyfit(patient.blood(t_s), means / means.mean(axis=0), 1)[0]


def test_the_pulse_is_on_the_skin_alone_with_its_colour_signature():
    assert pulse_share(STRONG, SCENE, CHEEK) == pytest.approx([0.43, 1, 0.69], abs=0.04)
    assert pulse_share(STRONG, SCENE, WALL) == pytest.approx([0, 0, 0], abs=0.01)


def test_a_mask_hides_the_pulse_of_the_cheeks_and_not_of_the_forehead():
    masked = replace(SCENE, covers=(Cover.MASK,))
    assert pulse_share(STRONG, masked, np.s_[:, 48:54, 72:88])[1] == pytest.approx(0, abs=0.03)
    assert pulse_share(STRONG, masked, FOREHEAD)[1] == pytest.approx(1, abs=0.05)


def test_the_palm_pulses_when_the_face_does_not():
    pale = replace(SCENE, face_perfusion=0)
    assert pulse_share(STRONG, pale, CHEEK)[1] == pytest.approx(0, abs=0.03)
    assert pulse_share(STRONG, replace(pale, palm_from_s=0), PALM)[1] == pytest.approx(1, abs=0.03)


def test_breathing_moves_the_torso_by_its_stated_depth():
    patient = Patient(breathing_depth=0.01)
    t_s, pictures = film(patient)
    torso = pictures[SHOULDER][..., 1].astype(float)
    slope = np.gradient(torso.mean(axis=0), axis=0)
    shift_px = -((torso - torso.mean(axis=0)) * slope).sum(axis=(1, 2)) / (slope**2).sum()
    assert np.polyfit(patient.shoulder_shift(t_s), shift_px, 1)[0] == pytest.approx(36, rel=0.15)


def test_noise_has_its_stated_size_and_no_rhythm():
    _, pictures = film(Patient(pulse_amplitude=0), seconds=40)
    wall = pictures[WALL][..., 1]
    assert wall.std(axis=0).mean() == pytest.approx(2, rel=0.05)
    _, power = signal.welch(wall.mean(axis=(1, 2)), nperseg=128)
    assert power.max() < 2.5 * np.median(power)


def test_skin_takes_the_tone_that_is_asked_for():
    _, pictures = film(Patient(), replace(SCENE, ita_deg=-50), seconds=0.1)
    assert pictures[CHEEK].mean(axis=(0, 1, 2)) == pytest.approx(skin_colour(-50), rel=0.15)


def test_a_portrait_must_be_a_picture(tmp_path):
    (tmp_path / "a.jpg").write_text("words")
    with pytest.raises(TeleppgError, match="is not a picture"):
        frames(Patient(), Scene(portrait=tmp_path / "a.jpg"))
