import { useEffect, useState } from "preact/hooks";
import { Chat } from "../../common/components/Chat";
import type { ConsultationDetail } from "../../common/generated/api";
import type { RoomState } from "../../common/generated/messages";
import { type Load, Loaded } from "../../common/staff/load";
import { Notes } from "../../common/staff/records/Notes";
import { Tabs } from "../../common/staff/Tabs";
import type { Send } from "./useRoom";

const CHAT = {
  title: "Chat",
  empty: "No messages yet.",
  you: "You",
  other: "Patient",
  message: "Message",
  send: "Send",
};

interface Props {
  state: RoomState;
  record: Load<ConsultationDetail>;
  send: Send;
}

export function Conversation({ state, record, send }: Props) {
  const [selected, select] = useState("Chat");
  const newest = state.chat.findLast(({ side }) => side === "patient")?.at;
  const [seen, setSeen] = useState(newest);
  useEffect(() => {
    if (selected === "Chat") setSeen(newest);
  }, [selected, newest]);

  const say = (text: string) => send({ type: "say", text });
  const tabs = [
    {
      name: "Chat",
      badge: selected !== "Chat" && seen !== newest && <span class="badge info">New</span>,
      panel: <Chat lines={state.chat} side="doctor" onSay={say} texts={CHAT} />,
    },
    {
      name: "Notes",
      panel: (
        <Loaded from={record}>
          {(detail) => <Notes detail={detail} onChange={record.reload} />}
        </Loaded>
      ),
    },
  ];
  return <Tabs label="Chat and notes" tabs={tabs} selected={selected} onSelect={select} />;
}
