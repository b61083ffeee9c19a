import { useEffect, useState } from "preact/hooks";
import { LocalMedia } from "../../common/call/media";
import { Room } from "../../common/call/room";
import { useStore } from "../../common/call/store";
import type { DoctorMessage } from "../../common/generated/messages";
import { Readings } from "./readings";

export type Send = (command: DoctorMessage) => boolean;

function join(id: string) {
  const media = new LocalMedia();
  const readings = new Readings();
  const room = new Room<DoctorMessage>({
    side: "doctor",
    path: `/ws/doctor/${id}`,
    media,
    onEvent: (event) => readings.take(event),
  });
  return { media, readings, room };
}

/** Holds the doctor's camera, socket and peers for as long as the view is shown. */
export function useRoom(id: string) {
  const [{ media, readings, room }] = useState(() => join(id));
  const view = useStore(room.store);
  const joined = view.state !== null && view.refusal === null;

  useEffect(() => () => room.close(), [room]);
  useEffect(() => {
    if (!joined) return;
    void media.start();
    return () => media.stop();
  }, [joined, media]);

  const send: Send = (command) => room.send(command);
  return { view, media, readings, send };
}
