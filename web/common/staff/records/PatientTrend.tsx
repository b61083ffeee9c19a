import type { MeasurementSummary, VitalName } from "../../generated/api";
import { Chart } from "../charts/Chart";
import { VITAL_NAMES } from "../vitals/wording";

const TRENDED: VitalName[] = ["heart_rate", "respiratory_rate", "rmssd"];

/** One patient's results over time, leaving out those entered in error. */
export function PatientTrend({ measurements }: { measurements: MeasurementSummary[] }) {
  const points = measurements
    .filter((measurement) => measurement.outcome === "measured" && !measurement.entered_in_error)
    .map(({ started_at, vitals }) => ({ atS: Date.parse(started_at) / 1000, vitals }))
    .sort((a, b) => a.atS - b.atS);
  const patients = new Set(measurements.map(({ patient }) => patient?.id));
  if (points.length < 2 || patients.size > 1) return null;
  return (
    <div class="columns charts">
      {TRENDED.map((vital) => (
        <Chart
          key={vital}
          title={VITAL_NAMES[vital]}
          caption={vital === "rmssd" ? "ms" : "/min"}
          x={points.map(({ atS }) => atS)}
          xUnit="date"
          yAxis="numbers"
          lines={[
            {
              values: points.map(({ vitals }) => vitals?.[vital].value ?? null),
              colour: "--accent",
              shape: "line-and-dots",
            },
          ]}
        />
      ))}
    </div>
  );
}
