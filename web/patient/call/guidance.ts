// What to tell the patient during a measurement: one instruction, and at most one warning.
import type { Camera, Phase, Reason } from "../../common/generated/messages";
import type { Live } from "../visit";

export const CHECKLIST = ["position", "calibrate", "record", "result"] as const;

const STEP_OF_PHASE: Record<Phase, number> = {
  idle: 0,
  waiting_for_palm: 0,
  settling: 0,
  calibrating: 1,
  recording: 2,
  done: 0, // left over from the measurement before this one
};

export interface Guidance {
  /** The index, in the checklist, of the step under way. */
  step: number;
  instruction: "starting" | "showPalm" | "holdFace" | "holdPalm";
  warning: Reason | "connection" | null;
  /** Whether the clock stands still. */
  paused: boolean;
}

export function guide(live: Live, camera: Camera, connected: boolean): Guidance {
  const { progress, videoArriving } = live;
  let outage: Guidance["warning"] = null;
  if (camera !== "on") outage = "no_video";
  else if (!connected || !videoArriving) outage = "connection";

  if (!progress || progress.phase === "idle" || progress.phase === "done") {
    return { step: 0, instruction: "starting", warning: outage, paused: outage !== null };
  }
  const { phase, modality, paused_by, advice } = progress;
  const step = STEP_OF_PHASE[phase];
  const paused = (outage ?? paused_by) !== null;
  if (phase === "waiting_for_palm") {
    // That no palm is seen yet only repeats the instruction.
    const warning = outage ?? (advice === "no_palm" ? null : advice);
    return { step, instruction: "showPalm", warning, paused };
  }
  const instruction = modality === "palm" ? "holdPalm" : "holdFace";
  return { step, instruction, warning: outage ?? paused_by ?? advice, paused };
}
