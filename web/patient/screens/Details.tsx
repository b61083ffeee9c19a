import { useStore } from "../../common/call/store";
import type { Mode } from "../../common/generated/messages";
import { ageYears, MAX_AGE_YEARS, MAX_TEXT_CHARS, oneLine } from "../form";
import type { VisitProps } from "../parts";
import { texts } from "../texts";
import { Screen } from "./Screen";

const MODES: Mode[] = ["auto", "palm"];

function AgeField() {
  return (
    <div class="field">
      <label for="age">{texts.details.age}</label>
      <div class="row">
        <input
          id="age"
          name="age"
          class="grow"
          type="number"
          min={0}
          max={MAX_AGE_YEARS}
          step="any"
          inputMode="numeric"
        />
        <select name="unit" aria-label={texts.details.unit}>
          <option value="years">{texts.details.years}</option>
          <option value="months">{texts.details.months}</option>
        </select>
      </div>
    </div>
  );
}

export function Details({ visit, state }: VisitProps) {
  const { online } = useStore(visit.room.store);
  const submit = (event: SubmitEvent) => {
    event.preventDefault();
    const form = new FormData(event.currentTarget as HTMLFormElement);
    const typed = (name: string) => String(form.get(name) ?? "");
    const unit = typed("unit") === "months" ? "months" : "years";
    visit.checkIn({
      age_years: state.age_years ?? ageYears(typed("age"), unit),
      callback_number: oneLine(typed("phone")),
      mode: typed("mode") as Mode,
    });
  };
  return (
    <Screen visit={visit} step={2} title={texts.details.title}>
      <form class="stack" onSubmit={submit}>
        {state.age_years === null && <AgeField />}
        <label class="field">
          <span>{texts.details.phone}</span>
          <input
            name="phone"
            type="tel"
            autoComplete="tel"
            maxLength={MAX_TEXT_CHARS}
            defaultValue={state.callback_number ?? ""}
          />
          <span class="hint">{texts.details.phoneHint}</span>
        </label>
        <fieldset class="stack tight">
          <legend>{texts.details.mode}</legend>
          {MODES.map((mode) => (
            <label key={mode} class="choice">
              <input type="radio" name="mode" value={mode} defaultChecked={mode === state.mode} />
              <span class="field">
                <span>{texts.details.modes[mode].title}</span>
                <span class="hint">{texts.details.modes[mode].text}</span>
              </span>
            </label>
          ))}
        </fieldset>
        <button type="submit" class="button primary big" disabled={!online}>
          {texts.next}
        </button>
        <button type="button" class="button quiet" onClick={() => visit.identifyAgain()}>
          {texts.back}
        </button>
      </form>
    </Screen>
  );
}
