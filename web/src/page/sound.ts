import { SOUND_LEAD } from "../messages.ts";

const KEPT_SECONDS = 10;
// Some browsers move an element's time only every 40 ms.
const LONGEST_STEP = 0.05;

/** Plays segments of sound in an audio element. Wherever there is sound, its time is the clock. */
export class Sound {
  readonly audio: HTMLAudioElement;
  readonly #notice: (message: string) => void;
  readonly #refused: (error: Error) => void;
  readonly #steps: ((buffer: SourceBuffer) => void)[] = [];
  #source: MediaSource | undefined;
  #buffer: SourceBuffer | undefined;
  #type = "";
  #broken = false;
  #starting = false;
  #keptFrom = 0;
  /** The end of the stretch that the element has played all it will of. */
  #spent = -1;
  #last = { time: 0, at: 0 };

  /** @param refused is called if the browser allows no sound yet */
  constructor(
    audio: HTMLAudioElement,
    notice: (message: string) => void,
    refused: (error: Error) => void,
  ) {
    this.audio = audio;
    this.#notice = notice;
    this.#refused = refused;
    audio.onerror = () => this.#giveUp("The sound is damaged, or this browser cannot decode it");
  }

  /** Whether it is yet to be heard, after it was asked to play. */
  get starting(): boolean {
    return this.#starting;
  }

  /** Whether all that was added for this time has reached the element. */
  isReadyAt(time: number): boolean {
    return (
      this.#broken ||
      this.#endAround(time) !== undefined ||
      (this.#steps.length === 0 && !this.#buffer?.updating)
    );
  }

  add(forms: Record<string, ArrayBuffer>, time: number): void {
    if (!this.#source && !this.#broken) {
      this.#open(Object.keys(forms));
    }
    this.#then((buffer) => {
      // Bare sound has no times of its own.
      const offset = buffer.mode === "sequence" ? time : -SOUND_LEAD;
      if (Math.abs(buffer.timestampOffset - offset) > 0.005) {
        buffer.timestampOffset = offset;
      }
      buffer.appendBuffer(forms[this.#type]);
    });
  }

  end(): void {
    if (this.#source) {
      this.#then(() => this.#source?.readyState === "open" && this.#source.endOfStream());
    }
  }

  /** Forgets all sound, for a seek to this time. */
  clear(time: number): void {
    this.#steps.length = 0;
    this.#spent = -1;
    this.#keptFrom = time;
    this.audio.pause();
    this.#remove(Infinity);
  }

  pause(): void {
    this.audio.pause();
  }

  /**
   * Plays at a time, and returns the time that is heard, or nothing where there is no sound.
   *
   * @param known the time up to which all sound has been added
   */
  follow(time: number, known: number): number | undefined {
    const { audio } = this;
    const end = this.#endAround(time);
    const dry = !audio.paused && !audio.seeking && audio.readyState < audio.HAVE_FUTURE_DATA;
    if (
      end !== undefined &&
      known > end + 1 &&
      time > end - 0.5 * Math.max(audio.playbackRate, 1) &&
      (dry || audio.ended)
    ) {
      this.#spent = end;
    }
    if (end === undefined || end === this.#spent) {
      audio.pause();
      return undefined;
    }
    if (audio.paused) {
      this.#play(time);
    }
    // To remove sound would undo the end of the stream.
    if (time > this.#keptFrom + 2 * KEPT_SECONDS && known < Infinity) {
      this.#keptFrom = time - KEPT_SECONDS;
      this.#remove(this.#keptFrom);
    }
    const now = performance.now() / 1000;
    if (audio.currentTime !== this.#last.time || audio.seeking || dry || this.#starting) {
      this.#last = { time: audio.currentTime, at: now };
    }
    return this.#last.time + Math.min(now - this.#last.at, LONGEST_STEP) * audio.playbackRate;
  }

  close(): void {
    this.#broken = true;
    this.audio.onerror = null;
    URL.revokeObjectURL(this.audio.src);
    this.audio.removeAttribute("src");
    this.audio.load();
  }

  #play(time: number): void {
    if (Math.abs(this.audio.currentTime - time) > 0.02 || this.audio.ended) {
      this.audio.currentTime = time;
    }
    this.#starting = true;
    this.audio
      .play()
      .catch((error: Error) => error.name === "NotAllowedError" && this.#refused(error))
      .finally(() => {
        this.#starting = false;
      });
  }

  #open(types: string[]): void {
    // Phones of Apple's have only the managed kind.
    const kind: typeof MediaSource | undefined =
      globalThis.MediaSource ?? Reflect.get(globalThis, "ManagedMediaSource");
    const type = types.find((each) => kind?.isTypeSupported(each));
    if (!kind || !type) {
      this.#giveUp(`This browser cannot play the sound, which is ${types[0]}`);
      return;
    }
    this.#type = type;
    const source = new kind();
    source.addEventListener(
      "sourceopen",
      () => {
        source.duration = Infinity;
        this.#buffer = source.addSourceBuffer(type);

        this.#buffer.onupdateend = () => this.#step();
        this.#step();
      },
      { once: true },
    );
    this.#source = source;
    this.audio.disableRemotePlayback = true;
    this.audio.src = URL.createObjectURL(source);
  }

  #endAround(time: number): number | undefined {
    const { buffered } = this.audio;
    for (let i = 0; !this.#broken && i < buffered.length; i++) {
      if (time >= buffered.start(i) - 0.01 && time < buffered.end(i)) {
        return buffered.end(i);
      }
    }
    return undefined;
  }

  #remove(until: number): void {
    if (this.#buffer) {
      this.#then((buffer) => buffer.remove(0, until));
    }
  }

  #then(step: (buffer: SourceBuffer) => void): void {
    if (!this.#broken) {
      this.#steps.push(step);
      this.#step();
    }
  }

  #step(): void {
    while (this.#buffer && !this.#buffer.updating && !this.#broken && this.#steps.length > 0) {
      try {
        this.#steps.shift()?.(this.#buffer);
      } catch (error) {
        this.#giveUp(`The sound cannot be played: ${error}`);
      }
    }
  }

  #giveUp(message: string): void {
    if (!this.#broken) {
      this.#broken = true;
      this.#notice(message);
    }
  }
}
