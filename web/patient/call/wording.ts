// A result in the patient's words.
import type { Estimate, Reason, Result, VitalName } from "../../common/generated/messages";
import type { Texts } from "../texts/en";

export interface Shown {
  value: number;
  unit: string;
  range: string | null;
  mark: { level: "low" | "normal" | "high"; text: string } | null;
}

function rangeOf({ low, high }: Estimate, texts: Texts): string | null {
  if (low === null || high === null) return null;
  return texts.result.between(Math.floor(low), Math.ceil(high)); // never narrower than measured
}

/** Null for a value that is withheld. */
export function shown(result: Result, vital: VitalName, texts: Texts): Shown | null {
  const estimate = result.vitals[vital];
  if (estimate.value === null) return null;
  const level = result.assessments.find((assessment) => assessment.vital === vital)?.mark;
  return {
    value: Math.round(estimate.value),
    unit: texts.result.vitals[vital].unit,
    range: rangeOf(estimate, texts),
    mark: level ? { level, text: texts.result.marks[level] } : null,
  };
}

/** The one reason to give when nothing at all was measured, in place of four. */
export function totalFailure({ vitals, failure }: Result): Reason | null {
  const estimates = [vitals.heart_rate, vitals.respiratory_rate, vitals.rmssd, vitals.sdnn];
  if (estimates.some(({ value }) => value !== null)) return null;
  return failure ?? vitals.heart_rate.withheld;
}
