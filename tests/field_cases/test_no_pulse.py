import pytest

from teleppg.measurement.results import VitalName
from teleppg.vitals.estimate import Reason, Rhythm
from tests.field_cases.cases import NO_PULSE, TOLERANCE_BPM, Case, each, person


@each(NO_PULSE)
def test_no_number_is_shown_live_or_final(case):
    report = case.analyze()
    vitals = report.result.vitals
    assert [getattr(vitals, vital).value for vital in VitalName] == [None] * 4
    assert vitals.rhythm is Rhythm.UNKNOWN
    assert vitals.heart_rate.withheld in (case.reasons or Reason)
    assert len(report.live) >= case.seconds - 2
    assert {(s.heart_rate.value, s.respiratory_rate.value) for s in report.live} == {(None, None)}


def test_the_live_number_leaves_within_3_s_of_the_person_and_comes_back_with_them():
    case = Case(person(absent=((12, 19),)), seconds=32)
    live = {round(second.t_s): second.heart_rate for second in case.analyze().live}
    assert live[11].value == pytest.approx(case.true_bpm, abs=TOLERANCE_BPM)
    assert [live[t_s].withheld for t_s in range(15, 19)] == [Reason.NO_FACE] * 4
    assert live[31].value == pytest.approx(case.true_bpm, abs=TOLERANCE_BPM)
