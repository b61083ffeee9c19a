import "../common/style/index.css";
import "../common/staff/staff.css";
import { render } from "preact";
import { LoginGate } from "../common/staff/Shell";
import { AdminApp } from "./AdminApp";
import { Setup } from "./Setup";

render(
  location.pathname === "/setup" ? (
    <Setup />
  ) : (
    <LoginGate>{(user) => <AdminApp user={user} />}</LoginGate>
  ),
  document.getElementById("app") as HTMLElement,
);
