import { useState } from "preact/hooks";
import type { DeviceProblem, LocalMedia } from "../../common/call/media";
import type { RoomView } from "../../common/call/room";
import { useStore } from "../../common/call/store";
import { CallControls } from "../../common/components/CallControls";
import { ConnectionQuality } from "../../common/components/ConnectionQuality";
import { VideoTile } from "../../common/components/VideoTile";
import type { RoomState } from "../../common/generated/messages";
import { Overlay, OverlayKey } from "./Overlay";
import type { Readings } from "./readings";
import { pictureNotice } from "./status";
import type { Send } from "./useRoom";

const CONTROLS = {
  mute: "Mute",
  unmute: "Unmute",
  cameraOff: "Turn camera off",
  cameraOn: "Turn camera on",
  switchCamera: "Switch camera",
};

const QUALITY = {
  connecting: "Connecting",
  good: "Good connection",
  fair: "Fair connection",
  poor: "Poor connection",
};

const DEVICE_PROBLEMS: Record<DeviceProblem, string> = {
  insecure: "cannot start, because this page was opened without HTTPS.",
  denied: "is blocked. Allow it from the icon in the address bar.",
  missing: "was not found. Plug one in.",
  busy: "is in use by another app. Close that app.",
  lost: "has stopped. Check that it is plugged in.",
};

interface Props {
  view: RoomView;
  state: RoomState;
  media: LocalMedia;
  readings: Readings;
  send: Send;
}

export function Stage({ view, state, media, readings, send }: Props) {
  const own = useStore(media.store);
  const [overlay, setOverlay] = useState(false);
  // The picture may still flow while the patient's socket is being rebuilt.
  const stillFlowing = state.stage === "absent" && view.remote && view.quality !== "connecting";
  const connecting = view.quality === "connecting" ? "Connecting the call…" : null;
  const notice = stillFlowing ? null : (pictureNotice(state) ?? connecting);
  const problem = own.cameraProblem ?? own.microphoneProblem;
  return (
    <section class="stage stack tight" aria-label="Call">
      <div class={state.admitted ? "screen" : "screen waiting"}>
        <VideoTile stream={view.remote} label="The patient" notice={notice} playLabel="Play sound">
          {overlay && <Overlay readings={readings} />}
        </VideoTile>
        <div class="screen-badges row">
          <ConnectionQuality quality={view.quality} texts={QUALITY} />
          {state.admitted && state.patient_devices.muted && (
            <span class="badge warning">Patient is muted</span>
          )}
        </div>
        {overlay && !notice && <OverlayKey />}
        {!state.admitted && state.stage !== "absent" && (
          <button
            type="button"
            class="button primary admit"
            disabled={!view.online}
            onClick={() => send({ type: "control", action: "admit" })}
          >
            Admit
          </button>
        )}
        <div class="own-picture">
          <VideoTile
            track={own.video}
            label="You"
            mirrored={own.mirrored}
            notice={own.camera === "on" ? null : "Your camera is off."}
            playLabel="Play"
          />
        </div>
      </div>
      {problem && (
        <div class="notice warning row" role="alert">
          <p class="grow">
            Your {own.cameraProblem ? "camera" : "microphone"} {DEVICE_PROBLEMS[problem]}
          </p>
          <button type="button" class="button" onClick={() => media.start()}>
            Try again
          </button>
        </div>
      )}
      <CallControls media={media} texts={CONTROLS}>
        <button
          type="button"
          class="button"
          aria-pressed={overlay}
          onClick={() => setOverlay(!overlay)}
        >
          Overlay
        </button>
      </CallControls>
    </section>
  );
}
