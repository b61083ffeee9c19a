import { useRef, useState } from "preact/hooks";

export function CopyField({ label, value }: { label: string; value: string }) {
  const input = useRef<HTMLInputElement>(null);
  const [outcome, setOutcome] = useState("");

  async function copy() {
    input.current?.select();
    try {
      await navigator.clipboard.writeText(value);
      setOutcome("Copied.");
    } catch {
      // Without HTTPS there is no clipboard to write to.
      setOutcome("The text is selected: copy it with Ctrl+C or ⌘C.");
    }
  }

  return (
    <div>
      <div class="row">
        <input ref={input} class="grow" aria-label={label} value={value} readOnly />
        <button type="button" class="button primary" onClick={copy} autofocus>
          Copy
        </button>
      </div>
      <span class="hint" role="status">
        {outcome}
      </span>
    </div>
  );
}
