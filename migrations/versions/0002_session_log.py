"""The view `session_log`, and the indexes that searches need."""

from alembic import op

revision = "0002"
down_revision = "0001"

# The profile is the first attempt's: the face's, or in Palm mode the palm's.
SESSION_LOG = """
CREATE VIEW session_log AS
SELECT
    m.started_at AS "timestamp",
    p.identifier AS patient_id,
    m.mode AS mode,
    m.ita_deg AS ita,
    m.fitzpatrick AS fitzpatrick,
    COALESCE(face.valid, palm.valid) AS profile_valid,
    COALESCE(face.scale_factor, palm.scale_factor) AS calibration_scale_factor,
    COALESCE(face.fps, palm.fps) AS fps_measured,
    face.quality_score AS face_snr_score,
    face.quality_level AS face_quality_level,
    face.heart_rate AS face_hr_bpm,
    face.respiratory_rate AS face_rr_bpm,
    face.rmssd AS face_rmssd,
    face.heart_rate IS NOT NULL AS face_hr_reliable,
    face.confidence AS face_confidence,
    m.routed_to AS routing_decision,
    m.routing_reason AS routing_reason,
    palm.heart_rate AS palm_hr_bpm,
    palm.respiratory_rate AS palm_rr_bpm,
    palm.quality_score AS palm_snr_score,
    palm.heart_rate IS NOT NULL AS palm_hr_reliable,
    palm.confidence AS palm_confidence,
    m.modality AS final_modality,
    m.heart_rate AS final_hr_bpm,
    m.respiratory_rate AS final_rr_bpm,
    m.rmssd IS NOT NULL AS hrv_available,
    m.failure AS failure_reason,
    m.duration_s AS session_duration_sec,
    m.heart_rate_low AS final_hr_low,
    m.heart_rate_high AS final_hr_high,
    m.respiratory_rate_low AS final_rr_low,
    m.respiratory_rate_high AS final_rr_high,
    m.rmssd AS final_rmssd,
    m.rmssd_low AS final_rmssd_low,
    m.rmssd_high AS final_rmssd_high,
    m.sdnn AS final_sdnn,
    m.sdnn_low AS final_sdnn_low,
    m.sdnn_high AS final_sdnn_high,
    m.rhythm AS rhythm,
    m.outcome AS outcome,
    m.entered_in_error AS entered_in_error,
    p.name AS patient_name,
    c.age_years AS age_years,
    u.name AS doctor_name,
    m.version AS version,
    m.consultation_id AS consultation_id,
    m.id AS measurement_id
FROM measurements m
JOIN consultations c ON c.id = m.consultation_id
JOIN users u ON u.id = c.doctor_id
LEFT JOIN patients p ON p.id = c.patient_id
LEFT JOIN attempts face ON face.measurement_id = m.id AND face.modality = 'face'
LEFT JOIN attempts palm ON palm.measurement_id = m.id AND palm.modality = 'palm'
"""
INDEXES = [
    ("consultations", ["doctor_id", "patient_id", "link_revoked_at", "admitted_at", "id"]),
    ("consultations", ["patient_id", "id"]),
    ("measurements", ["started_at", "id"]),
    ("measurements", ["consultation_id", "started_at", "id"]),
    ("measurements", ["heart_rate", "started_at", "id"]),
    ("measurements", ["respiratory_rate", "started_at", "id"]),
    ("measurements", ["quality_score", "started_at", "id"]),
]


def upgrade():
    op.execute(SESSION_LOG)
    for table, columns in INDEXES:
        op.create_index(f"ix_{table}_{columns[0]}", table, columns)
