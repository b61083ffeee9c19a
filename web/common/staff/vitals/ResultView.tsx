import type { ComponentChildren } from "preact";
import type { Result } from "../../generated/messages";
import { ResultDiagnostics } from "./Diagnostics";
import { ResultVitals } from "./VitalsPanel";

/** A finished measurement. Its charts are the children. */
export function ResultView({ result, children }: { result: Result; children: ComponentChildren }) {
  return (
    <>
      <ResultVitals result={result} />
      {children}
      <details>
        <summary>Diagnostics</summary>
        <ResultDiagnostics result={result} />
      </details>
    </>
  );
}
