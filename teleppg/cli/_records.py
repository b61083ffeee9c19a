"""What the commands on the records share: opening them, checking input, and the filters."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Iterable
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from teleppg.errors import TeleppgError

if TYPE_CHECKING:
    from teleppg.records.database import Database
    from teleppg.records.inputs import Input

T = TypeVar("T")
Model = TypeVar("Model", bound="Input")


def _text_option(help_text: str, metavar: str) -> Any:
    return typer.Option(help=help_text, metavar=metavar)


PatientId = Annotated[str | None, _text_option("Only this patient ID.", "ID")]
Name = Annotated[str | None, _text_option("Only patients whose name or ID holds this.", "TEXT")]
Doctor = Annotated[str | None, _text_option("Only this doctor's.", "USERNAME")]
Since = Annotated[str | None, _text_option("From this local day or time on.", "DATE")]
Until = Annotated[str | None, _text_option("Through this local day, or up to this time.", "DATE")]
Modality = Annotated[str | None, _text_option("Only this final modality.", "face|palm")]
Quality = Annotated[str | None, _text_option("Only this quality.", "high|medium|low")]
Outcome = Annotated[
    str | None, _text_option("Only this outcome.", "measured|failed|interrupted|running")
]
SkinBand = Annotated[str | None, _text_option("Only this estimated skin band.", "I-III|IV|V|VI")]


def with_records(
    data_dir: Path, database_url: str | None, work: Callable[[Database], Awaitable[T]]
) -> T:
    import asyncio

    from teleppg.records.database import open_database

    async def run() -> T:
        async with open_database(data_dir, database_url) as db:
            return await work(db)

    return asyncio.run(run())


def checked(model: type[Model], **values: Any) -> Model:
    from pydantic import ValidationError

    from teleppg.records.inputs import describe

    try:
        return model(**values)
    except ValidationError as error:
        raise TeleppgError(describe(error)) from None


def moment(text: str | None, *, end_of_day: bool = False) -> datetime | None:
    """An ISO day or time, local unless it names its zone."""
    if text is None:
        return None
    try:
        if len(text) > len("2030-01-31"):
            return datetime.fromisoformat(text).astimezone()
        day = date.fromisoformat(text) + timedelta(days=1 if end_of_day else 0)
        return datetime.combine(day, time()).astimezone()
    except (ValueError, OverflowError):
        raise TeleppgError(f"write {text!r} as 2030-01-31 or as '2030-01-31 14:30'") from None


async def narrowed(
    db: Database,
    model: type[Model],
    doctor: str | None,
    since: str | None,
    until: str | None,
    **values: Any,
) -> Model:
    """A filter from the options above."""
    from teleppg.records import users

    doctor_id = None if doctor is None else (await users.named(db, doctor)).id
    period = {"since": moment(since), "until": moment(until, end_of_day=True)}
    return checked(model, doctor_id=doctor_id, **period, **values)


def print_table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    columns = (Column(heading, overflow="fold") for heading in headings)
    table = Table(*columns, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*map(Text, row))  # a name is not markup
    # In a pipe, a row stays on one line.
    Console(width=None if Console().is_terminal else 1000).print(table)
