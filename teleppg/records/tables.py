"""The tables. A change here needs a migration: a test compares the two."""

from enum import StrEnum
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

from teleppg.measurement.results import (
    Fitzpatrick,
    Mode,
    Phase,
    QualityLevel,
    RoutingReason,
    VitalName,
)
from teleppg.records.columns import Serial, UtcTime, choice
from teleppg.records.views import AuditAction, Consent, MeasurementOutcome, Role
from teleppg.vision.sample import ColourSource, Modality
from teleppg.vitals.estimate import Reason, Rhythm

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)


class CredentialKind(StrEnum):
    LOGIN = "login"
    API_TOKEN = "api_token"
    SETUP = "setup"


def _part_of(table: str) -> ForeignKey:
    """Erasure and retention delete only the root of a record, and rely on this for the rest."""
    return ForeignKey(f"{table}.id", ondelete="CASCADE")


def _vitals() -> list[Column[Any]]:
    columns: list[Column[Any]] = []
    for vital in VitalName:
        columns += [Column(f"{vital}{bound}", Double) for bound in ("", "_low", "_high")]
        columns.append(Column(f"{vital}_withheld", choice(Reason)))
    return [*columns, Column("rhythm", choice(Rhythm))]


def _quality() -> list[Column[Any]]:
    return [
        Column("quality_level", choice(QualityLevel)),
        *(Column(name, Double) for name in ("quality_score", "confidence", "snr_db")),
    ]


users = Table(
    "users",
    metadata,
    Column("id", Text, primary_key=True),
    Column("username", Text, nullable=False, unique=True),
    Column("name", Text, nullable=False),
    Column("role", choice(Role), nullable=False),
    Column("disabled", Boolean, nullable=False, default=False),
    Column("password_hash", Text, nullable=False),
    Column("totp_secret", Text),
    Column("totp_enabled", Boolean, nullable=False, default=False),
    Column("totp_last_step", BigInteger, nullable=False, default=0),
    Column("created_at", UtcTime, nullable=False),
)

credentials = Table(
    "credentials",
    metadata,
    Column("id", Text, primary_key=True),
    Column("kind", choice(CredentialKind), nullable=False),
    Column("secret_hash", Text, nullable=False, unique=True),
    Column("user_id", Text, _part_of("users")),
    Column("name", Text),
    Column("created_at", UtcTime, nullable=False),
    Column("last_used_at", UtcTime),
)

patients = Table(
    "patients",
    metadata,
    Column("id", Text, primary_key=True),
    Column("identifier", Text, nullable=False),
    Column("identifier_key", Text, nullable=False, unique=True),
    Column("name", Text),
    Column("name_key", Text),
)

consultations = Table(
    "consultations",
    metadata,
    Column("id", Text, primary_key=True),
    Column("doctor_id", Text, ForeignKey("users.id"), nullable=False),
    Column("patient_id", Text, _part_of("patients")),
    Column("created_at", UtcTime, nullable=False),
    Column("scheduled_for", UtcTime),
    Column("starts_at", UtcTime, nullable=False, index=True),
    Column("link_hash", Text, nullable=False, unique=True),
    Column("link_expires_at", UtcTime, nullable=False),
    Column("link_revoked_at", UtcTime),
    Column("device_hash", Text),
    Column("claimed_identity", Text),
    Column("age_years", Double),
    Column("callback_number", Text),
    Column("mode", choice(Mode), nullable=False),
    Column("consent", choice(Consent), nullable=False, default=Consent.UNASKED),
    Column("checked_in_at", UtcTime),
    Column("admitted_at", UtcTime),
    Column("ended_at", UtcTime),
    # These hold every column that a doctor's scope reads.
    Index(None, "doctor_id", "patient_id", "link_revoked_at", "admitted_at", "id"),
    Index(None, "patient_id", "id"),
)

consents = Table(
    "consents",
    metadata,
    Column("consultation_id", Text, _part_of("consultations"), primary_key=True),
    Column("at", UtcTime, primary_key=True),
    Column("consent", choice(Consent), primary_key=True),
    Column("by_guardian", Boolean, nullable=False),
)

notes = Table(
    "notes",
    metadata,
    Column("id", Text, primary_key=True),
    Column("consultation_id", Text, _part_of("consultations"), nullable=False, index=True),
    Column("author_id", Text, ForeignKey("users.id"), nullable=False),
    Column("at", UtcTime, nullable=False),
    Column("text", Text, nullable=False),
)

measurements = Table(
    "measurements",
    metadata,
    Column("id", Text, primary_key=True),
    Column("consultation_id", Text, _part_of("consultations"), nullable=False),
    Column("started_at", UtcTime, nullable=False),
    Column("finished_at", UtcTime),
    Column("version", Text, nullable=False),
    Column("mode", choice(Mode), nullable=False),
    Column("outcome", choice(MeasurementOutcome), nullable=False),
    Column("failure", choice(Reason)),
    Column("modality", choice(Modality)),
    Column("routed_to", choice(Modality)),
    Column("routing_reason", choice(RoutingReason)),
    Column("ita_deg", Double),
    Column("fitzpatrick", choice(Fitzpatrick)),
    Column("duration_s", Double),
    *_quality(),
    *_vitals(),
    Column("entered_in_error", Boolean, nullable=False, default=False),
    Column("error_reason", Text),
    Index(None, "started_at", "id"),
    Index(None, "consultation_id", "started_at", "id"),
    Index(None, "heart_rate", "started_at", "id"),
    Index(None, "respiratory_rate", "started_at", "id"),
    Index(None, "quality_score", "started_at", "id"),
)

attempts = Table(
    "attempts",
    metadata,
    Column("measurement_id", Text, _part_of("measurements"), primary_key=True),
    Column("modality", choice(Modality), primary_key=True),
    Column("source", choice(ColourSource), nullable=False),
    Column("clean_s", Double),
    Column("duration_s", Double),
    *_quality(),
    *_vitals(),
    # The profile, under the names of its own fields.
    Column("valid", Boolean),
    Column("good_frames", Integer),
    Column("fps", Double),
    Column("ita_deg", Double),
    Column("fitzpatrick", choice(Fitzpatrick)),
    Column("motion_threshold", Double),
    Column("baseline_sd", Double),
    Column("scale_factor", Double),
    Column("amplitude_target", Double),
    Column("amplitude_floor", Double),
    Column("clip_sd", Double),
    Column("band_low_bpm", Double),
    Column("band_high_bpm", Double),
    Column("interval_tolerance", Double),
)

# What is large, and read only for one measurement at a time, stays out of the searched table.
results = Table(
    "results",
    metadata,
    Column("measurement_id", Text, _part_of("measurements"), primary_key=True),
    Column("result_json", Text, nullable=False),
    Column("charts_json", Text),
    Column("trace", LargeBinary),
)

readings = Table(
    "readings",
    metadata,
    Column("consultation_id", Text, _part_of("consultations"), primary_key=True),
    Column("at", UtcTime, primary_key=True),
    Column("measurement_id", Text, _part_of("measurements"), index=True),
    Column("phase", choice(Phase), nullable=False),
    *_quality(),
    *_vitals(),
)

# It outlives what it names, so it has no foreign keys, and holds no patient's name or ID.
audit = Table(
    "audit",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("at", UtcTime, nullable=False, index=True),
    Column("actor", Text, nullable=False),
    Column("address", Text),
    Column("action", choice(AuditAction), nullable=False),
    Column("patient_id", Text, index=True),
    Column("consultation_id", Text),
    Column("detail", Text, nullable=False),
)
