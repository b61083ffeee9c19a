import type { DayVolume } from "../common/generated/api";

const NO_VOLUME = { measurements: 0, with_value: 0 };

/** Every local day from the first to the last, since the server leaves out the empty ones. */
export function everyDay(days: DayVolume[]) {
  const known = new Map(days.map((day) => [new Date(`${day.day}T00:00`).getTime(), day]));
  const last = Math.max(...known.keys());
  const filled = [];
  const day = new Date(Math.min(...known.keys()));
  for (; day.getTime() <= last; day.setDate(day.getDate() + 1), day.setHours(0)) {
    const { measurements, with_value } = known.get(day.getTime()) ?? NO_VOLUME;
    filled.push({ atS: day.getTime() / 1000, measurements, with_value });
  }
  return filled;
}

const Z_95 = 1.96;

/** Wilson's score interval, so that a small group's share is not read as a difference. */
export function shareInterval(successes: number, trials: number): [number, number] {
  const share = successes / trials;
  const weight = Z_95 ** 2 / trials;
  const spread = Math.sqrt(weight * (share * (1 - share) + weight / 4));
  const centre = share + weight / 2;
  return [(centre - spread) / (1 + weight), (centre + spread) / (1 + weight)];
}
