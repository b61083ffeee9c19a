import { expect, test } from "vitest";
import type { Result } from "../../generated/messages";
import { confidenceTier, finalQuality, interval, lenders } from "./wording";

test.each([
  [70.1, "excellent"],
  [70, "good"],
  [50, "good"],
  [49.9, "fair"],
  [30, "fair"],
  [29.9, "poor"],
])("a confidence of %f is %s", (confidence, tier) => {
  expect(confidenceTier(confidence)).toBe(tier);
});

test("rounding never narrows an interval", () => {
  expect(interval({ low: 71.9, high: 72.1 })).toBe("71–73");
  expect(interval({ low: null, high: null })).toBeNull();
});

test("confidence is the final attempt's, and borrowed vitals name the other", () => {
  const result = {
    modality: "face",
    borrowed: ["rmssd"],
    attempts: [
      { modality: "face", quality: { confidence: 80 } },
      { modality: "palm", quality: { confidence: 40 } },
    ],
  } as Result;
  expect(finalQuality(result)?.confidence).toBe(80);
  expect(lenders(result)).toEqual({ rmssd: "palm" });
});
