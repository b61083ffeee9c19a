import { useEffect, useState } from "preact/hooks";
import type { Patient } from "../common/generated/api";
import { api } from "../common/staff/api";
import { DialogButton, Field } from "../common/staff/Form";
import { Loaded, useLoad } from "../common/staff/load";
import { PatientName } from "../common/staff/records/cells";

const MOST_OFFERED = 6;
// Each search is written to the audit log, so not one for every key.
const TYPING_PAUSE_MS = 400;

export function Merge({ patient, onChange }: { patient: Patient; onChange: () => void }) {
  return (
    <DialogButton
      class="quiet"
      label="Merge"
      title="Merge into another patient"
      submit="Merge them"
      onSubmit={async (field) => {
        if (!field("into")) throw new Error("Find and choose the patient who remains.");
        await api.mergePatient(patient.id, { into_id: field("into") });
        onChange();
      }}
    >
      <p>
        All consultations of <PatientName patient={patient} /> go to the patient whom you choose,
        and this entry is removed.
      </p>
      <PatientChoice except={patient} />
    </DialogButton>
  );
}

function PatientChoice({ except }: { except: Patient }) {
  const [typed, setTyped] = useState("");
  const [name, setName] = useState("");
  useEffect(() => {
    const pause = setTimeout(() => setName(typed.trim()), TYPING_PAUSE_MS);
    return () => clearTimeout(pause);
  }, [typed]);
  const found = useLoad(async () => {
    const page = name ? await api.patients({ name, limit: MOST_OFFERED }) : { items: [] };
    return page.items.map(({ patient }) => patient).filter(({ id }) => id !== except.id);
  }, [name]);
  return (
    <>
      <Field label="Find by name or ID" onInput={(event) => setTyped(event.currentTarget.value)} />
      <Loaded from={found}>
        {(patients) =>
          patients.length ? (
            <fieldset class="stack tight">
              <legend>The patient who remains</legend>
              {patients.map((patient) => (
                <label key={patient.id} class="choice">
                  <input type="radio" name="into" value={patient.id} />
                  <PatientName patient={patient} />
                </label>
              ))}
            </fieldset>
          ) : (
            name && <p class="muted">No other patient matches.</p>
          )
        }
      </Loaded>
    </>
  );
}
