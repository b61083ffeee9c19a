// Which screen the patient is on follows from the server's state and a few steps of their own.
import type { RoomState, SetStage } from "../common/generated/messages";

export type Step = "identity" | "details" | "consent" | "check" | "waiting" | "call";

/** What only this tab knows. It outlives a reload. */
export interface Answers {
  identified: boolean;
  claimedIdentity: string | null;
  stage: SetStage["stage"];
  byGuardian: boolean;
  /** Consent was withdrawn here, and the server has not yet confirmed it. */
  withdrawing: boolean;
}

export const NO_ANSWERS: Answers = {
  identified: false,
  claimedIdentity: null,
  stage: "arrived",
  byGuardian: false,
  withdrawing: false,
};

type Known = Pick<RoomState, "admitted" | "checked_in" | "consent">;

export function stepOf(state: Known, answers: Answers): Step {
  if (!state.checked_in) return answers.identified ? "details" : "identity";
  if (state.consent === "unasked") return "consent";
  if (state.admitted) return "call"; // never sooner, or a camera could start on an unread page
  return answers.stage === "ready" ? "waiting" : "check";
}

export const STAGES: Record<Step, SetStage["stage"]> = {
  identity: "arrived",
  details: "arrived",
  consent: "arrived",
  check: "checking",
  waiting: "ready",
  call: "ready",
};
