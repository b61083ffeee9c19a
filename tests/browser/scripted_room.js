// Plays the server and the doctor inside the patient's page. The peer connections are real.
window.room = { sent: [], packets: [], socket: null, events: null };

room.deliver = (message) => room.socket.onmessage({ data: JSON.stringify(message) });
room.emit = (event) => room.events.send(JSON.stringify(event));

const farEnds = new Map();

async function answer({ peer, id, sdp }) {
  const far = new RTCPeerConnection();
  farEnds.set(id, far);
  far.onicecandidate = ({ candidate: found }) => {
    if (!found?.candidate.includes(" 127.0.0.1 ")) return;
    room.deliver({ type: "candidate", peer, id, candidate: found.candidate, sdp_mid: found.sdpMid });
  };
  far.ondatachannel = ({ channel }) => {
    channel.onmessage = ({ data }) => room.packets.push([...new Uint8Array(data)]);
    if (channel.label !== "events") return;
    room.events = channel;
    const beat = JSON.stringify({ type: "heartbeat", video_arriving: true });
    setInterval(() => channel.readyState === "open" && channel.send(beat), 500);
  };
  await far.setRemoteDescription({ type: "offer", sdp });
  if (peer === "call") {
    const video = { width: 320, frameRate: 5 };
    const stream = await navigator.mediaDevices.getUserMedia({ audio: true, video });
    for (const track of stream.getTracks()) far.addTrack(track);
  }
  await far.setLocalDescription();
  room.deliver({ type: "description", peer, id, kind: "answer", sdp: far.localDescription.sdp });
}

window.WebSocket = class {
  static OPEN = 1;
  readyState = 1;

  constructor() {
    room.socket = this;
    setTimeout(() => this.onopen());
  }

  send(text) {
    const message = JSON.parse(text);
    room.sent.push(message);
    if (message.type === "ping") room.deliver({ type: "pong" });
    if (message.type === "description") answer(message);
  }

  close() {}
};
