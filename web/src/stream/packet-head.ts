// What stands before a packet's payload.
import type { Fields } from "./fields.ts";

export const [PREDICTED, KEY, BIDIRECTIONAL, REPEAT] = [0, 1, 2, 3];

export interface PacketHead {
  kind: number;
  live: boolean;
  /** The frame's number, if the packet states it. */
  number: number | undefined;
  late: number;
  bframes: number;
  /** For a recovery, how far back its reference lies; else 0. */
  distance: number;
  lambdaIndex: number;
  scalePercent: number;
  length: number;
  pictureCheck: number;
}

export function readHead(fields: Fields): PacketHead {
  const first = fields.byte();
  const kind = first >> 6;
  const live = (first & 32) !== 0;
  const coded = kind !== REPEAT;
  const lambdaIndex = coded ? ((first & 7) << 8) | fields.byte() : 0;
  const options = first & 8 ? fields.byte() : 0;
  return {
    kind,
    live,
    lambdaIndex,
    bframes: options & 31,
    scalePercent: options & 32 ? fields.byte() : 100,
    distance: options & 64 ? fields.varint() : 0,
    number: live ? fields.varint() : undefined,
    late: first & 16 ? fields.signed() / 1000 : 0,
    length: coded ? fields.varint() : 0,
    pictureCheck: coded ? fields.bigEndian(kind === KEY ? 2 : 1) : 0,
  };
}

/** Reads a packet of version 1 or 2, and places its number near the one that is due. */
export function readOldHead(fields: Fields, due: number): PacketHead {
  const word = fields.bigEndian(4);
  const recovers = word >>> 30 === 2;
  const kind = recovers ? PREDICTED : word >>> 30;
  const near = due + (((word >>> 23) - (due % 128) + 32) & 127) - 32;
  return {
    kind,
    live: false,
    late: 0,
    bframes: 0,
    lambdaIndex: (word >> 12) & 2047,
    scalePercent: word & 2048 ? fields.byte() : 100,
    length: (word & 1024 ? 1024 * fields.varint() : 0) + (word & 1023),
    number: recovers ? fields.varint() : near + (near < 0 ? 128 : 0),
    distance: recovers ? fields.varint() : 0,
    pictureCheck: fields.bigEndian(kind === KEY ? 2 : 1),
  };
}
