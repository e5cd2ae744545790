import { Failure } from "../failure.ts";
import type { Cue, Description, News, Picture } from "../messages.ts";
import { Painter } from "./painter.ts";
import { Remote } from "./remote.ts";
import { Sound } from "./sound.ts";

// Playing starts with so much read ahead, and stops with less than the second. Sound lags by a segment.
const START_SECONDS = 1;
const STOP_SECONDS = 0.6;
// What is drawn reaches the screen about one refresh later.
const EARLY = 0.016;
// Where a page is hidden, only a timer runs.
const TIMER_MILLIS = 100;
const [HAVE_NOTHING, HAVE_METADATA, HAVE_CURRENT_DATA, HAVE_ENOUGH_DATA] = [0, 1, 2, 4];

/** What a playback needs of its element. */
export interface Stage {
  canvas: HTMLCanvasElement;
  audio: HTMLAudioElement;
  loops(): boolean;
  /** Fires one of a media element's events. */
  fire(type: string): void;
  describe(description: Description): void;
  shown(picture: Picture): void;
  subtitle(cues: Cue[]): void;
  message(text: string, lasting: boolean): void;
}

/** One video's clock, and the states of a media element that follow from it. */
export class Playback {
  time = 0;
  duration = Number.NaN;
  readyState = HAVE_NOTHING;
  paused = true;
  seeking = false;
  ended = false;
  failure: Failure | undefined;
  /** The stretch that has been read since the last seek. */
  read = { from: 0, to: 0, complete: false };
  shownFrames = 0;
  droppedFrames = 0;

  readonly #stage: Stage;
  readonly #remote: Remote;
  readonly #sound: Sound;
  readonly #timer = setInterval(() => this.#tick(), TIMER_MILLIS);
  #animation = 0;
  #painter: Painter | undefined;
  #pictures: Picture[] = [];
  #cues: Cue[] = [];
  #taken = 0;
  #decoded = false;
  /** Whether the picture for the time of the last seek is yet to be drawn. */
  #finding = true;
  #running = false;
  #announced = false;
  #lastTick = 0;
  #lastUpdate = 0;
  #plays: { resolve(): void; reject(error: Error): void }[] = [];

  constructor(stage: Stage, src: string, weights: string | undefined) {
    this.#stage = stage;
    this.#remote = new Remote(src, weights, (news) => this.#hear(news));
    this.#sound = new Sound(
      stage.audio,
      (text) => stage.message(text, false),
      (error) => this.pause(error),
    );
    this.#remote.start(0);
    Painter.load(stage.canvas).then(
      (painter) => {
        this.#painter = painter;
      },
      (error) => this.#fail(Failure.of(error)),
    );
    stage.fire("loadstart");
  }

  play(): Promise<void> {
    if (this.failure) {
      return Promise.reject(new DOMException(this.failure.message, "NotSupportedError"));
    }
    if (this.ended) {
      this.seek(0);
    }
    if (this.paused) {
      this.paused = false;
      this.#announced = false;
      this.#stage.fire("play");
      if (this.readyState < HAVE_ENOUGH_DATA) {
        this.#stage.fire("waiting");
      }
    }
    return new Promise((resolve, reject) => {
      this.#plays.push({ resolve, reject });
      this.#tick();
    });
  }

  pause(cause: Error = new DOMException("The video was paused", "AbortError")): void {
    if (!this.paused) {
      this.paused = true;
      this.#halt();
      this.#stage.fire("timeupdate");
      this.#stage.fire("pause");
    }
    for (const { reject } of this.#plays.splice(0)) {
      reject(cause);
    }
  }

  seek(time: number): void {
    if (this.failure || this.duration === Infinity) {
      return;
    }
    this.#halt();
    this.time = Math.max(Math.min(time, this.duration || Infinity), 0);
    this.read = { from: this.time, to: this.time, complete: false };
    this.readyState = Math.min(this.readyState, HAVE_METADATA);
    this.seeking = this.#finding = true;
    this.ended = this.#decoded = false;
    this.#pictures = [];
    this.#cues = [];
    this.#taken = 0;
    this.#sound.clear(this.time);
    this.#remote.start(this.time);
    this.#stage.fire("seeking");
  }

  close(): void {
    this.pause(new DOMException("The video was unloaded", "AbortError"));
    clearInterval(this.#timer);
    cancelAnimationFrame(this.#animation);
    this.#remote.close();
    this.#sound.close();
  }

  #hear(news: News): void {
    switch (news.type) {
      case "opened":
        this.#stage.describe(news.description);
        this.#setDuration(news.description.duration);
        break;
      case "duration":
        this.#setDuration(news.seconds);
        break;
      case "picture":
        this.#pictures.push(news.picture);
        break;
      case "dropped":
        this.droppedFrames += Number(this.#running);
        break;
      case "sound":
        this.#sound.add(news.forms, news.time);
        break;
      case "cue":
        this.#cues.push(news.cue);
        break;
      case "read":
        this.#noteRead(news.time, news.complete);
        break;
      case "decoded":
        this.#decoded = true;
        break;
      case "notice":
        this.#stage.message(news.message, false);
        break;
      case "failure":
        this.#fail(new Failure(news.code, news.message));
    }
    if (!this.#running || this.duration === Infinity) {
      this.#tick();
    }
  }

  #noteRead(time: number, complete: boolean): void {
    if (complete || Math.floor(time) !== Math.floor(this.read.to)) {
      this.#stage.fire("progress");
    }
    this.read = { from: this.read.from, to: time, complete };
    if (complete) {
      this.#sound.end();
    }
    // A file may be cut short, or be several streams joined. A last block of sound lasts a little.
    const wrong = time > this.duration || (complete && !(this.duration < time + 0.5));
    if (wrong && this.duration !== Infinity) {
      this.#setDuration(time);
    }
  }

  #setDuration(seconds: number): void {
    if (!Number.isNaN(seconds) && seconds !== this.duration) {
      this.duration = seconds;
      this.#stage.fire("durationchange");
    }
  }

  #tick(): void {
    const now = performance.now() / 1000;
    if (this.#running && this.duration !== Infinity) {
      const heard = this.#sound.follow(this.time, this.read.complete ? Infinity : this.read.to);
      const next = heard ?? this.time + (now - this.#lastTick) * this.#stage.audio.playbackRate;
      this.time = Math.min(
        Math.max(next, this.time),
        this.read.complete ? this.duration : Math.max(this.read.to, this.time),
      );
    }
    this.#lastTick = now;
    if (!this.#painter || this.failure) {
      return;
    }
    this.#draw(this.#painter);
    this.#updateState(now);
    this.#cues = this.#cues.filter((cue) => cue.end > this.time);
    this.#stage.subtitle(this.#cues.filter((cue) => cue.time <= this.time));
    this.#remote.follow(this.time, this.#running, this.#taken);
    cancelAnimationFrame(this.#animation);
    this.#animation = this.#running ? requestAnimationFrame(() => this.#tick()) : 0;
  }

  #draw(painter: Painter): void {
    const live = this.duration === Infinity;
    const due = live
      ? this.#pictures.length
      : this.#pictures.findLastIndex(
          (picture) => picture.time <= this.time + (this.#running ? EARLY : 5e-4),
        ) + 1;
    const passed = this.#pictures.splice(0, Math.max(due - 1, 0)).length;
    this.#taken += passed;
    this.droppedFrames += this.#running ? passed : 0;
    // After a seek, only a later picture shows that this is the right one.
    const sure =
      live ||
      this.#decoded ||
      this.#pictures.length > 1 ||
      this.#pictures[0]?.time >= this.time - 5e-4;
    const picture = (this.#finding ? sure : due > 0) ? this.#pictures.shift() : undefined;
    this.#taken += picture ? 1 : 0;
    if (!picture || (live && this.paused && !this.#finding)) {
      return;
    }
    this.time = live ? picture.time : this.time;
    this.shownFrames++;
    const resized = (this.#finding || !document.hidden) && painter.draw(picture);
    this.#finding = false;
    this.#stage.shown(picture);
    if (resized) {
      this.#stage.fire("resize");
    }
    if (this.readyState === HAVE_NOTHING) {
      this.#stage.fire("loadedmetadata");
      this.#stage.fire("loadeddata");
    }
    this.readyState = Math.max(this.readyState, HAVE_CURRENT_DATA);
  }

  #updateState(now: number): void {
    if (this.#finding) {
      return;
    }
    const live = this.duration === Infinity;
    const ahead = this.read.complete || live ? Infinity : this.read.to - this.time;
    if (this.seeking) {
      this.seeking = false;
      this.#stage.fire("timeupdate");
      this.#stage.fire("seeked");
    }
    if (
      this.readyState < HAVE_ENOUGH_DATA &&
      ahead >= START_SECONDS &&
      this.#sound.isReadyAt(this.time)
    ) {
      this.readyState = HAVE_ENOUGH_DATA;
      this.#stage.fire("canplay");
      this.#stage.fire("canplaythrough");
    } else if (this.#running && ahead < STOP_SECONDS) {
      this.readyState = HAVE_CURRENT_DATA;
      this.#halt();
      this.#stage.fire("waiting");
    }
    const wasRunning = this.#running;
    this.#running = !this.paused && this.readyState === HAVE_ENOUGH_DATA;
    if (wasRunning && !this.#sound.starting) {
      this.#announce(now);
    }
    if (!this.ended && this.#decoded && (live || this.time >= this.duration)) {
      this.#end();
    }
  }

  #announce(now: number): void {
    if (!this.#announced) {
      this.#announced = true;
      this.#stage.fire("playing");
    }
    for (const { resolve } of this.#plays.splice(0)) {
      resolve();
    }
    if (now - this.#lastUpdate >= 0.25) {
      this.#lastUpdate = now;
      this.#stage.fire("timeupdate");
    }
  }

  #end(): void {
    for (const { resolve } of this.#plays.splice(0)) {
      resolve();
    }
    if (this.#stage.loops() && !this.paused && this.duration !== Infinity) {
      this.seek(0);
      return;
    }
    this.ended = true;
    this.pause();
    this.#stage.fire("ended");
  }

  #halt(): void {
    this.#running = this.#announced = false;
    this.#sound.pause();
  }

  #fail(failure: Failure): void {
    if (!this.failure) {
      this.failure = failure;
      this.pause(new DOMException(failure.message, "NotSupportedError"));
      this.close();
      this.#stage.message(failure.message, true);
      this.#stage.fire("error");
    }
  }
}
