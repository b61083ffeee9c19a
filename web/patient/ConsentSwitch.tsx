import { useRef } from "preact/hooks";
import { useStore } from "../common/call/store";
import type { VisitProps } from "./parts";
import { ConsentForm } from "./screens/ConsentForm";
import { texts } from "./texts";

/** Withdraws consent with one tap, or shows its terms again before it is given. */
export function ConsentSwitch({ visit, state }: VisitProps) {
  const { withdrawing } = useStore(visit.answers);
  const { online } = useStore(visit.room.store);
  const dialog = useRef<HTMLDialogElement>(null);
  const given = state.consent === "given" && !withdrawing;
  const answer = (gives: boolean, byGuardian: boolean) => {
    if (gives) visit.answerConsent(true, byGuardian);
    dialog.current?.close();
  };
  return (
    <div class="consent-switch">
      <p class="hint" role="status">
        {given ? texts.consent.on : texts.consent.off}
      </p>
      <button
        type="button"
        class="button quiet"
        onClick={() => (given ? visit.withdrawConsent() : dialog.current?.showModal())}
      >
        {given ? texts.consent.withdraw : texts.consent.reconsider}
      </button>
      <dialog ref={dialog} aria-labelledby="consent-title">
        <div class="stack">
          <h2 id="consent-title" tabIndex={-1}>
            {texts.consent.title}
          </h2>
          <ConsentForm disabled={!online} onAnswer={answer} />
        </div>
      </dialog>
    </div>
  );
}
