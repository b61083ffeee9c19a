"""A consultation on one printed page."""

from bisect import bisect
from datetime import datetime, tzinfo
from html import escape
from itertools import accumulate
from pathlib import Path
from unicodedata import east_asian_width

from teleppg.measurement.results import VitalName
from teleppg.records.views import ConsultationDetail, MeasurementOutcome, MeasurementSummary, Note
from teleppg.vitals.estimate import Estimate
from teleppg.vitals.remedies import ADVICE, NOTICE

STYLE_PATH = Path(__file__).with_name("report.css")
# What fits on A4 and on Letter. The page says so when it leaves something out.
MAX_MEASUREMENTS = 6
MAX_NOTES = 3
FREE_LINES = 32  # shared by measurements and notes
LINES_PER_MEASUREMENT = 3
LINES_AROUND_NOTE = 3
LINE_WIDTH = 90  # in capitals; a Chinese, Japanese or Korean character counts as two

_HEADINGS = {
    VitalName.HEART_RATE: "Heart rate",
    VitalName.RESPIRATORY_RATE: "Breathing rate",
    VitalName.RMSSD: "RMSSD",
    VitalName.SDNN: "SDNN",
}


def render(detail: ConsultationDetail, zone: tzinfo, style_url: str) -> str:
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Consultation report</title>
<link rel="stylesheet" href="{style_url}">
</head>
<body>
<main>
<h1>Consultation report</h1>
<dl>{_facts(detail, zone)}</dl>
<h2>Measurements from the camera</h2>
{_measurements(detail.measurements, zone)}
{_notes(detail.notes, len(detail.measurements), zone)}
</main>
<footer><b>{NOTICE}</b><small>Consultation {detail.consultation.id}</small></footer>
</body>
</html>
"""


def _text(users_text: str) -> str:
    """Escaped, and isolated so that right-to-left text does not reorder its neighbours."""
    return f"<bdi>{escape(users_text)}</bdi>"


def _time(moment: datetime, zone: tzinfo) -> str:
    return f"{moment.astimezone(zone):%Y-%m-%d %H:%M}"


def _facts(detail: ConsultationDetail, zone: tzinfo) -> str:
    consultation, patient = detail.consultation, detail.consultation.patient
    if patient:
        facts = {"Patient": _text(patient.name or "–"), "Patient ID": _text(patient.identifier)}
    else:
        facts = {"Patient": f"{_text(consultation.claimed_identity or '–')} (not confirmed)"}
    if consultation.age_years is not None:
        facts["Age"] = f"{consultation.age_years:.3g} years"
    facts["Doctor"] = _text(consultation.doctor_name)
    held_at = consultation.admitted_at or consultation.starts_at
    facts["Date"] = f"{_time(held_at, zone)} ({escape(str(zone))})"
    facts["Consent"] = "not asked"
    if detail.consents:
        last = detail.consents[-1]
        who = "a guardian" if last.by_guardian else "the patient"
        facts["Consent"] = f"{last.consent} by {who}, {_time(last.at, zone)}"
    return "".join(f"<dt>{name}</dt><dd>{value}</dd>" for name, value in facts.items())


def _measurements(measurements: tuple[MeasurementSummary, ...], zone: tzinfo) -> str:
    if not measurements:
        return "<p>None was taken.</p>"
    # Results come before failures when there is no room for all.
    by_worth = sorted(measurements, key=lambda one: (_stands(one), one.started_at))
    shown = sorted(by_worth[-MAX_MEASUREMENTS:], key=lambda one: one.started_at)
    headings = "".join(f"<th>{name}</th>" for name in ("Time", *_HEADINGS.values(), "Rhythm"))
    return (
        f"<table><tr>{headings}</tr>{''.join(_row(one, zone) for one in shown)}</table>"
        "<p><small>Under each value is its 95% interval. "
        "SDNN from under a minute is only indicative.</small></p>"
        + _left_out(len(measurements) - len(shown), "measurements")
    )


def _stands(measurement: MeasurementSummary) -> bool:
    return measurement.outcome is MeasurementOutcome.MEASURED and not measurement.entered_in_error


def _row(measurement: MeasurementSummary, zone: tzinfo) -> str:
    how = ", ".join(filter(None, (measurement.modality, f"v{measurement.version}")))
    first = f"<td>{measurement.started_at.astimezone(zone):%H:%M}<small>{escape(how)}</small></td>"
    vitals = measurement.vitals
    if measurement.entered_in_error:
        why = f"<b>Entered in error.</b> {_text(measurement.error_reason or '')}"
    elif vitals is None:
        why = ADVICE[measurement.failure].cause if measurement.failure else "Still running."
    else:
        cells = "".join(f"<td>{_estimate(getattr(vitals, vital))}</td>" for vital in _HEADINGS)
        quality = f"<small>{measurement.quality} quality</small>" if measurement.quality else ""
        return f"<tr>{first}{cells}<td>{vitals.rhythm}{quality}</td></tr>"
    return f'<tr>{first}<td colspan="{len(_HEADINGS) + 1}">{why}</td></tr>'


def _estimate(estimate: Estimate) -> str:
    if estimate.withheld:
        return f"Withheld<small>{estimate.withheld.replace('_', ' ')}</small>"
    interval = f"{estimate.low:.1f} to {estimate.high:.1f}"
    return f"<b>{estimate.value:.0f}</b> {estimate.unit}<small>{interval}</small>"


def _notes(notes: tuple[Note, ...], measurement_count: int, zone: tzinfo) -> str:
    if not notes:
        return ""
    shown = notes[-MAX_NOTES:]
    table_lines = LINES_PER_MEASUREMENT * min(measurement_count, MAX_MEASUREMENTS)
    room = LINE_WIDTH * (FREE_LINES - table_lines - LINES_AROUND_NOTE * len(shown))
    paragraphs = {}
    # Short notes first, so that a long one gets the room that they leave.
    for index, note in enumerate(sorted(shown, key=lambda note: len(note.text))):
        whole = " ".join(note.text.split())
        widths = list(accumulate(2 if east_asian_width(one) in ("W", "F") else 1 for one in whole))
        text = whole[: bisect(widths, room // (len(shown) - index))]
        room -= widths[len(text) - 1] if text else 0
        cut = "… <i>(shortened; the whole note is on record)</i>" if text != whole else ""
        signed = f"<small>{_time(note.at, zone)}, {_text(note.author_name)}</small>"
        paragraphs[note.id] = f"<p>{signed}{_text(text)}{cut}</p>"
    written = "".join(paragraphs[note.id] for note in shown)
    return f"<h2>Notes</h2>{written}{_left_out(len(notes) - len(shown), 'notes')}"


def _left_out(count: int, what: str) -> str:
    return f"<p><i>Further {what} on record: {count}.</i></p>" if count else ""
