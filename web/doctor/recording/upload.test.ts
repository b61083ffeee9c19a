import { expect, test } from "vitest";
import { latestEvent } from "./upload";

test("a line counts only once it has arrived whole", () => {
  const line = '{"type": "progress", "fraction": 0.5}\n';
  expect(latestEvent("")).toBeNull();
  expect(latestEvent('{"type": "prog')).toBeNull();
  expect(latestEvent(`${line}{"type": "res`)).toEqual({ type: "progress", fraction: 0.5 });
});
