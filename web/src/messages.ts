// What the page and the worker tell each other. Times are in seconds from the video's start.
import type { Format } from "./stream/header.ts";

export interface Picture {
  time: number;
  format: Format;
  /** Y, Cb and Cr, packed. A 10-bit sample is two bytes, the low one first. */
  planes: Uint8Array<ArrayBuffer>;
}

export interface SubtitleTrack {
  label: string;
  language: string;
  preferred: boolean;
}

export interface Cue {
  track: number;
  time: number;
  end: number;
  text: string;
}

export interface Description {
  /** NaN while it is not known, and Infinity for live video. */
  duration: number;
  title: string;
  subtitles: SubtitleTrack[];
}

/** A run is what follows one `start`. Messages about an earlier run are stale. */
export type Order =
  | { type: "open"; url: string; weights: string | undefined }
  | { type: "start"; run: number; time: number }
  | { type: "clock"; time: number; running: boolean; taken: number };

export type RunNews =
  | { type: "picture"; picture: Picture }
  | { type: "dropped" }
  /** A segment, by the media type of each form that it has. */
  | { type: "sound"; forms: Record<string, ArrayBuffer>; time: number }
  | { type: "cue"; cue: Cue }
  /** All that is shown or heard before this time has been read. */
  | { type: "read"; time: number; complete: boolean }
  | { type: "decoded" }
  | { type: "notice"; message: string };

export type News =
  | (RunNews & { run: number })
  | { type: "opened"; description: Description }
  | { type: "duration"; seconds: number }
  | { type: "failure"; code: number; message: string };

/** A segment's times are so much later than the video's, as sound may start before 0. */
export const SOUND_LEAD = 1;
