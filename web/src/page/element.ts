import { Playback, type Stage } from "./playback.ts";
import { View } from "./view.ts";

type FrameCallback = (
  now: number,
  frame: { mediaTime: number; presentedFrames: number; width: number; height: number },
) => void;

/** `<sluice-video>`. Its attributes, methods and events are those of `<video>`, and `weights`. */
export class SluiceVideo extends HTMLElement {
  static readonly observedAttributes = [
    "src",
    "weights",
    "poster",
    "controls",
    "muted",
    "width",
    "height",
  ];

  declare autoplay: boolean;
  declare controls: boolean;
  declare loop: boolean;
  declare playsInline: boolean;
  declare src: string;
  declare poster: string;
  declare preload: string;
  /** The file of weights, for a stream that was not coded with those that ship. */
  declare weights: string;

  readonly #view = new View(this);
  readonly #audio = document.createElement("audio");
  readonly #frameCallbacks = new Map<number, FrameCallback>();
  #lastCallback = 0;
  #playback: Playback | undefined;
  #loadDue = false;

  constructor() {
    super();
    this.#view.setControls(false);
    this.#audio.onvolumechange = () => this.#fire("volumechange");
  }

  connectedCallback(): void {
    this.#loadSoon(!this.#playback && this.preload !== "none");
  }

  disconnectedCallback(): void {
    // An element that is only moved goes on playing.
    queueMicrotask(() => this.isConnected || this.#unload());
  }

  attributeChangedCallback(name: string, _before: string | null, value: string | null): void {
    if (name === "src" || name === "weights") {
      this.#unload();
      this.#loadSoon(this.preload !== "none");
    } else if (name === "poster") {
      this.#view.poster.src = value ?? "";
      this.#view.poster.hidden = !value || this.currentTime > 0 || !this.paused;
    } else if (name === "controls") {
      this.#view.setControls(value !== null);
    } else if (name === "muted") {
      this.muted = value !== null;
    } else {
      this.#view.setSize(this.width, this.height);
    }
  }

  load(): void {
    this.#unload();
    this.#loadDue = false;
    if (this.src) {
      this.#playback = new Playback(this.#stage(), this.src, this.weights || undefined);
      if (this.autoplay) {
        // Where the browser allows no sound yet, the video stays paused.
        this.play().catch(() => {});
      }
    }
  }

  play(): Promise<void> {
    return (
      this.#loaded()?.play() ??
      Promise.reject(new DOMException("The element has no src", "NotSupportedError"))
    );
  }

  pause(): void {
    this.#playback?.pause();
  }

  get currentTime(): number {
    return this.#playback?.time ?? 0;
  }

  set currentTime(time: number) {
    if (!Number.isFinite(time)) {
      throw new TypeError("currentTime must be a finite number");
    }
    this.#loaded()?.seek(time);
  }

  get volume(): number {
    return this.#audio.volume;
  }

  set volume(share: number) {
    this.#audio.volume = share;
  }

  get muted(): boolean {
    return this.#audio.muted;
  }

  set muted(wanted: boolean) {
    this.#audio.muted = wanted;
  }

  get playbackRate(): number {
    return this.#audio.playbackRate;
  }

  set playbackRate(rate: number) {
    if (rate !== this.playbackRate) {
      // The default is what a new source starts with.
      this.#audio.playbackRate = this.#audio.defaultPlaybackRate = rate;
      this.#fire("ratechange");
    }
  }

  get width(): number {
    return Number(this.getAttribute("width")) || 0;
  }

  set width(pixels: number) {
    this.setAttribute("width", String(pixels));
  }

  get height(): number {
    return Number(this.getAttribute("height")) || 0;
  }

  set height(pixels: number) {
    this.setAttribute("height", String(pixels));
  }

  get currentSrc(): string {
    return this.#playback ? this.src : "";
  }

  get duration(): number {
    return this.#playback?.duration ?? Number.NaN;
  }

  get paused(): boolean {
    return this.#playback?.paused ?? true;
  }

  get ended(): boolean {
    return this.#playback?.ended ?? false;
  }

  get seeking(): boolean {
    return this.#playback?.seeking ?? false;
  }

  get readyState(): number {
    return this.#playback?.readyState ?? 0;
  }

  get error(): { code: number; message: string } | null {
    return this.#playback?.failure ?? null;
  }

  get videoWidth(): number {
    return this.readyState > 0 ? this.#view.canvas.width : 0;
  }

  get videoHeight(): number {
    return this.readyState > 0 ? this.#view.canvas.height : 0;
  }

  get buffered(): TimeRanges {
    const read = this.#playback?.read;
    return rangeOf(read?.from ?? 0, read?.complete ? this.duration : (read?.to ?? 0));
  }

  get seekable(): TimeRanges {
    return rangeOf(0, this.duration);
  }

  get textTracks(): TextTrackList {
    return this.#view.tracks.textTracks;
  }

  getVideoPlaybackQuality(): { totalVideoFrames: number; droppedVideoFrames: number } {
    const dropped = this.#playback?.droppedFrames ?? 0;
    return {
      totalVideoFrames: dropped + (this.#playback?.shownFrames ?? 0),
      droppedVideoFrames: dropped,
    };
  }

  requestVideoFrameCallback(callback: FrameCallback): number {
    this.#frameCallbacks.set(++this.#lastCallback, callback);
    return this.#lastCallback;
  }

  cancelVideoFrameCallback(handle: number): void {
    this.#frameCallbacks.delete(handle);
  }

  #loaded(): Playback | undefined {
    if (!this.#playback) {
      this.load();
    }
    return this.#playback;
  }

  /** Waits for the attributes that are set together with this one. */
  #loadSoon(wanted: boolean): void {
    this.#loadDue ||= wanted || (this.autoplay && !this.#playback);
    queueMicrotask(() => this.#loadDue && this.load());
  }

  #unload(): void {
    if (this.#playback) {
      this.#playback.close();
      this.#playback = undefined;
      this.#view.clear();
      this.#view.poster.hidden = !this.poster;
      this.#fire("emptied");
    }
  }

  #stage(): Stage {
    const view = this.#view;
    return {
      canvas: view.canvas,
      audio: this.#audio,
      loops: () => this.loop,
      fire: (type) => {
        view.poster.hidden ||= type === "play" || type === "seeking";
        this.#fire(type);
      },
      describe: (description) => view.describe(description),
      subtitle: (cues) => view.subtitle(cues),
      message: (text, lasting) => view.message(text, lasting),
      shown: ({ time, format: { width, height } }) => {
        const frame = {
          mediaTime: time,
          presentedFrames: this.#playback?.shownFrames ?? 0,
          width,
          height,
        };
        for (const callback of this.#frameCallbacks.values()) {
          queueMicrotask(() => callback(performance.now(), frame));
        }
        this.#frameCallbacks.clear();
      },
    };
  }

  /** A listener may call back, so it runs only once the playback's state is whole. */
  #fire(type: string): void {
    queueMicrotask(() => this.dispatchEvent(new Event(type)));
  }
}

function rangeOf(from: number, to: number): TimeRanges {
  return { length: to > from && to < Infinity ? 1 : 0, start: () => from, end: () => to };
}

for (const name of ["autoplay", "controls", "loop", "playsInline"]) {
  Object.defineProperty(SluiceVideo.prototype, name, {
    get(this: HTMLElement) {
      return this.hasAttribute(name);
    },
    set(this: HTMLElement, wanted: boolean) {
      this.toggleAttribute(name, Boolean(wanted));
    },
  });
}

for (const name of ["src", "poster", "weights", "preload"]) {
  Object.defineProperty(SluiceVideo.prototype, name, {
    get(this: HTMLElement) {
      const value = this.getAttribute(name) ?? "";
      return value && name !== "preload" ? (URL.parse(value, document.baseURI)?.href ?? "") : value;
    },
    set(this: HTMLElement, value: string) {
      this.setAttribute(name, value);
    },
  });
}
