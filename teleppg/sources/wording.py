"""How values read in a terminal, a plot or an annotated video."""

from teleppg.measurement.results import VitalName
from teleppg.vitals.estimate import Estimate

VITAL_LABELS = {
    VitalName.HEART_RATE: "Heart rate",
    VitalName.RESPIRATORY_RATE: "Breathing",
    VitalName.RMSSD: "RMSSD",
    VitalName.SDNN: "SDNN",
}


def in_brief(estimate: Estimate) -> str:
    """Plain ASCII, which OpenCV's fonts can draw."""
    if estimate.withheld:
        return f"withheld ({estimate.withheld.replace('_', ' ')})"
    return f"{estimate.value:.1f} {estimate.unit} ({estimate.low:.1f} to {estimate.high:.1f})"
