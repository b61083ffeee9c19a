import { expect, test } from "vitest";
import { ageYears, oneLine } from "./form";
import { NO_ANSWERS, stepOf } from "./journey";
import { tokenOf } from "./visit";

const NEW = { admitted: false, checked_in: false, consent: "unasked" } as const;

test.each([
  ["identity", {}, {}],
  ["details", {}, { identified: true }],
  ["consent", { checked_in: true }, {}],
  ["check", { checked_in: true, consent: "declined" }, {}],
  ["waiting", { checked_in: true, consent: "given" }, { stage: "ready" }],
  ["identity", { admitted: true }, {}],
  ["call", { admitted: true, checked_in: true, consent: "declined" }, {}],
] as const)("the step is %s", (step, state, answers) => {
  expect(stepOf({ ...NEW, ...state }, { ...NO_ANSWERS, ...answers })).toBe(step);
});

test("a link works with the punctuation of the message around it", () => {
  expect(["#a-B_9", "#a-B_9).", "#", ""].map(tokenOf)).toEqual(["a-B_9", "a-B_9", "", ""]);
});

test("typed text loses what the server would refuse, and nothing else", () => {
  expect(oneLine(" Test\t<b>Patient</b>\u0007 ")).toBe("Test <b>Patient</b>");
  expect(oneLine(" \t")).toBeNull();
});

test("an age may be in months, zero or left out", () => {
  expect([ageYears("6", "months"), ageYears("0", "years"), ageYears("", "years")]).toEqual([
    0.5,
    0,
    null,
  ]);
});
