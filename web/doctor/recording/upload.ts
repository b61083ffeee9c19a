import type { RecordingQuery } from "../../common/generated/api";
import type { UploadEvent, UploadResult } from "../../common/generated/messages";
import { refusal, UNREACHABLE } from "../../common/staff/api";
import { asSentence } from "../../common/staff/format";
import { withQuery } from "../../common/staff/route";

export interface UploadStep {
  name: "Uploading" | "Analyzing";
  fraction: number;
}

/** The last whole line of an answer that may still be arriving. */
export function latestEvent(received: string): UploadEvent | null {
  const line = received.split("\n").at(-2);
  return line ? JSON.parse(line) : null;
}

/** XMLHttpRequest, because `fetch` does not tell how much has been sent. */
export function analyzeRecording(
  file: File,
  query: RecordingQuery,
  onStep: (step: UploadStep) => void,
  signal: AbortSignal,
): Promise<UploadResult | null> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", withQuery("/api/recordings", query));
    request.setRequestHeader("Content-Type", "application/octet-stream");
    request.upload.onprogress = ({ loaded, total }) =>
      onStep({ name: "Uploading", fraction: total ? loaded / total : 0 });
    request.upload.onload = () => onStep({ name: "Analyzing", fraction: 0 });
    request.onprogress = () => {
      const event = request.status === 200 ? latestEvent(request.responseText) : null;
      if (event?.type === "progress") onStep({ name: "Analyzing", fraction: event.fraction });
    };
    request.onload = () => {
      if (request.status !== 200) return reject(refusal(request.status, request.responseText));
      const event = latestEvent(request.responseText);
      if (event?.type === "result") return resolve(event);
      reject(
        new Error(
          event?.type === "failed" ? asSentence(event.message) : "The analysis was cut short.",
        ),
      );
    };
    request.onerror = () => reject(new Error(UNREACHABLE));
    request.onabort = () => resolve(null);
    signal.addEventListener("abort", () => request.abort());
    request.send(file);
  });
}
