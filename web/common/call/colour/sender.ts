import type { Grid } from "../../generated/messages";
import { type SampleSink, sampleTrack } from "./frames";
import { type ColourSample, encodePacket } from "./packet";

const MAX_WAITING_PACKETS = 4; // a late sample is worth less than the next one

/** Sends the cell means of each frame, while the server names a grid. */
export class ColourSender implements SampleSink {
  private track: MediaStreamTrack | null = null;
  private grid: Grid | null = null;
  private stopSampling: (() => void) | null = null;
  private packetBytes = 0;

  constructor(private readonly channel: RTCDataChannel) {}

  setTrack(track: MediaStreamTrack | null): void {
    this.track = track;
    this.restart();
  }

  setGrid(grid: Grid | null): void {
    const moved = grid && this.grid;
    this.grid = grid;
    if (!moved) this.restart();
  }

  nextGrid(): Grid | null {
    const clear = this.channel.bufferedAmount <= MAX_WAITING_PACKETS * this.packetBytes;
    return clear && this.channel.readyState === "open" ? this.grid : null;
  }

  accept(sample: ColourSample): void {
    if (!this.stopSampling || this.channel.readyState !== "open") return;
    const packet = encodePacket(sample);
    this.packetBytes = packet.byteLength;
    this.channel.send(packet);
  }

  private restart(): void {
    this.stopSampling?.();
    const { track, grid } = this;
    this.stopSampling = grid && track?.readyState === "live" ? sampleTrack(track, this) : null;
  }
}
