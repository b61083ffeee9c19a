import type { User } from "../generated/api";
import { Account } from "./account/Account";
import { Page } from "./Page";
import { ConsultationRecord } from "./records/ConsultationRecord";
import { ConsultationSearch } from "./records/ConsultationSearch";
import { MeasurementSearch } from "./records/MeasurementSearch";
import type { Route } from "./route";

/** The views that the doctor's page and the admin's both have. */
export function SharedView({ route: { view, id, query }, user }: { route: Route; user: User }) {
  switch (view) {
    case "measurements":
      return <MeasurementSearch user={user} query={query} />;
    case "consultations":
      return <ConsultationSearch user={user} query={query} />;
    case "consultation":
      return <ConsultationRecord key={id} id={id} measurementId={query.measurement} user={user} />;
    case "account":
      return <Account user={user} />;
    default:
      return (
        <Page title="Not found">
          <p>There is no such page. Choose one from the menu.</p>
        </Page>
      );
  }
}
