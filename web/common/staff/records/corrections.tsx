import type { Consultation, MeasurementSummary, PatientIdentity } from "../../generated/api";
import { api } from "../api";
import { DialogButton, Field, type Fields } from "../Form";
import { dateTime } from "../format";

export function IdentityFields({ identifier, name }: Partial<PatientIdentity>) {
  return (
    <>
      <Field label="Patient ID" name="identifier" defaultValue={identifier} required />
      <Field label="Name" name="name" defaultValue={name ?? ""} />
    </>
  );
}

export function identityIn(field: Fields): PatientIdentity {
  return { identifier: field("identifier"), name: field("name").trim() || null };
}

interface FilingProps {
  consultation: Consultation;
  onChange: () => void;
}

export function ConfirmIdentity({ consultation, onChange }: FilingProps) {
  const { id, claimed_identity } = consultation;
  return (
    <DialogButton
      label="Confirm identity"
      title="Who is this patient?"
      submit="Confirm"
      onSubmit={(field) => api.confirm(id, identityIn(field)).then(onChange)}
    >
      {claimed_identity && (
        <p>
          They typed “<bdi>{claimed_identity}</bdi>”.
        </p>
      )}
      <p>The consultation joins the history of the ID that you give. A new ID starts a new one.</p>
      <IdentityFields />
    </DialogButton>
  );
}

export function MoveConsultation({ consultation, onChange }: FilingProps) {
  return (
    <DialogButton
      label="Move to another patient"
      title="File under another patient"
      submit="Move"
      onSubmit={(field) => api.move(consultation.id, identityIn(field)).then(onChange)}
    >
      <p>Its measurements and notes move with it. A new ID makes a new patient.</p>
      <IdentityFields />
    </DialogButton>
  );
}

interface MarkProps {
  measurement: MeasurementSummary;
  onChange: () => void;
}

export function MarkInError({ measurement, onChange }: MarkProps) {
  const marking = !measurement.entered_in_error;
  const mark = (field: Fields) =>
    api.markInError(measurement.id, {
      entered_in_error: marking,
      reason: field("reason").trim() || null,
    });
  if (measurement.outcome === "running") return null;
  return (
    <DialogButton
      class="quiet unbroken"
      label={marking ? "Mark as error" : "Restore"}
      title={marking ? "Mark as entered in error?" : "Restore this result?"}
      submit={marking ? "Mark as entered in error" : "Restore the result"}
      onSubmit={(field) => mark(field).then(onChange)}
    >
      <p>
        The result of {dateTime(measurement.started_at)}{" "}
        {marking ? "stays on record, marked, and is left out of trends." : "will count again."}
      </p>
      {marking && <Field label="Reason" name="reason" hint="Optional." />}
    </DialogButton>
  );
}
