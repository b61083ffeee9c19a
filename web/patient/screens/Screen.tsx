import type { ComponentChildren } from "preact";
import { ConnectionNotes, Heading } from "../parts";
import { texts } from "../texts";
import type { Visit } from "../visit";

const STEPS = 4; // name, details, consent, camera

interface Props {
  visit: Visit;
  step?: number;
  title: string;
  children: ComponentChildren;
}

/** The frame of each screen before the call. */
export function Screen({ visit, step, title, children }: Props) {
  return (
    <main class="screen narrow stack">
      <header class="row spread hint">
        <span>{texts.title}</span>
        {step && <span>{texts.step(step, STEPS)}</span>}
      </header>
      <ConnectionNotes visit={visit} />
      <Heading>{title}</Heading>
      {children}
    </main>
  );
}
