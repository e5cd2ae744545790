import { Failure, NETWORK, nameOf, request } from "../failure.ts";

const FIRST_RANGE = 2 ** 17;
const LARGEST_RANGE = 2 ** 21;

/** A file on a server. It is fetched in ranges, so that a browser never holds much of it. */
export class Source {
  readonly url: string;
  /** Infinity while it is not known. */
  size = Infinity;
  /** Whether the server honours ranges. Otherwise every reader starts at the file's first byte. */
  seekable = true;

  constructor(url: string) {
    this.url = url;
  }

  async *chunks(from: number, signal: AbortSignal): AsyncGenerator<Uint8Array> {
    for (
      let at = from, length = FIRST_RANGE;
      at < this.size;
      length = Math.min(2 * length, LARGEST_RANGE)
    ) {
      const response = await request(
        this.url,
        { signal, headers: { Range: `bytes=${at}-${at + length - 1}` } },
        416,
      );
      if (response.status === 416 || !response.body) {
        return;
      }
      this.seekable = response.status === 206;
      this.size = Number(response.headers.get("Content-Range")?.split("/")[1]) || this.size;
      let position = this.seekable ? at : 0;
      const before = at;
      for (const body = response.body.getReader(); ; ) {
        const { value } = await body.read().catch(() => {
          throw new Failure(NETWORK, `The download of ${nameOf(this.url)} broke off`);
        });
        if (!value) {
          break;
        }
        position += value.length;
        if (position > at) {
          yield value.subarray(Math.max(value.length - (position - at), 0));
          at = position;
        }
      }
      if (!this.seekable || at === before) {
        return;
      }
    }
  }
}

/** Reads a source from some position on. */
export class Reader {
  /** The bytes from `position` on that have arrived. */
  window: Uint8Array = new Uint8Array();
  position: number;
  readonly #source: Source;
  readonly #signal: AbortSignal | undefined;
  #own = new AbortController();
  #chunks: AsyncGenerator<Uint8Array>;

  constructor(source: Source, position: number, signal?: AbortSignal) {
    this.#source = source;
    this.#signal = signal;
    this.position = position;
    this.#chunks = this.#open();
  }

  /** Waits until the window has so many bytes, and returns false if the file ends first. */
  async has(count: number): Promise<boolean> {
    const parts = [this.window];
    let length = this.window.length;
    while (length < count) {
      const { value } = await this.#chunks.next();
      if (!value) {
        break;
      }
      parts.push(value);
      length += value.length;
    }
    if (parts.length > 1) {
      this.window = new Uint8Array(length);
      parts.reduce((at, part) => {
        this.window.set(part, at);
        return at + part.length;
      }, 0);
    }
    return length >= count;
  }

  /** Moves on by bytes that are in the window, and returns them. */
  take(count: number): Uint8Array {
    const taken = this.window.subarray(0, count);
    this.window = this.window.subarray(count);
    this.position += taken.length;
    return taken;
  }

  async skip(count: number): Promise<void> {
    const target = this.position + count;
    if (this.#source.seekable && count > this.window.length + FIRST_RANGE) {
      this.close();
      this.window = new Uint8Array();
      this.position = target;
      this.#chunks = this.#open();
    }
    while (this.position < target && (await this.has(1))) {
      this.take(target - this.position);
    }
  }

  /** Moves to the next place where these bytes stand, and returns false if there is none before `end`. */
  async find(pattern: number[], end = Infinity): Promise<boolean> {
    while (this.position < end && (await this.has(pattern.length))) {
      if (pattern.every((byte, at) => this.window[at] === byte)) {
        return true;
      }
      const next = this.window.indexOf(pattern[0], 1);
      this.take(next < 0 ? this.window.length : next);
    }
    return false;
  }

  close(): void {
    this.#own.abort();
  }

  #open(): AsyncGenerator<Uint8Array> {
    this.#own = new AbortController();
    return this.#source.chunks(
      this.position,
      AbortSignal.any([this.#own.signal, ...(this.#signal ? [this.#signal] : [])]),
    );
  }
}
