import { expect, test } from "vitest";
import type { User } from "../generated/api";
import { refusal, session } from "./api";

test("only a lapsed login leads back to the login form", () => {
  session.update({ user: { name: "Test Doctor" } as User });
  refusal(403, JSON.stringify({ code: "wrong_credentials", message: "wrong password" }));
  expect(session.get().user).not.toBeNull();
  refusal(401, JSON.stringify({ code: "login_required", message: "log in" }));
  expect(session.get()).toEqual({ user: null, lapsed: true });
});

test("a proxy's own error page is put in words", () => {
  expect(refusal(413, "<html>").message).toBe("That is larger than the server accepts.");
  expect(refusal(502, "null").message).toContain("error 502");
});
