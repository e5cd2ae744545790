/** Reads the fields of docs/formats.md. Past the end it gives zeros, and notes that. */
export class Fields {
  readonly #bytes: Uint8Array;
  at: number;

  constructor(bytes: Uint8Array, at = 0) {
    this.#bytes = bytes;
    this.at = at;
  }

  get cut(): boolean {
    return this.at > this.#bytes.length;
  }

  get hasMore(): boolean {
    return this.at < this.#bytes.length;
  }

  byte(): number {
    return this.#bytes[this.at++] ?? 0;
  }

  bigEndian(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++) {
      value = 256 * value + this.byte();
    }
    return value;
  }

  varint(): number {
    let value = 0;
    for (let i = 0, more = true; more && i < 10; i++) {
      const byte = this.byte();
      value += (byte & 127) * 128 ** i;
      more = byte > 127;
    }
    return value;
  }

  signed(): number {
    const value = this.varint();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }

  take(count: number): Uint8Array {
    this.at += count;
    return this.#bytes.subarray(this.at - count, this.at);
  }

  rest(): Uint8Array {
    return this.take(Math.max(this.#bytes.length - this.at, 0));
  }
}

/** Returns 0 for bytes that end in their own CRC-16, into which this frame number was mixed. */
export function crc16(bytes: Uint8Array, number = 0): number {
  let crc = ~(number % 65536) & 0xffff;
  for (let i = 0; i < bytes.length; i++) {
    let top = ((crc >> 8) ^ bytes[i]) & 0xff;
    top ^= top >> 4;
    crc = ((crc << 8) ^ (top << 12) ^ (top << 5) ^ top) & 0xffff;
  }
  return crc;
}

const CRC32C = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) {
    crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  }
  return crc;
});

export function crc32c(bytes: Uint8Array): number {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) {
    crc = (crc >>> 8) ^ CRC32C[(crc ^ bytes[i]) & 0xff];
  }
  return ~crc >>> 0;
}
