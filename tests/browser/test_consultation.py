"""Two real browsers and the real server, from the link to the record."""

from dataclasses import replace

import av
import pytest

from teleppg.simulator.conditions import FrameTiming
from teleppg.simulator.patient import Patient
from teleppg.simulator.video import Scene
from teleppg.sources.video_writer import Encoding, write_video
from tests.browser import patient_page
from tests.browser.doctor_page import DoctorPage
from tests.support.browser import PHONE, received
from tests.support.clips import fake_camera
from tests.support.waiting import wait_for

pytestmark = pytest.mark.realtime

RATE_BPM = 78
PATIENT = Patient(seed=1, heart_rate_bpm=RATE_BPM, rmssd_ms=10)  # so that any 12 s have that rate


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
    patient, doctor = meet(
        server, browsers, fake_camera(replace(PATIENT, timing=FrameTiming(fps=15))), "pulse"
    )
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
    patient, doctor = meet(server, browsers, fake_camera(photograph), "photograph")
    doctor.start()

    def gives_up_on_the_face():
        assert doctor.page.locator(".vital-value").count() == 0
        return patient.locator("[data-phase=waiting_for_palm]").count()

    wait_for(gives_up_on_the_face)
    doctor.press("Stop")
    doctor.wait_for_result()
    assert doctor.page.locator(".vital-value").count() == 0
    (stored,) = wait_for(lambda: server.measurements(patient="photograph", outcome="failed"))
    assert all(
        stored["vitals"][name]["value"] is None for name in ("heart_rate", "respiratory_rate")
    )


def test_a_face_with_no_pulse_leads_to_the_palm(server, browsers):
    # The clip loops, so its palm stays for longer than a palm attempt takes.
    scene = Scene(size=(480, 360), face_perfusion=0, palm_from_s=30, face_behind_palm=True)
    doctor = DoctorPage(browsers.page(), server.url).log_in()
    patient = browsers.page(fake_camera(PATIENT, scene, seconds=70), viewport=PHONE)
    patient_page.get_ready(patient, doctor.new_link("palm", "Test Patient", 40))
    doctor.open()
    doctor.admit()
    doctor.start()
    patient_page.wait_for_phase(patient, "waiting_for_palm")
    doctor.wait_for_result()

    assert doctor.heart_rate() == pytest.approx(RATE_BPM, abs=2)
    assert patient_page.heart_rate(patient) == pytest.approx(RATE_BPM, abs=2)
    (stored,) = wait_for(lambda: server.measurements(patient="palm", outcome="measured"))
    result = server.api("GET", f"/api/measurements/{stored['id']}")["result"]
    assert [attempt["modality"] for attempt in result["attempts"]] == ["face", "palm"]
    assert result["modality"] == "palm"


@pytest.mark.slow
def test_a_real_face_through_a_call(server, browsers, corpus, tmp_path):
    camera = tmp_path / "camera.y4m"
    with av.open(corpus / "videos" / "vitallens1.mp4") as video:
        pictures = (
            (frame.time, frame.to_ndarray(format="rgb24")) for frame in video.decode(video=0)
        )
        write_video(camera, pictures, Encoding())
    _, doctor = meet(server, browsers, camera, "real")
    doctor.wait_for_heart_rate()
    doctor.start()
    doctor.wait_for_result()
    print(doctor.vital().inner_text())
    assert doctor.heart_rate() == pytest.approx(75.6, abs=2.5)
