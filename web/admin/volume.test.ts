import { afterEach, expect, test, vi } from "vitest";
import { everyDay, shareInterval } from "./volume";

afterEach(() => void vi.unstubAllEnvs());

test.each([
  ["Europe/Paris", "2026-03-28", "2026-03-31"],
  ["America/Santiago", "2026-09-05", "2026-09-08"], // its clocks skip a midnight
])("days with no measurement are zero, across a change of the clocks in %s", (zone, ...ends) => {
  vi.stubEnv("TZ", zone);
  const days = ends.map((day) => ({ day, measurements: 2, with_value: 1 }));
  expect(everyDay(days).map(({ measurements }) => measurements)).toEqual([2, 0, 0, 2]);
  expect(everyDay([])).toEqual([]);
});

test("Wilson's interval agrees with scipy's binomtest(81, 263).proportion_ci", () => {
  const [low, high] = shareInterval(81, 263);
  expect(low).toBeCloseTo(0.2553, 4);
  expect(high).toBeCloseTo(0.3662, 4);
});
