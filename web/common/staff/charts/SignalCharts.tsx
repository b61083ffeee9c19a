import type { Charts, Wave } from "../../generated/messages";
import { fixed } from "../format";
import { Chart } from "./Chart";
import { beatMarks, lanes, positions } from "./series";

const NO_WAVE: Wave = { start: 0, step: 1, values: [] };
const CHANNELS = [
  { key: "red", letter: "R", colour: "--danger" },
  { key: "green", letter: "G", colour: "--good" },
  { key: "blue", letter: "B", colour: "--focus" },
] as const;

export function SignalCharts({ charts }: { charts: Charts | null }) {
  const pulse = charts?.pulse ?? NO_WAVE;
  const breathing = charts?.breathing ?? NO_WAVE;
  const spectrum = charts?.spectrum ?? NO_WAVE;
  const colours = lanes(CHANNELS.map(({ key }) => charts?.[key]?.values ?? []));
  return (
    <div class="columns charts">
      <Chart
        title="Pulse"
        caption="dots are beats"
        x={positions(pulse)}
        xUnit=" s"
        yAxis="none"
        lines={[
          { values: pulse.values, colour: "--accent" },
          { values: beatMarks(pulse, charts?.beats_s ?? []), colour: "--danger", shape: "dots" },
        ]}
      />
      <Chart
        title="Breathing"
        x={positions(breathing)}
        xUnit=" s"
        yAxis="none"
        lines={[{ values: breathing.values, colour: "--accent" }]}
      />
      <Chart
        title="Raw skin colour"
        x={positions(charts?.green ?? NO_WAVE)}
        xUnit=" s"
        yAxis={CHANNELS.map(({ letter }, lane) => `${letter} ${fixed(colours[lane]?.mean)}`)}
        lines={CHANNELS.map(({ colour }, lane) => ({
          values: colours[lane]?.values ?? [],
          colour,
        }))}
      />
      <Chart
        title="Spectrum"
        caption="beats a minute"
        x={positions(spectrum)}
        xUnit=""
        yAxis="none"
        lines={[{ values: spectrum.values, colour: "--accent", shape: "area" }]}
      />
    </div>
  );
}
