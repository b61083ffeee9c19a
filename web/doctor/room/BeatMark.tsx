import { useEffect, useRef } from "preact/hooks";
import type { ReadingEvent } from "../../common/generated/messages";
import { beatTiming } from "./readings";

const BEAT = { transform: ["scale(1.3)", "scale(1)", "scale(0.9)", "scale(0.9)"] };
const CYCLE_MS = 1000;

export function BeatMark({ event }: { event: ReadingEvent }) {
  const mark = useRef<SVGSVGElement>(null);
  useEffect(() => {
    const timing = beatTiming(event);
    const [running] = mark.current?.getAnimations() ?? [];
    if (!timing || matchMedia("(prefers-reduced-motion: reduce)").matches) return running?.cancel();
    const beat =
      running ?? mark.current?.animate(BEAT, { duration: CYCLE_MS, iterations: Infinity });
    if (!beat) return;
    beat.playbackRate = CYCLE_MS / timing.periodMs;
    if (timing.phaseMs !== null) beat.currentTime = timing.phaseMs * beat.playbackRate;
  }, [event]);
  return (
    <svg ref={mark} class="beat-mark" viewBox="0 0 24 24" aria-hidden="true">
      <path d="M12 21 3.7 12.6a5.3 5.3 0 0 1 7.5-7.5L12 5.9l0.8-0.8a5.3 5.3 0 0 1 7.5 7.5Z" />
    </svg>
  );
}
