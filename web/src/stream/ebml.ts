// Matroska's elements (RFC 8794 and RFC 9559), as far as a player needs them.
import { Fields } from "./fields.ts";

export const ID = {
  ebml: 0x1a45dfa3,
  segment: 0x18538067,
  seekHead: 0x114d9b74,
  seek: 0x4dbb,
  seekId: 0x53ab,
  seekPosition: 0x53ac,
  info: 0x1549a966,
  timestampScale: 0x2ad7b1,
  duration: 0x4489,
  title: 0x7ba9,
  tracks: 0x1654ae6b,
  trackEntry: 0xae,
  trackNumber: 0xd7,
  trackType: 0x83,
  flagDefault: 0x88,
  name: 0x536e,
  language: 0x22b59c,
  codecId: 0x86,
  codecPrivate: 0x63a2,
  codecDelay: 0x56aa,
  contentEncodings: 0x6d80,
  audio: 0xe1,
  samplingFrequency: 0xb5,
  channels: 0x9f,
  cluster: 0x1f43b675,
  timestamp: 0xe7,
  simpleBlock: 0xa3,
  blockGroup: 0xa0,
  block: 0xa1,
  blockDuration: 0x9b,
  cues: 0x1c53bb6b,
  cuePoint: 0xbb,
  cueTime: 0xb3,
  cueTrackPositions: 0xb7,
  cueTrack: 0xf7,
  cueClusterPosition: 0xf1,
  void: 0xec,
  crc: 0xbf,
  position: 0xa7,
  previousSize: 0xab,
  tags: 0x1254c367,
  chapters: 0x1043a770,
  attachments: 0x1941a469,
};

/** Reads a number whose leading zeros say how long it is. An ID keeps the bit that ends them. */
function readNumber(fields: Fields, marked = false): { value: number; length: number } {
  const first = fields.byte();
  const length = Math.clz32(first) - 23;
  return {
    value:
      (marked ? first : first & (255 >> length)) * 256 ** (length - 1) +
      fields.bigEndian(length - 1),
    length,
  };
}

export function readHead(fields: Fields): { id: number; size: number } {
  return { id: readNumber(fields, true).value, size: readNumber(fields).value };
}

/** An element's content. One that is absent has no bytes. */
export class Element {
  readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array = new Uint8Array()) {
    this.bytes = bytes;
  }

  all(id: number): Element[] {
    const found: Element[] = [];
    for (const fields = new Fields(this.bytes); fields.hasMore; ) {
      const head = readHead(fields);
      const content = fields.take(head.size);
      if (head.id === id) {
        found.push(new Element(content));
      }
    }
    return found;
  }

  child(id: number): Element {
    return this.all(id)[0] ?? new Element();
  }

  whole(usual = 0): number {
    return this.bytes.length ? new Fields(this.bytes).bigEndian(this.bytes.length) : usual;
  }

  float(usual: number): number {
    const view = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
    return view.byteLength === 8
      ? view.getFloat64(0)
      : view.byteLength === 4
        ? view.getFloat32(0)
        : usual;
  }

  text(): string {
    return new TextDecoder().decode(this.bytes).replace(/\0+$/, "");
  }
}

/** A block's time counts from its cluster's. With lacing it holds several frames. */
export function readBlock(bytes: Uint8Array): {
  track: number;
  ticks: number;
  frames: Uint8Array[];
} {
  const fields = new Fields(bytes);
  const track = readNumber(fields).value;
  const ticks = (fields.bigEndian(2) << 16) >> 16;
  const lacing = (fields.byte() >> 1) & 3;
  const count = lacing === 0 ? 1 : fields.byte() + 1;
  const sizes: number[] = [];
  while (sizes.length < count - 1) {
    let size = 0;
    if (lacing === 1) {
      for (let byte = 255; byte === 255; size += byte) {
        byte = fields.byte();
      }
    } else if (lacing === 2) {
      size = Math.floor((bytes.length - fields.at) / count);
    } else {
      const { value, length } = readNumber(fields);
      size =
        sizes.length === 0 ? value : sizes[sizes.length - 1] + value - (2 ** (7 * length - 1) - 1);
    }
    sizes.push(Math.max(size, 0));
  }
  return { track, ticks, frames: [...sizes.map((size) => fields.take(size)), fields.rest()] };
}
