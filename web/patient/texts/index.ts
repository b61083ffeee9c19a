import { ar } from "./ar";
import { en, type Texts } from "./en";
import { es } from "./es";
import { fr } from "./fr";

export const CATALOGUES = { en, fr, es, ar } satisfies Record<string, Texts>;
export type Language = keyof typeof CATALOGUES;

/** The first of the browser's languages that there is a catalogue for. */
export function chooseLanguage(preferred: readonly string[]): Language {
  const codes = preferred.map((tag) => tag.toLowerCase().replace(/-.*/, ""));
  return codes.find((code): code is Language => code in CATALOGUES) ?? "en";
}

export const language = chooseLanguage(navigator.languages);
export const texts: Texts = CATALOGUES[language];
