// The sequence header and the end of a stream, in all versions.
import { Failure, UNSUPPORTED } from "../failure.ts";
import { crc16, Fields } from "./fields.ts";

export interface Format {
  width: number;
  height: number;
  depth: number;
  frameRate: number;
  pixelAspect: number;
  fullRange: boolean;
  /** 0 centre, 1 left, 2 top left. */
  siting: number;
  /** These three are code points of ITU-T H.273. */
  primaries: number;
  transfer: number;
  matrix: number;
  /** The brightest light in cd/m², or 0 if the stream does not say. */
  peak: number;
}

export interface Header {
  version: number;
  format: Format;
  codec: string;
  modelHash: string;
  history: number;
  sender: number | undefined;
}

export interface HeaderUnit {
  size: number;
  number: number;
  /** Seconds by which that frame is later than by the frame rate. */
  late: number;
  /** The end of a stream has none. */
  header?: Header;
}

export type Fault = "cut" | "damaged";

export const MAGIC = [0x53, 0x4c, 0x43];
const VERSION = 3;
const MOST_PIXELS = 8192 * 4352;
const [DESCRIPTION, TIME, SENDER, COLOUR, MASTERING, ASPECT, HISTORY, LIGHT_LEVEL] = [
  1, 2, 4, 8, 16, 32, 64, 128,
];

export function byteSize({ width, height, depth }: Format): number {
  return (width * height + 2 * Math.ceil(width / 2) * Math.ceil(height / 2)) * (depth > 8 ? 2 : 1);
}

export function parseHeader(bytes: Uint8Array): HeaderUnit | Fault {
  if (MAGIC.some((byte, at) => at < bytes.length && bytes[at] !== byte)) {
    return "damaged";
  }
  const size = 7 + (bytes[4] ?? 0);
  if (bytes.length < size) {
    return "cut";
  }
  if (crc16(bytes.subarray(0, size)) !== 0) {
    return "damaged";
  }
  const version = bytes[3];
  if (version < 1 || version > VERSION) {
    throw new Failure(
      UNSUPPORTED,
      `The stream is of version ${version}, and this player reads up to version ${VERSION}`,
    );
  }
  const fields = new Fields(bytes.subarray(0, size - 2), 5);
  const number = fields.varint();
  if (!fields.hasMore) {
    return { size, number, late: 0 };
  }
  const first = fields.byte();
  const flags =
    version < 3 ? (first & (ASPECT | HISTORY)) | DESCRIPTION | (version === 2 ? COLOUR : 0) : first;
  const late = flags & TIME ? fields.signed() / 1e6 : 0;
  const sender = flags & SENDER ? fields.bigEndian(4) : undefined;
  const header =
    flags & DESCRIPTION
      ? describe(fields, version, flags, version < 3 ? first & 31 : fields.byte(), sender)
      : undefined;
  return fields.cut ? "damaged" : { size, number, late, header };
}

function describe(
  fields: Fields,
  version: number,
  flags: number,
  samples: number,
  sender: number | undefined,
): Header {
  const format: Format = {
    width: fields.varint(),
    height: fields.varint(),
    frameRate: fields.varint() / fields.varint(),
    pixelAspect: flags & ASPECT ? fields.varint() / fields.varint() : 1,
    depth: samples & 32 ? 10 : 8,
    fullRange: (samples & 1) !== 0,
    siting: (samples >> 3) & 3,
    primaries: 2,
    transfer: 2,
    matrix: [2, 6, 1, 9][(samples >> 1) & 3],
    peak: 0,
  };
  const history = flags & HISTORY ? fields.byte() : 0;
  if (flags & COLOUR) {
    const [primaries, transfer, matrix] = fields.take(version === 2 ? 4 : 3);
    Object.assign(format, { primaries, transfer, matrix: matrix === 2 ? format.matrix : matrix });
  }
  if (flags & MASTERING) {
    fields.take(20);
    format.peak = fields.bigEndian(4) / 1e4;
  }
  if (flags & LIGHT_LEVEL) {
    format.peak = fields.bigEndian(2) || format.peak;
    fields.take(2);
  }
  const { width, height, frameRate, pixelAspect } = format;
  if (
    width * height > MOST_PIXELS ||
    history > 64 ||
    ![width, height, frameRate, pixelAspect].every((value) => value > 0 && value < Infinity)
  ) {
    throw new Failure(
      UNSUPPORTED,
      `The stream's format is refused: ${width}×${height} at ${frameRate} frames a second, where the limit is 8192×4352`,
    );
  }
  const modelHash = Array.from(fields.take(8), (byte) => byte.toString(16).padStart(2, "0")).join(
    "",
  );
  return {
    version,
    format,
    history,
    sender,
    modelHash,
    codec: String.fromCharCode(...fields.rest()),
  };
}
