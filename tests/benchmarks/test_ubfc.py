import numpy as np
import pytest

from benchmarks.evaluate import ubfc
from teleppg.errors import TeleppgError
from teleppg.simulator.conditions import FrameTiming
from tests.support.clips import clip
from tests.support.traces import patient

PERSON = patient(heart_rate_bpm=84, timing=FrameTiming(15))
T_S = np.arange(0, 31, 1 / 30)


def write_second_layout(folder):
    np.savetxt(folder / "ground_truth.txt", [PERSON.blood(T_S), 0 * T_S, T_S])


def write_first_layout(folder):
    rows = np.column_stack([1000 * T_S, 0 * T_S, 0 * T_S, PERSON.blood(T_S)])
    np.savetxt(folder / "gtdump.xmp", rows, delimiter=",")


@pytest.mark.parametrize("write", [write_first_layout, write_second_layout])
def test_the_reference_comes_from_the_contact_pulse(tmp_path, write):
    write(tmp_path)
    found_bpm = ubfc.read_reference(tmp_path).between(0, 30)
    assert found_bpm == pytest.approx(PERSON.truth(30).heart_rate_bpm, abs=0.3)


def test_a_subject_with_no_reference_is_named(tmp_path):
    with pytest.raises(TeleppgError, match=tmp_path.name):
        ubfc.read_reference(tmp_path)


@pytest.mark.slow
def test_a_folder_is_scored_and_plotted(tmp_path):
    subject = tmp_path / "subject1"
    subject.mkdir()
    write_second_layout(subject)
    (subject / "vid.avi").write_bytes(clip(PERSON, seconds=31, suffix=".avi").read_bytes())
    assert "| `auto` | 1 | 100% | 0." in ubfc.run(tmp_path, tmp_path)
    assert (tmp_path / "ubfc.png").is_file()
