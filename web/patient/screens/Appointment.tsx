import type { RoomState } from "../../common/generated/messages";
import { texts } from "../texts";

export function Appointment({ state }: { state: RoomState }) {
  const format = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
  return (
    <div class="appointment stack tight small">
      <dl>
        <dt>{texts.appointment.doctor}</dt>
        <dd>
          <bdi>{state.doctor_name}</bdi>
        </dd>
        {state.scheduled_for && (
          <>
            <dt>{texts.appointment.time}</dt>
            <dd>{format.format(new Date(state.scheduled_for))}</dd>
          </>
        )}
      </dl>
      <p class="muted">{texts.appointment.emergency}</p>
    </div>
  );
}
