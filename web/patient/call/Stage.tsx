import { useStore } from "../../common/call/store";
import { Icon } from "../../common/components/Icon";
import { RegionOverlay } from "../../common/components/RegionOverlay";
import { VideoTile } from "../../common/components/VideoTile";
import { OwnPicture, type VisitProps } from "../parts";
import { texts } from "../texts";
import type { Visit } from "../visit";
import { PalmGuide } from "./PalmGuide";

function DoctorPicture({ visit, state }: VisitProps) {
  const { remote, quality } = useStore(visit.room.store);
  const connected = quality !== null && quality !== "connecting";
  let notice: string | null = null;
  if (!connected) notice = state.doctor_present ? texts.call.connecting : texts.call.doctorAway;
  else if (state.doctor_devices.camera !== "on") notice = texts.call.doctorCameraOff;
  return (
    <>
      <VideoTile
        stream={remote}
        label={texts.call.doctorPicture}
        notice={notice}
        playLabel={texts.call.play}
      />
      {connected && state.doctor_devices.muted && (
        <p class="badge doctor-muted">
          <Icon name="microphone-off" />
          <span>{texts.call.doctorMuted}</span>
        </p>
      )}
    </>
  );
}

function Overlay({ visit }: { visit: Visit }) {
  const { progress, geometry } = useStore(visit.live);
  if (progress?.phase === "waiting_for_palm") return <PalmGuide />;
  return <RegionOverlay geometry={geometry} />;
}

/** Both pictures. The patient's own is the large one while they are measured. */
export function Stage({ visit, state, measuring }: VisitProps & { measuring: boolean }) {
  return (
    <div class="stage">
      <div class={measuring ? "thumbnail" : "spotlight"}>
        <DoctorPicture visit={visit} state={state} />
      </div>
      <div class={measuring ? "spotlight" : "thumbnail"}>
        <OwnPicture visit={visit}>{measuring && <Overlay visit={visit} />}</OwnPicture>
      </div>
    </div>
  );
}
