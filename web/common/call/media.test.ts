import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { LocalMedia } from "./media";

type Wanted = Record<string, { deviceId?: { exact: string } }>;
let cameras: string[];
let cameraError: string | null;
let opened: { stop: () => void }[];

function open(kind: string, deviceId = kind === "video" ? cameras[0] : "microphone") {
  if (kind === "video" && cameraError) throw new DOMException("", cameraError);
  if (kind === "video" && !cameras.includes(deviceId ?? "")) {
    throw new DOMException("", "OverconstrainedError");
  }
  const facingMode = deviceId === "back" ? "environment" : "user";
  const track = { kind, stop: vi.fn(), getSettings: () => ({ deviceId, facingMode }) };
  opened.push(track);
  return track;
}

beforeEach(() => {
  [cameras, cameraError, opened] = [["front", "back"], null, []];
  const mediaDevices = Object.assign(new EventTarget(), {
    enumerateDevices: async () => cameras.map((deviceId) => ({ kind: "videoinput", deviceId })),
    getUserMedia: async (wanted: Wanted) => {
      const tracks = Object.entries(wanted).map(([kind, { deviceId }]) =>
        open(kind, deviceId?.exact),
      );
      return { getTracks: () => tracks };
    },
  });
  const stored = new Map();
  vi.stubGlobal("navigator", { mediaDevices });
  vi.stubGlobal("sessionStorage", {
    getItem: stored.get.bind(stored),
    setItem: stored.set.bind(stored),
  });
});
afterEach(() => vi.unstubAllGlobals());

async function started() {
  const media = new LocalMedia();
  await media.start();
  return media;
}

test.each([
  ["NotAllowedError", "denied"],
  ["NotReadableError", "busy"],
  ["NotFoundError", "missing"],
])("a camera's %s is told as %s, and leaves the microphone working", async (name, problem) => {
  cameraError = name;
  const media = await started();
  const audio = media.store.get().audio;
  expect(media.store.get()).toMatchObject({ camera: "lost", cameraProblem: problem, video: null });
  expect(audio?.enabled).toBe(true);
  cameraError = null;
  await media.start();
  expect(media.store.get()).toMatchObject({ camera: "on", cameraProblem: null });
  expect(media.store.get().audio).toBe(audio);
});

test("without HTTPS there are no devices, and that is the reason given", async () => {
  vi.stubGlobal("navigator", {});
  expect((await started()).store.get().cameraProblem).toBe("insecure");
});

test("a reload neither unmutes nor turns the camera on", async () => {
  const before = await started();
  before.setMuted(true);
  before.setCameraOff(true);
  expect(opened[0]?.stop).toHaveBeenCalled();
  const { video, audio, camera } = (await started()).store.get();
  expect([video, audio?.enabled, camera]).toEqual([null, false, "off"]);
});

test("the back camera is not mirrored, and when it is unplugged another takes over", async () => {
  const media = await started();
  await media.switchCamera();
  expect(media.store.get().mirrored).toBe(false);
  cameras = ["front"];
  media.store.get().video?.onended?.(new Event("ended"));
  expect(media.store.get().camera).toBe("lost");
  navigator.mediaDevices.dispatchEvent(new Event("devicechange"));
  await vi.waitFor(() => expect(media.store.get()).toMatchObject({ camera: "on", mirrored: true }));
});

test("a camera that the system mutes is lost until it is given back", async () => {
  const media = await started();
  media.store.get().video?.onmute?.(new Event("mute"));
  expect(media.store.get().camera).toBe("lost");
  media.store.get().video?.onunmute?.(new Event("unmute"));
  expect(media.store.get().camera).toBe("on");
});

test("devices that open after the call has ended are closed again", async () => {
  const media = new LocalMedia();
  media.store.subscribe(() => media.store.get().starting && queueMicrotask(() => media.stop()));
  await media.start();
  expect(opened).toHaveLength(2);
  for (const track of opened) expect(track.stop).toHaveBeenCalled();
});
