import { afterEach, beforeEach, expect, test, vi } from "vitest";
import type { ReadingEvent, Rhythm } from "../../common/generated/messages";
import { beatTiming, Readings } from "./readings";

function reading(t_s: number, rate: number | null = 60, rhythm: Rhythm = "regular") {
  const vitals = { heart_rate: { value: rate }, respiratory_rate: { value: null }, rhythm };
  const charts = { beats_s: [t_s - 1.25] };
  return { type: "reading", lag_ms: 50, reading: { t_s, vitals, charts } } as ReadingEvent;
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test("a reading is gone 2.5 s after it came, whatever else arrives", () => {
  const readings = new Readings();
  readings.take(reading(1));
  vi.advanceTimersByTime(2000);
  readings.take(reading(3));
  vi.advanceTimersByTime(2400);
  readings.take({ type: "heartbeat", video_arriving: true });
  expect(readings.live.get().current?.reading.t_s).toBe(3);
  vi.advanceTimersByTime(100);
  expect(readings.live.get()).toMatchObject({ current: null, stale: true });
  readings.take(reading(9));
  expect(readings.live.get().stale).toBe(false);
});

test("the trend keeps five minutes, and starts anew with the server's clock", () => {
  const readings = new Readings();
  for (let second = 1; second <= 1000; second++) readings.take(reading(second));
  expect(readings.live.get().trend).toHaveLength(300);
  readings.take(reading(800));
  expect(readings.live.get().trend.map(({ t_s }) => t_s)).toEqual([800]);
});

test("the mark is in step with the last beat, and still for an irregular or withheld pulse", () => {
  expect(beatTiming(reading(20))).toEqual({ periodMs: 1000, phaseMs: 300 });
  expect(beatTiming(reading(20, 90, "irregular"))).toBeNull();
  expect(beatTiming(reading(20, null))).toBeNull();
});
