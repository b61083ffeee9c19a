import type { User } from "../common/generated/api";
import { useRoute } from "../common/staff/route";
import { SharedView } from "../common/staff/SharedView";
import { TopBar } from "../common/staff/Shell";
import { Recording } from "./recording/Recording";
import { ConsultationRoom } from "./room/ConsultationRoom";
import { useLobby } from "./today/lobby";
import { Today } from "./today/Today";

export function DoctorApp({ user }: { user: User }) {
  const route = useRoute();
  const view = route.view || "today";
  const lobby = useLobby();
  const waiting = lobby.present.filter(({ admitted }) => !admitted).length;
  const views = {
    today: <>Today {waiting > 0 && <span class="badge info">{waiting} waiting</span>}</>,
    measurements: "Measurements",
    consultations: "Consultations",
    recording: "Analyze a recording",
  };

  function content() {
    if (view === "today") return <Today user={user} lobby={lobby} />;
    if (view === "room") return <ConsultationRoom key={route.id} id={route.id} />;
    if (view === "recording") return <Recording />;
    return <SharedView route={route} user={user} />;
  }

  return (
    <>
      <TopBar user={user} views={views} current={view}>
        {user.role === "admin" && <a href="/admin">Admin</a>}
      </TopBar>
      {content()}
    </>
  );
}
