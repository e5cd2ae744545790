import { DECODE, Failure } from "../failure.ts";
import type { Picture, RunNews } from "../messages.ts";
import type { Container } from "../stream/container.ts";
import { byteSize } from "../stream/header.ts";
import { KEY } from "../stream/packet-head.ts";
import type { Packet } from "../stream/parser.ts";
import type { Decoder } from "./decoder.ts";
import { SoundSegments } from "./sound-segments.ts";

// How far reading goes ahead of the clock.
const LEAST_READ_SECONDS = 2;
const READ_SECONDS = 20;
const READ_BYTES = 32 << 20;
// How far decoding does. The first frames of a mini-GOP take most of its time.
const MOST_PICTURES = 40;
const PICTURE_BYTES = 96 << 20;
// With less than this in hand, the top layer is left out, and one more for each such time of lag.
const SAFE_LEAD = 0.15;

/** Reads and decodes from one time on, as far ahead of the page's clock as is of use. */
export class Run {
  readonly #container: Container;
  readonly #decoder: Decoder;
  readonly #send: (news: RunNews) => void;
  readonly #stop = new AbortController();
  readonly #packets: Packet[] = [];
  #packetBytes = 0;
  #readTo = -Infinity;
  #complete = false;
  #clock: number;
  #running = false;
  #sent = 0;
  #taken = 0;
  #sleepers: (() => void)[] = [];

  constructor(container: Container, decoder: Decoder, time: number, send: (news: RunNews) => void) {
    this.#container = container;
    this.#decoder = decoder;
    this.#clock = time;
    this.#send = send;
  }

  async go(): Promise<void> {
    await Promise.all([this.#read(), this.#decode()]).catch((error) => {
      if (!this.#stop.signal.aborted) {
        this.stop();
        throw error;
      }
    });
  }

  stop(): void {
    this.#stop.abort();
    this.#wake();
  }

  /** Takes the page's clock, and how many pictures it is done with. */
  follow(time: number, running: boolean, taken: number): void {
    this.#clock = time;
    this.#running = running;
    this.#taken = taken;
    this.#wake();
  }

  /** The seconds that have been read ahead. A clock at -Infinity wants every picture, at any pace. */
  get #lead(): number {
    return this.#readTo - Math.max(this.#clock, 0);
  }

  get #live(): boolean {
    return this.#container.description.duration === Infinity;
  }

  async #read(): Promise<void> {
    const track = this.#container.sound;
    const sound =
      track && SoundSegments.takes(track) ? new SoundSegments(track, this.#send) : undefined;
    if (track && !sound) {
      this.#send({
        type: "notice",
        message: `Browsers cannot play this video's sound, which is ${track.codec}`,
      });
    }
    const start = this.#clock;
    let told = -Infinity;
    for await (const item of this.#container.read(Math.max(start, 0), this.#stop.signal)) {
      if (item.type === "packet") {
        this.#enqueue(item.packet);
        this.#readTo = Math.max(this.#readTo, item.packet.settled);
        await sound?.reach(item.packet.settled);
      } else if (item.type === "sound") {
        this.#readTo = Math.max(this.#readTo, item.time);
        await (item.time > start - 1 ? sound?.add(item.time, item.frames) : undefined);
      } else if (item.type === "end") {
        await sound?.reach(Infinity);
        this.#send({ type: "read", time: item.time, complete: true });
      } else {
        this.#send(item.type === "cue" ? item : { type: "notice", message: item.message });
      }
      if (this.#readTo > told + 0.1) {
        told = this.#readTo;
        this.#send({ type: "read", time: told, complete: false });
      }
      await this.#until(
        () =>
          this.#live ||
          (this.#clock === -Infinity && this.#packets.length === 0) ||
          this.#lead < LEAST_READ_SECONDS ||
          (this.#lead < READ_SECONDS && this.#packetBytes < READ_BYTES),
      );
    }
    this.#complete = true;
    this.#wake();
  }

  #enqueue(packet: Packet): void {
    this.#packets.push(packet);
    this.#packetBytes += packet.payload.length;
    this.#wake();
  }

  /** Takes the next packet, or else the last key frame that is already due. */
  #dequeue(): Packet {
    const passed = this.#packets.findLastIndex(
      (packet) => packet.kind === KEY && (this.#live || packet.time <= this.#clock),
    );
    const taken = this.#packets.splice(0, Math.max(passed, 0) + 1);
    for (const packet of taken) {
      this.#packetBytes -= packet.payload.length;
    }
    this.#wake();
    return taken[taken.length - 1];
  }

  async #decode(): Promise<void> {
    let waiting: Picture[] = [];
    let most = MOST_PICTURES;
    // B-frames before this time descend from one that was left out.
    let leftOutUntil = -Infinity;
    let lost = false;
    for (;;) {
      await this.#until(
        () => (this.#packets.length > 0 || this.#complete) && this.#sent - this.#taken < most,
      );
      if (this.#packets.length === 0) {
        break;
      }
      const began = performance.now();
      const packet = this.#dequeue();
      const { header, span, time } = packet;
      if (packet.kind === KEY) {
        await this.#decoder.fetchWeights(header);
        this.#stop.signal.throwIfAborted();
        most = Math.max(Math.min(PICTURE_BYTES / byteSize(header.format), MOST_PICTURES), 3);
        lost = false;
      }
      if (span && (time < leftOutUntil || this.#isSpared(packet))) {
        leftOutUntil = Math.max(leftOutUntil, span.highTime);
        this.#send({ type: "dropped" });
      } else {
        const planes = this.#decoder.decode(packet);
        if (typeof planes === "object") {
          waiting = [...waiting, { time, format: header.format, planes }].sort(
            (a, b) => a.time - b.time,
          );
        } else if (planes === "lost" && !lost && !this.#live) {
          lost = true;
          this.#send({ type: "notice", message: "The video is damaged: some frames are missing" });
        }
      }
      this.#hand(
        waiting.splice(0, waiting.findLastIndex((picture) => picture.time <= packet.settled) + 1),
      );
      // Reading shares this thread. While it is behind it gets more of it, or the sound would stop.
      const spare = (performance.now() - began) / 4;
      const behind =
        this.#running &&
        !this.#complete &&
        this.#lead < 2 * LEAST_READ_SECONDS &&
        spare > 2 &&
        !this.#live;
      await (behind ? new Promise((resolve) => setTimeout(resolve, spare)) : takeMessages());
    }
    this.#hand(waiting);
    if (this.#sent === 0) {
      throw new Failure(DECODE, "The video is damaged or cut short, and has no whole frame");
    }
    this.#send({ type: "decoded" });
  }

  /** Tells whether a B-frame, with all that descends from it, is past or would make others late. */
  #isSpared({ span }: Packet): boolean {
    if (!span || span.highTime <= this.#clock) {
      return span !== undefined;
    }
    const layers = Math.ceil(1 - (span.lowTime - this.#clock) / SAFE_LEAD);
    return this.#running && span.high - span.low <= 2 ** Math.min(layers, 4);
  }

  #hand(pictures: Picture[]): void {
    for (const picture of pictures) {
      this.#sent++;
      this.#send({ type: "picture", picture });
    }
  }

  async #until(condition: () => boolean): Promise<void> {
    while (!this.#stop.signal.aborted && !condition()) {
      await new Promise<void>((resolve) => this.#sleepers.push(resolve));
    }
    this.#stop.signal.throwIfAborted();
  }

  #wake(): void {
    for (const resolve of this.#sleepers.splice(0)) {
      resolve();
    }
  }
}

const turns = new MessageChannel();
const queued: (() => void)[] = [];
turns.port1.onmessage = () => queued.shift()?.();

/** Lets the event loop have a turn. A timer would do that too, but takes 4 ms. */
function takeMessages(): Promise<void> {
  return new Promise((resolve) => {
    queued.push(resolve);
    turns.port2.postMessage(null);
  });
}
