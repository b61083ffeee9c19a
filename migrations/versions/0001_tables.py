"""The tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

TIME = sa.DateTime(timezone=True)
CHOICE = sa.String(32)


def _part_of(table):
    return sa.ForeignKey(f"{table}.id", ondelete="CASCADE")


def _quality_and_vitals():
    yield sa.Column("quality_level", CHOICE)
    yield from (sa.Column(name, sa.Double) for name in ("quality_score", "confidence", "snr_db"))
    for vital in ("heart_rate", "respiratory_rate", "rmssd", "sdnn"):
        yield from (sa.Column(f"{vital}{bound}", sa.Double) for bound in ("", "_low", "_high"))
        yield sa.Column(f"{vital}_withheld", CHOICE)
    yield sa.Column("rhythm", CHOICE)


def upgrade():
    op.create_table(
        "users",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("username", sa.Text, nullable=False, unique=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("role", CHOICE, nullable=False),
        sa.Column("disabled", sa.Boolean, nullable=False),
        sa.Column("password_hash", sa.Text, nullable=False),
        sa.Column("totp_secret", sa.Text),
        sa.Column("totp_enabled", sa.Boolean, nullable=False),
        sa.Column("totp_last_step", sa.BigInteger, nullable=False),
        sa.Column("created_at", TIME, nullable=False),
    )
    op.create_table(
        "credentials",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("kind", CHOICE, nullable=False),
        sa.Column("secret_hash", sa.Text, nullable=False, unique=True),
        sa.Column("user_id", sa.Text, _part_of("users")),
        sa.Column("name", sa.Text),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("last_used_at", TIME),
    )
    op.create_table(
        "patients",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("identifier", sa.Text, nullable=False),
        sa.Column("identifier_key", sa.Text, nullable=False, unique=True),
        sa.Column("name", sa.Text),
        sa.Column("name_key", sa.Text),
    )
    op.create_table(
        "consultations",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("doctor_id", sa.Text, sa.ForeignKey("users.id"), nullable=False),
        sa.Column("patient_id", sa.Text, _part_of("patients")),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("scheduled_for", TIME),
        sa.Column("starts_at", TIME, nullable=False, index=True),
        sa.Column("link_hash", sa.Text, nullable=False, unique=True),
        sa.Column("link_expires_at", TIME, nullable=False),
        sa.Column("link_revoked_at", TIME),
        sa.Column("device_hash", sa.Text),
        sa.Column("claimed_identity", sa.Text),
        sa.Column("age_years", sa.Double),
        sa.Column("callback_number", sa.Text),
        sa.Column("mode", CHOICE, nullable=False),
        sa.Column("consent", CHOICE, nullable=False),
        sa.Column("checked_in_at", TIME),
        sa.Column("admitted_at", TIME),
        sa.Column("ended_at", TIME),
    )
    op.create_table(
        "consents",
        sa.Column("consultation_id", sa.Text, _part_of("consultations"), primary_key=True),
        sa.Column("at", TIME, primary_key=True),
        sa.Column("consent", CHOICE, primary_key=True),
        sa.Column("by_guardian", sa.Boolean, nullable=False),
    )
    op.create_table(
        "notes",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column(
            "consultation_id", sa.Text, _part_of("consultations"), nullable=False, index=True
        ),
        sa.Column("author_id", sa.Text, sa.ForeignKey("users.id"), nullable=False),
        sa.Column("at", TIME, nullable=False),
        sa.Column("text", sa.Text, nullable=False),
    )
    op.create_table(
        "measurements",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("consultation_id", sa.Text, _part_of("consultations"), nullable=False),
        sa.Column("started_at", TIME, nullable=False),
        sa.Column("finished_at", TIME),
        sa.Column("version", sa.Text, nullable=False),
        sa.Column("mode", CHOICE, nullable=False),
        sa.Column("outcome", CHOICE, nullable=False),
        sa.Column("failure", CHOICE),
        sa.Column("modality", CHOICE),
        sa.Column("routed_to", CHOICE),
        sa.Column("routing_reason", CHOICE),
        sa.Column("ita_deg", sa.Double),
        sa.Column("fitzpatrick", CHOICE),
        sa.Column("duration_s", sa.Double),
        *_quality_and_vitals(),
        sa.Column("entered_in_error", sa.Boolean, nullable=False),
        sa.Column("error_reason", sa.Text),
    )
    op.create_table(
        "attempts",
        sa.Column("measurement_id", sa.Text, _part_of("measurements"), primary_key=True),
        sa.Column("modality", CHOICE, primary_key=True),
        sa.Column("source", CHOICE, nullable=False),
        sa.Column("clean_s", sa.Double),
        sa.Column("duration_s", sa.Double),
        *_quality_and_vitals(),
        sa.Column("valid", sa.Boolean),
        sa.Column("good_frames", sa.Integer),
        sa.Column("fps", sa.Double),
        sa.Column("ita_deg", sa.Double),
        sa.Column("fitzpatrick", CHOICE),
        sa.Column("motion_threshold", sa.Double),
        sa.Column("baseline_sd", sa.Double),
        sa.Column("scale_factor", sa.Double),
        sa.Column("amplitude_target", sa.Double),
        sa.Column("amplitude_floor", sa.Double),
        sa.Column("clip_sd", sa.Double),
        sa.Column("band_low_bpm", sa.Double),
        sa.Column("band_high_bpm", sa.Double),
        sa.Column("interval_tolerance", sa.Double),
    )
    op.create_table(
        "results",
        sa.Column("measurement_id", sa.Text, _part_of("measurements"), primary_key=True),
        sa.Column("result_json", sa.Text, nullable=False),
        sa.Column("charts_json", sa.Text),
        sa.Column("trace", sa.LargeBinary),
    )
    op.create_table(
        "readings",
        sa.Column("consultation_id", sa.Text, _part_of("consultations"), primary_key=True),
        sa.Column("at", TIME, primary_key=True),
        sa.Column("measurement_id", sa.Text, _part_of("measurements"), index=True),
        sa.Column("phase", CHOICE, nullable=False),
        *_quality_and_vitals(),
    )
    op.create_table(
        "audit",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("at", TIME, nullable=False, index=True),
        sa.Column("actor", sa.Text, nullable=False),
        sa.Column("address", sa.Text),
        sa.Column("action", CHOICE, nullable=False),
        sa.Column("patient_id", sa.Text, index=True),
        sa.Column("consultation_id", sa.Text),
        sa.Column("detail", sa.Text, nullable=False),
    )
