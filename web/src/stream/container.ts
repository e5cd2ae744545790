import type { Cue, Description } from "../messages.ts";
import type { Packet } from "./parser.ts";

export interface SoundTrack {
  /** Matroska's name for it. */
  codec: string;
  setup: Uint8Array;
  sampleRate: number;
  channels: number;
}

export type Item =
  | { type: "packet"; packet: Packet }
  | { type: "sound"; time: number; frames: Uint8Array[] }
  | { type: "cue"; cue: Cue }
  | { type: "damage"; message: string }
  | { type: "end"; time: number };

/** Where a stream's packets come from. */
export interface Container {
  description: Description;
  sound?: SoundTrack;
  /** Finds the duration by reading on, where the description lacks it. */
  measure?(): Promise<number>;
  /** Gives all from a key frame at or before this time. */
  read(time: number, signal: AbortSignal): AsyncGenerator<Item>;
}

export function damage(what: string, time: number): Item {
  const whole = Math.floor(time);
  return {
    type: "damage",
    message: `The video is ${what} at ${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`,
  };
}
