import { expect, test } from "vitest";
import type { Result } from "../../common/generated/messages";
import { en } from "../texts/en";
import { shown, totalFailure } from "./wording";

const NONE = { value: null, low: null, high: null, withheld: "weak_signal" };
const FAILED = {
  vitals: { heart_rate: NONE, respiratory_rate: NONE, rmssd: NONE, sdnn: NONE },
  assessments: [{ vital: "heart_rate", mark: "high" }],
  failure: "too_dark",
} as unknown as Result;
const MEASURED = { value: 104.4, low: 103.6, high: 105.2, withheld: null, unit: "/min" } as const;

test("a value is rounded, and its interval only ever outwards", () => {
  const result = { ...FAILED, vitals: { ...FAILED.vitals, heart_rate: MEASURED } };
  expect(shown(result, "heart_rate", en)).toEqual({
    value: 104,
    unit: "beats a minute",
    range: "Very likely between 103 and 106.",
    mark: { level: "high", text: "Above the usual range" },
  });
});

test("a withheld value shows neither number nor mark", () => {
  expect(shown(FAILED, "heart_rate", en)).toBeNull();
});

test("a result is a total failure only when it has no value at all", () => {
  expect(totalFailure(FAILED)).toBe("too_dark");
  const breathing = { ...FAILED, vitals: { ...FAILED.vitals, respiratory_rate: MEASURED } };
  expect(totalFailure(breathing)).toBeNull();
});
