import { useStore } from "../../common/call/store";
import { Icon } from "../../common/components/Icon";
import { Advice, Note } from "../parts";
import { texts } from "../texts";
import type { Visit } from "../visit";
import { CHECKLIST, type Guidance, guide } from "./guidance";

function Warning({ warning }: Pick<Guidance, "warning">) {
  if (!warning) return null;
  if (warning === "connection") return <Note tone="warning">{texts.measuring.connection}</Note>;
  return <Advice reason={warning} />;
}

function Checklist({ step }: { step: number }) {
  return (
    <ol class="checklist">
      {CHECKLIST.map((name, index) => (
        <li key={name} class={index < step ? "done" : ""} aria-current={index === step && "step"}>
          <span class="bullet">{index < step ? <Icon name="check" /> : index + 1}</span>
          {texts.measuring.steps[name]}
          {index < step && <span class="visually-hidden">{texts.measuring.stepDone}</span>}
        </li>
      ))}
    </ol>
  );
}

export function Measuring({ visit }: { visit: Visit }) {
  const live = useStore(visit.live);
  const { camera } = useStore(visit.media.store);
  const { vitalsLive } = useStore(visit.room.store);
  const { step, instruction, warning, paused } = guide(live, camera, vitalsLive);
  const progress = instruction === "starting" ? null : live.progress;
  const phase = texts.measuring.phases[progress?.phase ?? "idle"];
  return (
    <section class="card measuring stack tight" data-phase={progress?.phase}>
      <div class="stack tight" role="status">
        <h2>{texts.measuring.instructions[instruction]}</h2>
        {instruction === "showPalm" && progress?.routing && (
          <p class="hint">{texts.routing[progress.routing]}</p>
        )}
        <Warning warning={warning} />
      </div>
      <div class="row spread">
        <span>{paused ? texts.measuring.paused : phase}</span>
        {progress && (
          <strong class="number" role="timer">
            {texts.measuring.secondsLeft(Math.ceil(progress.remaining_s))}
          </strong>
        )}
      </div>
      <progress value={progress?.fraction ?? 0} aria-label={phase} />
      {progress?.phase === "calibrating" && (
        <p class="hint number">{texts.measuring.samples(progress.calibration_samples)}</p>
      )}
      <Checklist step={step} />
    </section>
  );
}
