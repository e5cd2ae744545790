import { DECODE, Failure, nameOf, UNSUPPORTED } from "../failure.ts";
import type { Description } from "../messages.ts";
import { type Container, damage, type Item, type SoundTrack } from "./container.ts";
import { Element, ID, readBlock, readHead } from "./ebml.ts";
import { Fields } from "./fields.ts";
import { StreamParser } from "./parser.ts";
import { Reader, type Source } from "./source.ts";
import { cueText, isText } from "./subtitle-text.ts";

export const MATROSKA_MAGIC = [0x1a, 0x45, 0xdf, 0xa3];
const CLUSTER_MAGIC = [0x1f, 0x43, 0xb6, 0x75];
const LARGEST_ELEMENT = 2 ** 26 + 1024;
const [VIDEO, AUDIO] = [1, 2];
const LOADED = [ID.timestamp, ID.simpleBlock, ID.blockGroup];
const PASSED = [
  ID.void,
  ID.crc,
  ID.position,
  ID.previousSize,
  ID.cues,
  ID.tags,
  ID.chapters,
  ID.attachments,
  ID.seekHead,
];

/** A stream in Matroska, with its first choice of sound and its text subtitles. */
export class Matroska implements Container {
  readonly description: Description;
  readonly sound: SoundTrack | undefined;
  readonly #source: Source;
  readonly #layout: Layout;
  readonly #tick: number;
  readonly #video: number;
  readonly #audio: Element | undefined;
  readonly #subtitles: Element[];
  #index: Promise<{ time: number; position: number }[]> | undefined;

  private constructor(source: Source, layout: Layout) {
    this.#source = source;
    this.#layout = layout;
    const info = layout.elements.get(ID.info) ?? new Element();
    const tracks = (layout.elements.get(ID.tracks)?.all(ID.trackEntry) ?? []).filter(
      (track) => track.all(ID.contentEncodings).length === 0,
    );
    const ofType = (type: number) =>
      tracks.filter((track) => track.child(ID.trackType).whole() === type);
    const video = ofType(VIDEO).find((track) =>
      track.child(ID.codecPrivate).text().includes("SLCE"),
    );
    if (!video) {
      throw new Failure(
        UNSUPPORTED,
        `${nameOf(source.url)} is Matroska, but holds no Sluice stream`,
      );
    }
    this.#video = numberOf(video);
    this.#tick = info.child(ID.timestampScale).whole(1e6) / 1e9;
    this.#audio = ofType(AUDIO).find(isPreferred) ?? ofType(AUDIO)[0];
    this.#subtitles = tracks.filter((track) => isText(track.child(ID.codecId).text()));
    this.sound = this.#audio && {
      codec: this.#audio.child(ID.codecId).text(),
      setup: this.#audio.child(ID.codecPrivate).bytes,
      sampleRate: this.#audio.child(ID.audio).child(ID.samplingFrequency).float(8000),
      channels: this.#audio.child(ID.audio).child(ID.channels).whole(1),
    };
    this.description = {
      duration: info.child(ID.duration).float(Number.NaN) * this.#tick,
      title: info.child(ID.title).text(),
      subtitles: this.#subtitles.map((track) => ({
        label: track.child(ID.name).text(),
        language: track.child(ID.language).text() || "eng",
        preferred: isPreferred(track),
      })),
    };
  }

  static async open(source: Source, reader: Reader): Promise<Matroska> {
    const layout: Layout = { segment: 0, firstCluster: 0, elements: new Map() };
    for (;;) {
      layout.firstCluster = reader.position;
      const head = await nextHead(reader);
      if (head?.id === ID.cluster) {
        return new Matroska(source, layout);
      }
      if (!head) {
        throw new Failure(
          DECODE,
          `${nameOf(source.url)} is cut short or damaged before its first frame`,
        );
      }
      if (head.id === ID.segment) {
        layout.segment = reader.position;
      } else if ([ID.seekHead, ID.info, ID.tracks, ID.cues].includes(head.id)) {
        layout.elements.set(head.id, (await load(reader, head.size)) ?? new Element());
      } else {
        await reader.skip(head.size);
      }
    }
  }

  async measure(): Promise<number> {
    let duration = Number.NaN;
    for await (const item of this.#items(this.#layout.firstCluster)) {
      duration = item.type === "end" ? item.time : duration;
    }
    return duration;
  }

  async *read(time: number, signal: AbortSignal): AsyncGenerator<Item> {
    if (time > 0 && this.#source.seekable) {
      this.#index ??= this.#readIndex();
    }
    const entry = (await this.#index)?.findLast((point) => point.time <= time);
    yield* this.#items(time > 0 && entry ? entry.position : this.#layout.firstCluster, signal);
  }

  async #readIndex(): Promise<{ time: number; position: number }[]> {
    const { elements, segment } = this.#layout;
    let cues = elements.get(ID.cues);
    const seek = elements
      .get(ID.seekHead)
      ?.all(ID.seek)
      .find((entry) => entry.child(ID.seekId).whole() === ID.cues);
    if (!cues && seek) {
      const reader = new Reader(this.#source, segment + seek.child(ID.seekPosition).whole());
      const head = await nextHead(reader);
      cues = head?.id === ID.cues ? await load(reader, head.size) : undefined;
      reader.close();
    }
    return (cues?.all(ID.cuePoint) ?? []).flatMap((point) =>
      point
        .all(ID.cueTrackPositions)
        .filter((place) => place.child(ID.cueTrack).whole() === this.#video)
        .map((place) => ({
          time: point.child(ID.cueTime).whole() * this.#tick,
          position: segment + place.child(ID.cueClusterPosition).whole(),
        })),
    );
  }

  async *#items(position: number, signal?: AbortSignal): AsyncGenerator<Item> {
    const reader = new Reader(this.#source, position, signal);
    const video = new VideoBlocks();
    let clusterTicks = 0;
    let latest = 0;
    while (await reader.has(1)) {
      const head = await nextHead(reader);
      const element = head && LOADED.includes(head.id) ? await load(reader, head.size) : undefined;
      if (head && PASSED.includes(head.id)) {
        await reader.skip(head.size);
      } else if (element && head?.id === ID.timestamp) {
        clusterTicks = element.whole();
      } else if (element) {
        const grouped = head?.id === ID.blockGroup;
        const { track, ticks, frames } = readBlock(
          (grouped ? element.child(ID.block) : element).bytes,
        );
        const time = (clusterTicks + ticks) * this.#tick;
        const seconds = grouped ? element.child(ID.blockDuration).whole() * this.#tick : 0;
        latest = Math.max(latest, time);
        yield* track === this.#video
          ? video.unpack(frames[0], time)
          : this.#other(track, time, seconds, frames);
      } else if (head?.id !== ID.cluster) {
        video.parser.forget();
        const resumes = await reader.find(CLUSTER_MAGIC);
        yield damage(resumes ? "damaged" : "cut short", latest);
        if (!resumes) {
          break;
        }
      }
    }
    yield { type: "end", time: Math.max(video.parser.endTime, latest) };
  }

  #other(track: number, time: number, seconds: number, frames: Uint8Array[]): Item[] {
    if (this.#audio && track === numberOf(this.#audio)) {
      return [
        { type: "sound", time: time - this.#audio.child(ID.codecDelay).whole() / 1e9, frames },
      ];
    }
    const index = this.#subtitles.findIndex((entry) => numberOf(entry) === track);
    if (index < 0) {
      return [];
    }
    const text = cueText(
      this.#subtitles[index].child(ID.codecId).text(),
      new Element(frames[0]).text(),
    );
    return [{ type: "cue", cue: { track: index, time, end: time + seconds, text } }];
  }
}

interface Layout {
  segment: number;
  firstCluster: number;
  elements: Map<number, Element>;
}

/** Takes the packets out of a video's blocks. Those before the first key frame are no damage. */
class VideoBlocks {
  readonly parser = new StreamParser();
  #intact = false;

  *unpack(block: Uint8Array, time: number): Generator<Item> {
    for (let rest = block; rest.length > 0; ) {
      const step = this.parser.next(rest, time);
      if (typeof step === "string") {
        this.parser.forget();
        yield* this.#intact ? [damage("damaged", time)] : [];
        this.#intact = false;
        return;
      }
      this.#intact = true;
      rest = rest.subarray(step.size);
      if (step.packet) {
        yield { type: "packet", packet: step.packet };
      }
    }
  }
}

function numberOf(track: Element): number {
  return track.child(ID.trackNumber).whole();
}

function isPreferred(track: Element): boolean {
  return track.child(ID.flagDefault).whole(1) === 1;
}

async function nextHead(reader: Reader): Promise<{ id: number; size: number } | undefined> {
  await reader.has(12);
  const fields = new Fields(reader.window);
  const head = readHead(fields);
  reader.take(fields.at);
  return fields.cut ? undefined : head;
}

async function load(reader: Reader, size: number): Promise<Element | undefined> {
  return size <= LARGEST_ELEMENT && (await reader.has(size))
    ? new Element(reader.take(size))
    : undefined;
}
