"""Normal bands by age, read from a file that a clinic can replace, and the marks they give."""

import codecs
import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from teleppg.errors import TeleppgError
from teleppg.measurement.results import Assessment, Mark, VitalName, Vitals
from teleppg.vitals.estimate import Estimate

DEFAULT_RANGES_FILE = Path(__file__).with_name("ranges.toml")
# SDNN from under a minute is only indicative, so it has no band.
BANDED_VITALS = (VitalName.HEART_RATE, VitalName.RESPIRATORY_RATE, VitalName.RMSSD)
# With no age the patient is taken for an adult, except for RMSSD, which falls all through life.
ADULT_AGE_YEARS = 40.0
BAND_KEYS = ("from_age", "low", "high")


@dataclass(frozen=True, slots=True)
class Band:
    from_age_years: float
    low: float
    high: float


@dataclass(frozen=True, slots=True)
class Ranges:
    bands: Mapping[VitalName, tuple[Band, ...]]  # youngest first

    def band(self, vital: VitalName, age_years: float | None) -> Band | None:
        if age_years is None:
            if vital is VitalName.RMSSD:
                return None
            age_years = ADULT_AGE_YEARS
        reached = [band for band in self.bands.get(vital, ()) if band.from_age_years <= age_years]
        return reached[-1] if reached else None


def assess(vitals: Vitals, age_years: float | None, ranges: Ranges) -> tuple[Assessment, ...]:
    """One assessment for each vital that has a band at this age."""
    return tuple(
        Assessment(vital, band.low, band.high, _mark(vital, getattr(vitals, vital), band))
        for vital in BANDED_VITALS
        if (band := ranges.band(vital, age_years))
    )


def _mark(vital: VitalName, estimate: Estimate, band: Band) -> Mark | None:
    if estimate.value is None or estimate.low is None or estimate.high is None:
        return None
    if vital is VitalName.RMSSD:
        least, most = estimate.low, estimate.high
    else:
        # As it is shown: 100.3 reads "100", which a band up to 100 must not call high.
        least = most = math.floor(estimate.value + 0.5)
    if most < band.low:
        return Mark.LOW
    if least > band.high:
        return Mark.HIGH
    undecided = vital is VitalName.RMSSD and not band.low <= estimate.value <= band.high
    return None if undecided else Mark.NORMAL


def load_ranges(path: Path | None = None) -> Ranges:
    """The bands in a TOML file, or else those that ship with teleppg."""
    path = path or DEFAULT_RANGES_FILE
    try:
        tables = tomllib.loads(_decode(path.read_bytes()))
        if not tables:
            raise ValueError("it holds no bands")
        return Ranges({_vital(name): _bands(name, table) for name, table in tables.items()})
    except OSError as error:
        raise TeleppgError(f"Cannot read the ranges in {path}: {error.strerror}.") from error
    except ValueError as error:
        raise TeleppgError(f"Cannot use the ranges in {path}: {error}.") from error


def _decode(content: bytes) -> str:
    """Editors on Windows add byte-order marks. Only comments and sources can be outside ASCII."""
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")


def _vital(name: str) -> VitalName:
    if name not in BANDED_VITALS:
        raise ValueError(f"[{name}] is not one of {', '.join(BANDED_VITALS)}")
    return VitalName(name)


def _bands(name: str, table: object) -> tuple[Band, ...]:
    if not isinstance(table, dict) or not isinstance(table.get("bands"), list):
        raise ValueError(f"[{name}] needs a list named bands")
    if unknown := table.keys() - {"bands", "source"}:
        raise ValueError(f"[{name}] has the unknown key {min(unknown)}")
    bands = [_band(f"band {n} of [{name}]", row) for n, row in enumerate(table["bands"], start=1)]
    if len({band.from_age_years for band in bands}) < len(bands):
        raise ValueError(f"two bands of [{name}] start at the same age")
    return tuple(sorted(bands, key=lambda band: band.from_age_years))


def _band(where: str, row: object) -> Band:
    if not isinstance(row, dict) or row.keys() != set(BAND_KEYS):
        raise ValueError(f"{where} needs exactly from_age, low and high")
    for key in BAND_KEYS:
        if type(row[key]) not in (int, float) or not 0 <= row[key] < math.inf:
            raise ValueError(f"{key} in {where} must be a number from 0 up, without quotes")
    if row["low"] >= row["high"]:
        raise ValueError(f"low in {where} must be less than high")
    return Band(*(float(row[key]) for key in BAND_KEYS))
