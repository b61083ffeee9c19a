import { texts } from "../texts";

const HAND = [
  "M33 114C31 102 23 93 17 83L6 65a6 6 0 0 1 10-7l12 14",
  "L24 22a6 6 0 0 1 12-1l4 33",
  "L43 11a6 6 0 0 1 12 0l1 42",
  "L64 17a6 6 0 0 1 12 3l-6 38",
  "L81 35a5.5 5.5 0 0 1 10 5L80 72C78 90 74 102 72 114",
].join("");

/** An open hand, drawn over the patient's picture where theirs should go. */
export function PalmGuide() {
  return (
    <svg
      class="palm-guide"
      viewBox="-5 -5 110 128"
      role="img"
      aria-label={texts.measuring.palmGuide}
    >
      <path d={HAND} />
      <circle cx="53" cy="82" r="15" />
    </svg>
  );
}
