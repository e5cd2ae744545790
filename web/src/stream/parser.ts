import { crc16, crc32c, Fields } from "./fields.ts";
import { byteSize, type Fault, type Header, type HeaderUnit, parseHeader } from "./header.ts";
import {
  BIDIRECTIONAL,
  KEY,
  type PacketHead,
  PREDICTED,
  REPEAT,
  readHead,
  readOldHead,
} from "./packet-head.ts";

export interface Packet extends PacketHead {
  header: Header;
  number: number;
  time: number;
  payload: Uint8Array;
  /** For a B-frame, the frames that it is the middle one of. */
  span: Span | undefined;
  /** Every frame up to this time is in this packet or an earlier one. */
  settled: number;
}

/** The frames strictly between two numbers. */
export interface Span {
  low: number;
  high: number;
  lowTime: number;
  highTime: number;
  /** The nearest frames on either side that were coded, and not merely repeated. */
  past: number;
  future: number;
  layer: number;
}

/** Reads a stream unit by unit, and knows from their order which frame each packet is. */
export class StreamParser {
  /** When the frames so far end. */
  endTime = 0;
  /** Whether the last unit ended a stream. */
  ended = false;
  /** Whether another stream has followed the first, so that its own times no longer hold. */
  joined = false;
  /** What is added to the stream's times. Unless it is given, the first frame is at 0. */
  shift: number | undefined;
  #header: Header | undefined;
  #key = { number: 0, time: 0 };
  #keyDue = false;
  #due = 0;
  #lastTime = 0;
  #spans: Span[] = [];

  constructor(shift?: number) {
    this.shift = shift;
  }

  /**
   * Reads the unit at the front of some bytes. After damage, only a header is accepted.
   *
   * @param keyTime a container's time for the key frame, if this is its header
   */
  next(bytes: Uint8Array, keyTime?: number): { size: number; packet?: Packet } | Fault {
    const step =
      !this.#header || (!this.#keyDue && bytes[0] >> 6 === KEY)
        ? this.#begin(parseHeader(bytes), keyTime)
        : this.#packet(this.#header, bytes);
    if (step === "damaged") {
      this.forget();
    }
    return step;
  }

  /** Waits for the next header. */
  forget(): void {
    this.#header = undefined;
    this.#keyDue = false;
  }

  #begin(unit: HeaderUnit | Fault, keyTime: number | undefined): { size: number } | Fault {
    if (typeof unit === "string") {
      return unit;
    }
    if (unit.header) {
      const time = unit.number / unit.header.format.frameRate + unit.late;
      const anew = this.ended || unit.number < this.#due;
      this.joined ||= anew;
      this.shift =
        keyTime !== undefined ? keyTime - time : anew ? this.endTime - time : (this.shift ?? -time);
      this.#key = { number: unit.number, time: time + this.shift };
      this.#due = unit.number;
      this.#spans = [];
    } else if (this.#header) {
      this.endTime = this.#timeOf(this.#header, unit.number) + unit.late;
    }
    this.#header = unit.header;
    this.#keyDue = unit.header !== undefined;
    this.ended = !this.#keyDue;
    return { size: unit.size };
  }

  #packet(header: Header, bytes: Uint8Array): { size: number; packet?: Packet } | Fault {
    const fields = new Fields(bytes);
    const head = header.version < 3 ? readOldHead(fields, this.#due) : readHead(fields);
    if (fields.cut) {
      return "cut";
    }
    const span = this.#spans.at(-1);
    const fits = span
      ? head.kind === BIDIRECTIONAL || head.kind === REPEAT
      : head.kind !== BIDIRECTIONAL;
    if (
      !fits ||
      (head.kind === KEY) !== this.#keyDue ||
      (head.kind !== PREDICTED && head.bframes + head.distance > 0) ||
      head.length > Math.min(4 * byteSize(header.format) + 2 ** 20, 2 ** 26)
    ) {
      return "damaged";
    }
    const number =
      head.number ?? (span ? Math.floor((span.low + span.high) / 2) : this.#due + head.bframes);
    const payload = fields.take(head.length);
    const check = fields.bigEndian(head.live ? 4 : 2);
    if (fields.cut) {
      return "cut";
    }
    const size = fields.at;
    const whole = head.live
      ? (crc32c(bytes.subarray(0, size - 4)) ^ check) >>> 0 === header.sender
      : crc16(bytes.subarray(0, size), head.number === undefined ? number : 0) === 0;
    if (!whole) {
      return "damaged";
    }
    if (!span && number < this.#due) {
      return { size };
    }
    const time = this.#timeOf(header, number) + head.late;
    this.#advance(header, head, number, time);
    const settled = this.#spans.at(-1)?.lowTime ?? this.#lastTime;
    return {
      size,
      packet: { ...head, header, number, time, payload: payload.slice(), span, settled },
    };
  }

  #advance(header: Header, head: PacketHead, number: number, time: number): void {
    const span = this.#spans.pop();
    const parts: Span[] = [];
    if (span) {
      const coded = head.kind !== REPEAT;
      const layer = span.layer + 1;
      parts.push(
        { ...span, layer, low: number, lowTime: time, past: coded ? number : span.past },
        { ...span, layer, high: number, highTime: time, future: coded ? number : span.future },
      );
    } else {
      const low = number - head.bframes - 1;
      parts.push({
        low,
        high: number,
        lowTime: this.#lastTime,
        highTime: time,
        past: low,
        future: number,
        layer: 1,
      });
      this.#due = number + 1;
      this.#lastTime = time;
      this.endTime = time + 1 / header.format.frameRate;
    }
    this.#spans.push(...parts.filter((part) => part.high - part.low > 1));
    this.#keyDue = false;
  }

  #timeOf(header: Header, number: number): number {
    return this.#key.time + (number - this.#key.number) / header.format.frameRate;
  }
}
