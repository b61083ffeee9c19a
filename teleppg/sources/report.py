"""What the analysis of a file or a camera gives back."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from teleppg.measurement.results import Charts, Reading, Result
from teleppg.vitals.estimate import Estimate
from teleppg.vitals.remedies import NOTICE


@dataclass(frozen=True, slots=True)
class LiveValue:
    """What a doctor would have seen at this second, from past frames only."""

    t_s: float
    heart_rate: Estimate
    respiratory_rate: Estimate

    @classmethod
    def of(cls, reading: Reading) -> LiveValue:
        return cls(reading.t_s, reading.vitals.heart_rate, reading.vitals.respiratory_rate)


@dataclass(frozen=True, slots=True)
class Report:
    result: Result
    live: tuple[LiveValue, ...]
    charts: Charts | None

    def as_json(self) -> dict[str, Any]:
        """The object that `teleppg analyze --json` prints, less the file's name."""
        result = asdict(self.result)
        live = [
            {
                "t": round(value.t_s, 3),
                "heart_rate": value.heart_rate.value,
                "respiratory_rate": value.respiratory_rate.value,
                "withheld": value.heart_rate.withheld,
            }
            for value in self.live
        ]
        vitals = result.pop("vitals")
        return {"modality": result["modality"], **vitals, **result, "live": live, "notice": NOTICE}
