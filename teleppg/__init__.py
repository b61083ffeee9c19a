"""Vital signs from a camera: right, with an interval, or withheld with a reason.

    import teleppg

    heart_rate = teleppg.analyze("visit.mp4").result.vitals.heart_rate
    print(heart_rate.withheld or heart_rate.value)

The names below load on first use, so that importing the package costs nothing.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from teleppg.errors import TeleppgError as TeleppgError
    from teleppg.measurement.ranges import load_ranges as load_ranges
    from teleppg.measurement.results import Mode as Mode
    from teleppg.measurement.results import Result as Result
    from teleppg.sources.analysis import analyze as analyze
    from teleppg.sources.limits import Limits as Limits
    from teleppg.sources.report import Report as Report
    from teleppg.vitals.estimate import Estimate as Estimate
    from teleppg.vitals.estimate import Reason as Reason
    from teleppg.vitals.method import Method as Method

__version__ = "0.1.0"

_HOMES = {
    "analyze": "sources.analysis",
    "load_ranges": "measurement.ranges",
    "Estimate": "vitals.estimate",
    "Limits": "sources.limits",
    "Method": "vitals.method",
    "Mode": "measurement.results",
    "Reason": "vitals.estimate",
    "Report": "sources.report",
    "Result": "measurement.results",
    "TeleppgError": "errors",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
