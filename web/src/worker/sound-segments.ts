import {
  type AudioCodec,
  BufferTarget,
  EncodedAudioPacketSource,
  EncodedPacket,
  Mp4OutputFormat,
  Output,
  WebMOutputFormat,
} from "mediabunny";
import { type RunNews, SOUND_LEAD } from "../messages.ts";
import type { SoundTrack } from "../stream/container.ts";

const SEGMENT_SECONDS = 0.5;
// A longer wait for the next block is a gap in the sound.
const LONGEST_BLOCK = 0.5;

/** By Matroska's name: the muxer's, the container, and the name that browsers know it by. */
const CODECS: Record<string, [AudioCodec, string, string]> = {
  A_AAC: ["aac", "mp4", "mp4a.40.2"],
  "A_MPEG/L3": ["mp3", "mp4", "mp3"],
  A_OPUS: ["opus", "webm", "opus"],
  A_VORBIS: ["vorbis", "webm", "vorbis"],
  A_FLAC: ["flac", "mp4", "flac"],
  A_AC3: ["ac3", "mp4", "ac-3"],
  A_EAC3: ["eac3", "mp4", "ec-3"],
};

/** Wraps sound, untouched, in the short segments that a MediaSource takes. Each stands alone. */
export class SoundSegments {
  readonly #track: SoundTrack;
  readonly #send: (news: RunNews) => void;
  /** The seconds that a browser takes off the times by itself: Opus's pre-skip. */
  readonly #skipped: number;
  #packets: EncodedPacket[] = [];
  #last: { time: number; frames: Uint8Array[] } | undefined;
  #frameSeconds = 0.02;

  constructor(track: SoundTrack, send: (news: RunNews) => void) {
    this.#track = track;
    this.#send = send;
    this.#skipped =
      track.codec === "A_OPUS" ? (track.setup[10] + 256 * track.setup[11]) / 48_000 : 0;
  }

  static takes(track: SoundTrack): boolean {
    return Object.hasOwn(CODECS, track.codec);
  }

  async add(time: number, frames: Uint8Array[]): Promise<void> {
    await this.reach(time);
    if (this.#last && time > this.#last.time) {
      this.#frameSeconds = (time - this.#last.time) / this.#last.frames.length;
    }
    const start = Math.max(time, this.#close(), -SOUND_LEAD);
    if (
      this.#packets.length > 0 &&
      time + SOUND_LEAD - this.#packets[0].timestamp >= SEGMENT_SECONDS
    ) {
      await this.#flush();
    }
    this.#last = { time: start, frames };
  }

  /** Notes that the file has been read up to this time. */
  async reach(time: number): Promise<void> {
    if (this.#last && time - this.#last.time > LONGEST_BLOCK) {
      this.#close();
      await this.#flush();
    }
  }

  /** Takes the last block's frames, now that their length is known, and returns the time of the last. */
  #close(): number {
    let time = -Infinity;
    for (const [index, frame] of this.#last?.frames.entries() ?? []) {
      time = (this.#last?.time ?? 0) + index * this.#frameSeconds;
      this.#packets.push(
        new EncodedPacket(frame, "key", time + SOUND_LEAD + this.#skipped, this.#frameSeconds),
      );
    }
    this.#last = undefined;
    return time;
  }

  async #flush(): Promise<void> {
    const packets = this.#packets.splice(0);
    const [codec, container, name] = CODECS[this.#track.codec];
    const target = new BufferTarget();
    const format =
      container === "webm"
        ? new WebMOutputFormat()
        : new Mp4OutputFormat({ fastStart: "fragmented" });
    const output = new Output({ format, target });
    const source = new EncodedAudioPacketSource(codec);
    const { setup, sampleRate, channels } = this.#track;
    const decoderConfig = {
      codec: name,
      sampleRate: Math.round(sampleRate),
      numberOfChannels: channels,
      description: setup.length > 0 ? setup : undefined,
    };
    output.addAudioTrack(source);
    await output.start();
    for (const packet of packets) {
      await source.add(packet, { decoderConfig });
    }
    await output.finalize();
    const forms = { [`audio/${container}; codecs="${name}"`]: target.buffer ?? new ArrayBuffer(0) };
    if (codec === "mp3") {
      // Firefox takes it only in MP4, and Chromium only bare.
      forms["audio/mpeg"] = await new Blob(
        packets.map((packet) => packet.data.slice()),
      ).arrayBuffer();
    }
    this.#send({ type: "sound", forms, time: packets[0].timestamp - SOUND_LEAD });
  }
}
