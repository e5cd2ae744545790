import { Failure, nameOf, UNSUPPORTED } from "../failure.ts";
import type { Description } from "../messages.ts";
import { type Container, damage, type Item } from "./container.ts";
import { MAGIC, parseHeader } from "./header.ts";
import { StreamParser } from "./parser.ts";
import { Reader, type Source } from "./source.ts";

const LONGEST_HEADER = 262;
const MOST_SKIPPED = 2 ** 26;
// A seek reads on from a key frame that is so near, in bytes or in seconds.
const NEAR_BYTES = 2 ** 17;
const NEAR_SECONDS = 12;

/** A sequence header's place, and the stream's own time there. */
interface Place {
  position: number;
  time: number;
}

/** A stream with no container. It has no index, but every key frame states its time. */
export class Bare implements Container {
  readonly description: Description = { duration: Number.NaN, title: "", subtitles: [] };
  readonly #source: Source;
  readonly #first: Place;
  #joined = false;

  private constructor(source: Source, first: Place) {
    this.#source = source;
    this.#first = first;
  }

  static async open(source: Source, reader: Reader): Promise<Bare> {
    const empty = !(await reader.has(1));
    const first = await nextHeader(reader, MOST_SKIPPED);
    if (!first) {
      throw new Failure(
        UNSUPPORTED,
        `${nameOf(source.url)} ${empty ? "is empty" : "is not a Sluice stream"}`,
      );
    }
    const bare = new Bare(source, first);
    if (source.seekable && source.size < Infinity) {
      bare.description.duration = await bare.measure();
    }
    return bare;
  }

  async measure(): Promise<number> {
    const { seekable, size } = this.#source;
    let last: Place | undefined = seekable && size < Infinity ? undefined : this.#first;
    for (let tail = NEAR_BYTES; !last; tail *= 4) {
      last =
        size - tail > this.#first.position
          ? await this.#headerBetween(size - tail, size)
          : this.#first;
    }
    for await (const item of this.#items(last.position)) {
      if (item.type === "end") {
        this.description.duration = item.time;
      }
    }
    return this.description.duration;
  }

  async *read(time: number, signal: AbortSignal): AsyncGenerator<Item> {
    const wanted = time + this.#first.time;
    let low = this.#first;
    let high = { position: this.#source.size, time: this.#first.time + this.description.duration };
    const searchable =
      this.#source.seekable && !this.#joined && high.position + high.time < Infinity;
    while (
      searchable &&
      wanted - low.time > NEAR_SECONDS &&
      high.position - low.position > NEAR_BYTES
    ) {
      const share = Math.min(
        Math.max((wanted - NEAR_SECONDS - low.time) / (high.time - low.time), 0.02),
        0.98,
      );
      const position = low.position + Math.ceil(share * (high.position - low.position));
      const found = await this.#headerBetween(position, high.position, signal);
      if (found && found.time <= wanted) {
        low = found;
      } else {
        high = { position, time: found?.time ?? wanted };
      }
    }
    yield* this.#items(low.position, signal);
  }

  async #headerBetween(from: number, to: number, signal?: AbortSignal): Promise<Place | undefined> {
    const reader = new Reader(this.#source, from, signal);
    return nextHeader(reader, to).finally(() => reader.close());
  }

  async *#items(position: number, signal?: AbortSignal): AsyncGenerator<Item> {
    const reader = new Reader(this.#source, position, signal);
    const parser = new StreamParser(-this.#first.time);
    let intact = true;
    while (await reader.has(1)) {
      const step = parser.next(reader.window);
      if (typeof step === "object") {
        reader.take(step.size);
        this.#joined ||= parser.joined;
        intact = true;
        if (step.packet) {
          yield { type: "packet", packet: step.packet };
        }
      } else if (step === "damaged" || !(await reader.has(reader.window.length + 1))) {
        parser.forget();
        reader.take(1);
        const resumes = (await nextHeader(reader)) !== undefined;
        if (!parser.ended) {
          yield damage(step === "cut" && !resumes ? "cut short" : "damaged", parser.endTime);
        }
        intact = false;
        if (!resumes) {
          break;
        }
      }
    }
    if (intact && !parser.ended) {
      yield damage("cut short", parser.endTime);
    }
    yield { type: "end", time: parser.endTime };
  }
}

async function nextHeader(reader: Reader, end = Infinity): Promise<Place | undefined> {
  for (; await reader.find(MAGIC, end); reader.take(1)) {
    await reader.has(LONGEST_HEADER);
    const unit = parseHeader(reader.window);
    if (typeof unit === "object" && unit.header) {
      return {
        position: reader.position,
        time: unit.number / unit.header.format.frameRate + unit.late,
      };
    }
  }
  return undefined;
}
