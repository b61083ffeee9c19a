import { afterEach, expect, test, vi } from "vitest";
import { age, asSentence, fixed, percent, startOfDay } from "./format";
import { filtersOf, searchOf } from "./records/search";
import { parseRoute, withQuery } from "./route";

afterEach(() => void vi.unstubAllEnvs());

test("a missing number is a dash, and never zero", () => {
  expect([fixed(null), fixed(0), fixed(-0.04, 1, " dB"), percent(null)]).toEqual([
    "–",
    "0",
    "0.0 dB",
    "–",
  ]);
});

test("infants are aged in months, and an unknown age says what is assumed", () => {
  expect(age(null)).toContain("adult ranges");
  expect([0.1, 0.5, 1.5, 40.9].map(age)).toEqual(["1 month", "6 months", "18 months", "40 years"]);
});

test("the server's fragments become sentences", () => {
  expect(["no such user", "Is it whole?"].map(asSentence)).toEqual([
    "No such user.",
    "Is it whole?",
  ]);
});

test("a period holds whole local days, also one of 23 hours", () => {
  vi.stubEnv("TZ", "America/New_York");
  expect(filtersOf({ from: "2026-03-08", to: "2026-03-08" })).toEqual({
    since: "2026-03-08T05:00:00.000Z",
    until: "2026-03-09T04:00:00.000Z",
  });
  expect(startOfDay(new Date("2026-01-02T03:00Z"))).toBe("2026-01-01T05:00:00.000Z");
});

test("a search pages and sorts, and its export does neither", () => {
  const query = { patient: "P-1", page: "3", sort: "quality", descending: "false" };
  expect(filtersOf(query)).toEqual({ patient: "P-1" });
  expect(searchOf(query)).toEqual({
    patient: "P-1",
    sort: "quality",
    descending: false,
    limit: 25,
    offset: 50,
  });
  expect(searchOf({ page: "-2" })).toMatchObject({ offset: 0 });
});

test("any patient ID survives the address", () => {
  const patient = "a/b?c=d&e #f+مريض";
  const address = withQuery("#/measurements", { patient, empty: "", absent: null, zero: 0 });
  expect(parseRoute(address)).toEqual({
    view: "measurements",
    id: "",
    query: { patient, zero: "0" },
  });
});
