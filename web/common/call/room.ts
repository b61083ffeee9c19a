import type {
  ChannelEvent,
  DoctorMessage,
  Hello,
  PatientMessage,
  Refusal,
  RoomState,
  ServerMessage,
  Side,
} from "../generated/messages";
import { CallPeer } from "./call-peer";
import type { LinkQuality } from "./link";
import type { LocalMedia } from "./media";
import type { Signal, Signalling } from "./peer";
import { Socket } from "./socket";
import { Store } from "./store";
import { VitalsPeer } from "./vitals-peer";

const MAX_EARLY_SIGNALS = 100;

export interface RoomView {
  /** Whether the socket is up. While it is not, `state` is the last one heard. */
  online: boolean;
  state: RoomState | null;
  refusal: Refusal | null;
  devicePending: boolean;
  /** Why the server could not carry out the newest command. */
  declined: string | null;
  remote: MediaStream | null;
  quality: LinkQuality | null;
  /** Whether events are arriving from the server's analysis. */
  vitalsLive: boolean;
}

export interface RoomOptions {
  side: Side;
  path: string;
  media: LocalMedia;
  hello?: Hello;
  /** Called on every new socket, to tell the server again what it does not store. */
  onWelcome?(): void;
  onEvent(event: ChannelEvent): void;
}

/** One side of a consultation: keeps the socket and both peers as the server's state asks. */
export class Room<Command extends PatientMessage | DoctorMessage> {
  readonly store = new Store<RoomView>({
    online: false,
    state: null,
    refusal: null,
    devicePending: false,
    declined: null,
    remote: null,
    quality: null,
    vitalsLive: false,
  });
  private readonly socket: Socket<ServerMessage, PatientMessage | DoctorMessage>;
  private readonly signalling: Signalling = { iceServers: [], send: (s) => this.socket.send(s) };
  private readonly unsubscribe: () => void;
  private call: CallPeer | null = null;
  private vitals: VitalsPeer | null = null;
  private earlySignals: Signal[] = [];
  private analysisAllowed = true;
  /** What this socket has been told, so that only changes are sent. */
  private told: { devices?: string; call?: string } = {};

  constructor(private readonly options: RoomOptions) {
    this.socket = new Socket(options.path, {
      onOpen: () => options.hello && this.socket.send(options.hello),
      onMessage: (message) => this.receive(message),
      onLost: () => this.store.update({ online: false }),
    });
    this.unsubscribe = options.media.store.subscribe(() => {
      this.call?.setTracks(options.media.store.get());
      this.reconcile();
    });
  }

  /** Returns false, having sent nothing, while there is no connection. */
  send(command: Command): boolean {
    this.store.update({ declined: null });
    return this.socket.send(command);
  }

  /** False stops all analysis at once, whatever the server says and whether or not it is there. */
  allowAnalysis(allowed: boolean): void {
    this.analysisAllowed = allowed;
    this.reconcile();
  }

  close(): void {
    this.unsubscribe();
    this.socket.close();
    this.call?.close();
    this.vitals?.close();
    this.call = this.vitals = null;
    this.store.update({ online: false, remote: null, quality: null, vitalsLive: false });
  }

  private receive(message: ServerMessage): void {
    switch (message.type) {
      case "welcome":
        this.signalling.iceServers = message.ice_servers;
        this.told = {};
        // Its offer, or the answer, may have been lost with the old socket.
        if (this.vitals?.status === "opening") this.closeVitals();
        this.options.onWelcome?.();
        break;
      case "state":
        this.store.update({ state: message, online: true, devicePending: false });
        this.reconcile();
        break;
      case "description":
      case "candidate":
        this.route(message);
        break;
      case "device_pending":
        this.store.update({ devicePending: true });
        break;
      case "declined":
        this.store.update({ declined: message.message });
        break;
      case "refused":
        this.close();
        this.store.update({ refusal: message.refusal });
        break;
    }
  }

  private route(signal: Signal): void {
    if (signal.peer === "vitals") this.vitals?.receive(signal);
    else if (signal.id === this.call?.id) this.call.receive(signal);
    else this.earlySignals = [...this.earlySignals, signal].slice(-MAX_EARLY_SIGNALS);
  }

  private readonly reconcile = (): void => {
    const { state, online } = this.store.get();
    if (!state) return;
    if (online) {
      this.reportDevices();
      this.reconcileCall(state);
    }
    this.reconcileVitals(state, online);
    const { call, vitals } = this;
    const connected = call?.status === "connected";
    const expected = state.call ? "connecting" : null;
    this.store.update({
      remote: call && call.status !== "failed" ? call.remote : null,
      quality: connected ? (call.link?.quality ?? "good") : expected,
      vitalsLive: vitals?.status === "live",
    });
  };

  private reportDevices(): void {
    const { camera, muted, microphoneProblem } = this.options.media.store.get();
    const devices = { type: "devices", camera, muted: muted || !!microphoneProblem } as const;
    if (JSON.stringify(devices) === this.told.devices) return;
    this.told.devices = JSON.stringify(devices);
    this.socket.send(devices);
  }

  /** With no call named, the other side's socket is gone, but its media may well still flow. */
  private reconcileCall({ call: named }: RoomState): void {
    if (!named) return;
    if (named.id !== this.call?.id) {
      this.call?.close();
      const offers = named.route === "relay" || this.options.side === "patient";
      const tracks = this.options.media.store.get();
      this.call = new CallPeer(named.id, offers, this.signalling, tracks, this.reconcile);
      for (const signal of this.earlySignals.splice(0)) this.route(signal);
    }
    const { id, status } = this.call;
    if (status === "connecting" || this.told.call === `${id} ${status}`) return;
    this.told.call = `${id} ${status}`;
    this.socket.send({ type: status === "connected" ? "call_connected" : "call_failed", id });
  }

  private reconcileVitals(state: RoomState, online: boolean): void {
    const wanted = this.analysisAllowed && state.consent === "given" ? state.analysis : null;
    if (this.vitals?.analysis !== wanted || this.vitals?.status === "dead") this.closeVitals();
    const { side, media, onEvent } = this.options;
    if (wanted && online) {
      this.vitals ??= new VitalsPeer(wanted, side, this.signalling, onEvent, this.reconcile);
    }
    const uplinkBps = this.call?.link?.analysisVideoBps ?? Number.POSITIVE_INFINITY;
    this.vitals?.upload?.setSource(media.store.get().video, uplinkBps);
  }

  private closeVitals(): void {
    this.vitals?.close();
    this.vitals = null;
  }
}
