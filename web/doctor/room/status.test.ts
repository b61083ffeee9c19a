import { expect, test } from "vitest";
import type { Progress, RoomState } from "../../common/generated/messages";
import { coaching, obstacle, pictureNotice } from "./status";

const IN_CALL = {
  stage: "ready",
  consent: "given",
  admitted: true,
  analysis: "a",
  patient_devices: { camera: "on", muted: false },
} as RoomState;

test("nothing stands in the way of an admitted patient who consents", () => {
  expect([obstacle(IN_CALL), pictureNotice(IN_CALL)]).toEqual([null, null]);
});

test.each<[Partial<RoomState>, string]>([
  [{ stage: "absent" }, "not here"],
  [{ consent: "unasked" }, "not consented"],
  [{ consent: "withdrawn" }, "withdrew"],
  [{ admitted: false }, "Admit"],
  [{ patient_devices: { camera: "off", muted: false } }, "camera is off"],
  [{ analysis: null }, "analysis"],
])("with %o the doctor is told why Start is off", (change, words) => {
  expect(obstacle({ ...IN_CALL, ...change })).toContain(words);
});

test("what stops the clock comes before other advice", () => {
  const progress = { paused_by: "motion", advice: "too_dark" } as Progress;
  expect(coaching(progress)).toMatch(/^Paused\. There is too much movement\..*sit still/);
  expect(coaching({ ...progress, paused_by: null })).toMatch(/^There is too little light/);
});
