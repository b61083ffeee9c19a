import type { User } from "../../generated/api";
import { api } from "../api";
import { useLoad } from "../load";
import type { Filter } from "./Filters";

/** Only an admin may list the staff, so only an admin gets this filter. */
export function useDoctorFilter({ role }: User): Filter[] {
  const users = useLoad(async () => (role === "admin" ? api.users() : []), [role]).data ?? [];
  const options = Object.fromEntries(users.map(({ id, name }) => [id, name]));
  return role === "admin" ? [{ name: "doctor_id", label: "Doctor", options }] : [];
}
