"""A whole file: readings as a doctor would have seen them, and one result for all of it."""

from teleppg.measurement.analysis import Analysis
from teleppg.measurement.live import Live, Metronome
from teleppg.measurement.measurement import DEFAULT_TIMING
from teleppg.measurement.results import (
    Charts,
    Mode,
    Phase,
    Progress,
    Reading,
    Result,
    RoutingReason,
)
from teleppg.measurement.routing import conclude, route
from teleppg.measurement.take import Take
from teleppg.vision.sample import Modality, Sample
from teleppg.vitals.method import Method

FACE_PATIENCE_S = 10.0  # after this long without a rate from the face, a palm is preferred


class Recording:
    def __init__(
        self,
        mode: Mode = Mode.AUTO,
        *,
        age_years: float | None = None,
        method: Method = Method.AUTO,
    ) -> None:
        self._mode = mode
        self._age_years = age_years
        self._method = method
        self._metronome = Metronome()
        self._live = Live(method)
        self._takes: dict[Modality, Take] = {}
        self._face_rate_s = 0.0
        self._analyses: dict[Modality, Analysis] = {}

    @property
    def wants(self) -> tuple[Modality, ...]:
        """What vision should look for, in order of preference."""
        if self._mode is Mode.PALM:
            return (Modality.PALM,)
        if self._metronome.elapsed_s - self._face_rate_s > FACE_PATIENCE_S:
            return (Modality.PALM, Modality.FACE)
        return (Modality.FACE, Modality.PALM)

    def add(self, sample: Sample) -> Reading | None:
        take = self._take(sample.modality)
        take.add(sample)
        if not self._metronome.is_due(sample.t_s):
            return None
        analysis = self._live.analyse(take, take.profile, sample.t_s)
        if take.modality is Modality.FACE and analysis.vitals.heart_rate.value is not None:
            self._face_rate_s = self._metronome.elapsed_s
        progress = Progress(take.phase, take.modality, 0.0, 0.0, 0, None, None, None)
        return Reading(
            self._metronome.elapsed_s,
            analysis.vitals,
            (),
            analysis.quality,
            progress,
            take.profile,
            sample.source,
            analysis.charts,
        )

    def finish(self) -> Result:
        takes = [t for t in self._takes.values() if t.last_clean_s > -1e300]
        takes = takes or list(self._takes.values())[:1] or [self._take(self.wants[0])]
        takes.sort(key=lambda take: take.modality is Modality.PALM)
        self._analyses = {take.modality: take.analyse() for take in takes}
        attempts = [take.attempt(self._analyses[take.modality]) for take in takes]
        reason = route(self._analyses[takes[0].modality])
        if takes[0].modality is Modality.PALM:
            reason = (
                RoutingReason.PALM_MODE
                if self._mode is Mode.PALM
                else RoutingReason.HEART_RATE_WITHHELD
            )
        result = conclude(
            self._mode,
            attempts,
            reason,
            palm_asked=takes[-1].modality is Modality.PALM,
            duration_s=self._metronome.elapsed_s,
        )
        self._charts = self._analyses[result.modality].charts
        return result

    def charts(self) -> Charts | None:
        self.finish()
        return self._charts

    def _take(self, modality: Modality) -> Take:
        if modality not in self._takes:
            self._takes[modality] = Take(modality, self._method, DEFAULT_TIMING)
        return self._takes[modality]
