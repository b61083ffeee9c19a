import type { User } from "../common/generated/api";
import { Page } from "../common/staff/Page";
import { type Route, useRoute } from "../common/staff/route";
import { SharedView } from "../common/staff/SharedView";
import { TopBar } from "../common/staff/Shell";
import { Audit } from "./Audit";
import { Overview } from "./Overview";
import { Patients } from "./Patients";
import { Tokens } from "./Tokens";
import { Users } from "./Users";

const VIEWS = {
  overview: "Overview",
  measurements: "Measurements",
  consultations: "Consultations",
  patients: "Patients",
  users: "Users",
  tokens: "API tokens",
  audit: "Audit log",
};

export function AdminApp({ user }: { user: User }) {
  const address = useRoute();
  const route = { ...address, view: address.view || "overview" };
  return (
    <>
      <TopBar user={user} views={user.role === "admin" ? VIEWS : {}} current={route.view}>
        <a href="/doctor">Doctor's page</a>
      </TopBar>
      <View route={route} user={user} />
    </>
  );
}

function View({ route, user }: { route: Route; user: User }) {
  if (user.role !== "admin" && route.view !== "account") {
    return (
      <Page title="For admins only">
        <p>
          Your account is a doctor's. <a href="/doctor">Go to your consultations.</a>
        </p>
      </Page>
    );
  }
  switch (route.view) {
    case "overview":
      return <Overview query={route.query} />;
    case "patients":
      return <Patients query={route.query} />;
    case "users":
      return <Users me={user} />;
    case "tokens":
      return <Tokens me={user} />;
    case "audit":
      return <Audit query={route.query} />;
    default:
      return <SharedView route={route} user={user} />;
  }
}
