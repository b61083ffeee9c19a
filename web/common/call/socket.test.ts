import { expect, test, vi } from "vitest";
import { FakeSocket, withFakeNetwork } from "./fakes";
import { Socket } from "./socket";

withFakeNetwork();

function connect() {
  const handlers = { onMessage: vi.fn(), onLost: vi.fn() };
  const socket = new Socket("/ws/lobby", handlers);
  FakeSocket.newest.open();
  return { socket, ...handlers };
}

test("pongs keep the socket, and reach nobody", () => {
  const { onMessage, onLost } = connect();
  for (let second = 0; second < 10; second++) {
    vi.advanceTimersByTime(1000);
    FakeSocket.newest.deliver({ type: "pong" });
  }
  expect(FakeSocket.all.map(({ url }) => url)).toEqual(["wss://clinic.example/ws/lobby"]);
  expect(FakeSocket.newest.sentOf("ping")).toHaveLength(10);
  expect(onMessage).not.toHaveBeenCalled();
  expect(onLost).not.toHaveBeenCalled();
});

test("four seconds of silence count as a lost connection", () => {
  const { socket, onLost } = connect();
  vi.advanceTimersByTime(3999);
  expect(onLost).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect(onLost).toHaveBeenCalledOnce();
  expect(socket.send({ type: "ping" })).toBe(false);
});

test("it tries again within two seconds, however often it fails", () => {
  connect();
  for (let failures = 1; failures < 10; failures++) {
    FakeSocket.newest.close();
    vi.advanceTimersByTime(2000);
    expect(FakeSocket.all).toHaveLength(failures + 1);
  }
});

test("a refusal is final", () => {
  const { onMessage } = connect();
  FakeSocket.newest.deliver({ type: "refused", refusal: "ended" });
  vi.advanceTimersByTime(60_000);
  expect(onMessage).toHaveBeenCalledExactlyOnceWith({ type: "refused", refusal: "ended" });
  expect(FakeSocket.all).toHaveLength(1);
});
