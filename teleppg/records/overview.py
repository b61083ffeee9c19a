"""Volume, failures by reason, and whether each skin band is served alike."""

from collections import Counter
from datetime import date, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Date, Select, case, cast, func, select, type_coerce

from teleppg.measurement.results import Fitzpatrick
from teleppg.records import filters
from teleppg.records.database import Database
from teleppg.records.inputs import OverviewQuery
from teleppg.records.tables import consultations, measurements
from teleppg.records.views import (
    DayVolume,
    FailureCount,
    MeasurementOutcome,
    Overview,
    SkinBandYield,
)
from teleppg.vitals.estimate import Reason

# These say nothing of how well the camera reads someone's skin.
_CUT_SHORT = (Reason.STOPPED, Reason.CONSENT_WITHDRAWN, Reason.INTERRUPTED, Reason.NO_VIDEO)


async def summarise(db: Database, query: OverviewQuery) -> Overview:
    counted = [
        *filters.within(query, measurements.c.started_at),
        measurements.c.outcome != MeasurementOutcome.RUNNING,
        ~measurements.c.entered_in_error,
    ]
    held = [
        *filters.within(query, consultations.c.starts_at),
        consultations.c.admitted_at.is_not(None),
    ]
    day = _local_day(db, query.utc_offset_minutes)
    async with db.read() as connection:
        by_day = await connection.execute(_tally(day).where(*counted).order_by("kind"))
        days = tuple(DayVolume(*row) for row in by_day)
        by_band = await connection.execute(
            _tally(measurements.c.fitzpatrick)
            .add_columns(measurements.c.failure)
            .where(*counted)
            .group_by(measurements.c.failure)
        )
        consultation_count = await filters.count(connection, consultations, held)
    failures: Counter[Reason] = Counter()
    ran: Counter[Fitzpatrick | None] = Counter()
    gave: Counter[Fitzpatrick | None] = Counter()
    for band, count, with_value, failure in by_band:
        if failure:
            failures[failure] += count
        if failure not in _CUT_SHORT:
            ran[band] += count
            gave[band] += with_value
    return Overview(
        consultations=consultation_count,
        measurements=sum(day.measurements for day in days),
        with_value=sum(day.with_value for day in days),
        days=days,
        failures=tuple(FailureCount(*pair) for pair in failures.most_common()),
        skin_bands=tuple(
            SkinBandYield(band, ran[band], gave[band]) for band in (*Fitzpatrick, None)
        ),
    )


def _tally(kind: ColumnElement[Any]) -> Select[Any, int, int]:
    with_value = func.count(case((measurements.c.outcome == MeasurementOutcome.MEASURED, 1)))
    return select(kind.label("kind"), func.count(), with_value).group_by("kind")


def _local_day(db: Database, utc_offset_minutes: int) -> ColumnElement[date]:
    started_at = measurements.c.started_at
    if db.sqlite_path:
        return type_coerce(func.date(started_at, f"{utc_offset_minutes} minutes"), Date)
    return cast(func.timezone("UTC", started_at) + timedelta(minutes=utc_offset_minutes), Date)
