import { expect, test } from "vitest";
import type { Progress } from "../../common/generated/messages";
import { guide } from "./guidance";

function live(progress: Partial<Progress>, videoArriving = true) {
  const recording = { phase: "recording", modality: "face", paused_by: null, advice: null };
  return { progress: { ...recording, ...progress } as Progress, geometry: null, videoArriving };
}

test("what stops the clock is said before mere advice", () => {
  expect(guide(live({ advice: "too_dark" }), "on", true)).toEqual({
    step: 2,
    instruction: "holdFace",
    warning: "too_dark",
    paused: false,
  });
  const moving = live({ advice: "too_dark", paused_by: "motion" });
  expect(guide(moving, "on", true)).toMatchObject({ warning: "motion", paused: true });
});

test("a lost camera is not blamed on the connection", () => {
  expect(guide(live({}, false), "lost", true)).toMatchObject({ warning: "no_video", paused: true });
  expect(guide(live({}, false), "on", true)).toMatchObject({ warning: "connection", paused: true });
  expect(guide(live({}), "on", false).warning).toBe("connection");
});

test("the palm is asked for without a warning, until a hand is held wrongly", () => {
  const waiting = { phase: "waiting_for_palm", modality: "palm" } as const;
  const empty = guide(live({ ...waiting, advice: "no_palm" }), "on", true);
  expect(empty).toMatchObject({ instruction: "showPalm", warning: null });
  expect(guide(live({ ...waiting, advice: "hand_closed" }), "on", true).warning).toBe(
    "hand_closed",
  );
});

test("the end of the last measurement is not shown as the state of the next", () => {
  expect(guide(live({ phase: "done" }), "on", true)).toMatchObject({
    step: 0,
    instruction: "starting",
  });
});
