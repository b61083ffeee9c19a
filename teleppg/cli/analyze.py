"""`teleppg analyze`"""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from teleppg.cli._options import ModelsDir
from teleppg.errors import TeleppgError
from teleppg.measurement.results import Mode
from teleppg.vitals.method import Method
from teleppg.vitals.remedies import NOTICE

if TYPE_CHECKING:
    from teleppg.sources.report import Report

OLDEST_YEARS = 130


def command(
    files: Annotated[
        list[str] | None, typer.Argument(metavar="FILE...", help="Videos or CSV traces.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a line of JSON a file.")] = False,
    camera: Annotated[
        str | None,
        typer.Option(metavar="DEVICE", help="Measure live from a camera: 0, or /dev/video0."),
    ] = None,
    mode: Annotated[Mode, typer.Option(help="auto: the face, then a palm if needed.")] = Mode.AUTO,
    age: Annotated[
        float | None, typer.Option(metavar="YEARS", help="Sets the normal ranges.")
    ] = None,
    method: Annotated[Method, typer.Option(help="How colour becomes a pulse.")] = Method.AUTO,
    ranges: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A clinic's own normal ranges.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the pulse, spectrum and trends.")
    ] = None,
    annotate: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the video with regions and readings on it."),
    ] = None,
    models: ModelsDir = None,
) -> None:
    """Measure vital signs in videos, CSV traces or a local camera."""
    files = files or []
    if bool(files) == (camera is not None):
        raise typer.BadParameter("give one or more files, or --camera DEVICE")
    if age is not None and not 0 <= age <= OLDEST_YEARS:
        raise typer.BadParameter(f"give years, from 0 to {OLDEST_YEARS}", param_hint="--age")
    for output in filter(None, (plot, annotate)):
        _check_output(output, files)

    from teleppg.measurement.ranges import load_ranges
    from teleppg.sources.analysis import analyze, measure_with_camera
    from teleppg.sources.plot import check_plot, save_plot

    if plot:
        check_plot(plot)
    measure = partial(
        analyze if files else measure_with_camera,
        mode=mode,
        age_years=age,
        method=method,
        ranges=load_ranges(ranges),
        models_dir=models,
        annotate_to=annotate,
    )
    failures = 0
    for name in files or [str(camera)]:
        try:
            report = _with_progress(measure, name) if files else _with_live_view(measure, name)
        except (TeleppgError, OSError) as error:
            print(f"teleppg: {name}: {error}" if files else f"teleppg: {error}", file=sys.stderr)
            failures += 1
            continue
        _show(name if files else f"camera {name}", report, as_json)
        if plot:
            save_plot(report, plot)
    if not as_json and failures < max(len(files), 1):
        print(NOTICE)
    raise typer.Exit(1 if failures else 0)


def _check_output(output: Path, files: list[str]) -> None:
    if len(files) > 1:
        raise typer.BadParameter("--plot and --annotate take one file at a time")
    if not output.parent.is_dir():
        raise TeleppgError(f"cannot write {output}: there is no folder {output.parent}")
    if output.exists() and any(Path(name).exists() and output.samefile(name) for name in files):
        raise TeleppgError(f"{output} is the recording itself; choose another name")


def _with_progress(analyze: Callable[..., Report], name: str) -> Report:
    if not sys.stderr.isatty():
        return analyze(name)
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        bar = progress.add_task(escape(Path(name).name), total=1)
        return analyze(name, on_progress=lambda done: progress.update(bar, completed=done))


def _with_live_view(measure: Callable[..., Report], device: str) -> Report:
    from rich.console import Console
    from rich.live import Live

    from teleppg.cli._summary import live_view

    console = Console(stderr=True)
    with Live("Opening the camera", console=console, transient=True, auto_refresh=False) as live:
        return measure(device, lambda reading: live.update(live_view(reading), refresh=True))


def _show(name: str, report: Report, as_json: bool) -> None:
    if as_json:
        print(json.dumps({"file": name, **report.as_json()}, allow_nan=False), flush=True)
        return
    from rich.console import Console

    from teleppg.cli._summary import summary

    Console(highlight=False).print(summary(typer.format_filename(name), report.result))
