"""Live use: readings for as long as the patient stays, and measurements when asked for."""

from collections.abc import Iterable
from dataclasses import replace

from teleppg.measurement.live import KEEP_S, Live, Metronome
from teleppg.measurement.measurement import DEFAULT_TIMING, Measurement
from teleppg.measurement.results import (
    Mode,
    Phase,
    Progress,
    Reading,
    Result,
    RoutingReason,
    Timing,
)
from teleppg.measurement.take import Take
from teleppg.vision.sample import Modality, Sample
from teleppg.vitals.estimate import Reason
from teleppg.vitals.method import Method


class Monitor:
    def __init__(
        self,
        *,
        age_years: float | None = None,
        method: Method = Method.AUTO,
        timing: Timing = DEFAULT_TIMING,
    ) -> None:
        self.age_years = age_years
        self._method = method
        self._timing = timing
        self._metronome = Metronome()
        self._live = Live(method)
        self._takes: dict[Modality, Take] = {}
        self._measurement: Measurement | None = None
        self._samples: list[Sample] = []
        self._finished: list[tuple[Result, tuple[Sample, ...]]] = []

    @property
    def measuring(self) -> bool:
        return self._measurement is not None and self._measurement.result is None

    @property
    def wants(self) -> tuple[Modality, ...]:
        """What vision should look for, in order of preference."""
        run = self._measurement
        if run is None:
            return (Modality.FACE,)
        if run.result is None:
            return (run.modality,)
        if run.result.modality is Modality.PALM:
            return (Modality.PALM, Modality.FACE)
        return (Modality.FACE,)

    def start(self, mode: Mode) -> None:
        """Starts a measurement, unless one is running."""
        if not self.measuring:
            self._measurement = Measurement(mode, method=self._method, timing=self._timing)

    def use_palm(self) -> None:
        if self._measurement is not None:
            self._measurement.use_palm()

    def stop(self, reason: Reason) -> None:
        if self._measurement is not None and self.measuring:
            self._measurement.stop(reason)
            if reason is Reason.CONSENT_WITHDRAWN:
                self._samples = []
            self._collect(self._measurement)
        if reason is Reason.CONSENT_WITHDRAWN:
            self._takes, self._live = {}, Live(self._method)

    def take_finished(self) -> tuple[Result, tuple[Sample, ...]] | None:
        """Each run's result, once, with the samples from which `recompute` gives it again."""
        return self._finished.pop(0) if self._finished else None

    def add(self, sample: Sample) -> Reading | None:
        if self._measurement is not None and self.measuring:
            self._samples.append(sample)
            self._measurement.add(sample)
            self._collect(self._measurement)
        take = self._takes.get(sample.modality)
        if take is None:
            take = Take(sample.modality, self._method, self._timing, KEEP_S)
            self._takes[sample.modality] = take
        take.add(sample)
        return self._reading(take, sample) if self._metronome.is_due(sample.t_s) else None

    def _collect(self, run: Measurement) -> None:
        if run.result is not None:
            self._finished.append((replace(run.result), tuple(self._samples)))
            self._samples = []

    def _reading(self, take: Take, sample: Sample) -> Reading:
        run = self._measurement
        profile = run.profile if run and run.modality is take.modality else None
        analysis = self._live.analyse(take, profile, sample.t_s)
        advice = take.history.hindrance(sample.t_s - 2, share=0.5)
        idle = Progress(Phase.IDLE, take.modality, 0.0, 0.0, 0, None, advice, None)
        return Reading(
            t_s=self._metronome.elapsed_s,
            vitals=analysis.vitals,
            assessments=(),
            quality=analysis.quality,
            progress=run.progress(advice) if run else idle,
            profile=profile,
            source=sample.source,
            charts=analysis.charts,
        )


def recompute(
    result: Result,
    samples: Iterable[Sample],
    *,
    age_years: float | None = None,
    method: Method = Method.AUTO,
    timing: Timing = DEFAULT_TIMING,
) -> Result:
    """Runs a measurement again on its samples. `result` tells what the doctor did, and when."""
    run = Measurement(result.mode, method=method, timing=timing)
    asked = result.routing_reason is RoutingReason.DOCTOR_ASKED
    for sample in samples:
        if asked and sample.modality is Modality.PALM:
            run.use_palm()
        run.add(sample)
    if asked:
        run.use_palm()
    run.stop(result.failure or Reason.STOPPED)
    assert run.result is not None
    return run.result
