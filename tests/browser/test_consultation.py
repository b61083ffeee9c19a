"""Two real browsers and the real server, from the link to the record."""

from dataclasses import replace

import pytest

from teleppg.simulator.patient import Patient
from tests.browser import patient_page
from tests.browser.doctor_page import DoctorPage
from tests.support.browser import PHONE, received
from tests.support.clips import fake_camera
from tests.support.waiting import wait_for

pytestmark = pytest.mark.realtime

RATE_BPM = 78
PATIENT = Patient(seed=1, heart_rate_bpm=RATE_BPM)


def meet(server, browsers, camera, identifier):
    doctor = DoctorPage(browsers.page(), server.url).log_in()
    link = doctor.new_link(identifier, "Test Patient", 40)
    patient = browsers.page(camera, viewport=PHONE)
    patient_page.get_ready(patient, link)
    doctor.open()
    doctor.admit()
    return patient, doctor


def sees_and_hears(page):
    totals = received(page)
    return totals["frames"] > 10 and totals["audio_energy"] > 0


def test_a_call_shows_the_right_rate_and_keeps_it(server, browsers):
    patient, doctor = meet(server, browsers, fake_camera(PATIENT), "pulse")
    wait_for(lambda: sees_and_hears(patient) and sees_and_hears(doctor.page))
    doctor.wait_for_heart_rate()
    doctor.start()
    doctor.wait_for_result()

    assert doctor.heart_rate() == pytest.approx(RATE_BPM, abs=2)
    assert patient_page.heart_rate(patient) == pytest.approx(RATE_BPM, abs=2)
    (stored,) = wait_for(lambda: server.measurements(patient="pulse", outcome="measured"))
    assert stored["vitals"]["heart_rate"]["value"] == pytest.approx(RATE_BPM, abs=2)
    assert patient.errors + doctor.page.errors == []


def test_a_photograph_shows_no_number(server, browsers):
    photograph = replace(PATIENT, pulse_amplitude=0, breathing_depth=0)
    _, doctor = meet(server, browsers, fake_camera(photograph), "photograph")
    doctor.start()

    def gives_up_on_the_face():
        assert doctor.page.locator(".vital-value").count() == 0
        return doctor.page.locator("[data-phase=waiting_for_palm]").count()

    wait_for(gives_up_on_the_face)
    doctor.press("Stop")
    doctor.wait_for_result()
    assert doctor.page.locator(".vital-value").count() == 0
    (stored,) = wait_for(lambda: server.measurements(patient="photograph", outcome="failed"))
    assert all(
        stored["vitals"][name]["value"] is None for name in ("heart_rate", "respiratory_rate")
    )
