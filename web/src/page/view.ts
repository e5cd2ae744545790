import "media-chrome/dist/media-controller.js";
import "media-chrome/dist/media-control-bar.js";
import "media-chrome/dist/media-play-button.js";
import "media-chrome/dist/media-time-range.js";
import "media-chrome/dist/media-time-display.js";
import "media-chrome/dist/media-mute-button.js";
import "media-chrome/dist/media-volume-range.js";
import "media-chrome/dist/media-playback-rate-button.js";
import "media-chrome/dist/media-captions-button.js";
import "media-chrome/dist/media-fullscreen-button.js";
import "media-chrome/dist/media-loading-indicator.js";
import type { Cue, Description } from "../messages.ts";

const NOTICE_MILLIS = 8000;

const STYLE = `
  :host { display: inline-block; max-width: 100%; vertical-align: middle; }
  :host([hidden]), [hidden] { display: none !important; }
  media-controller { display: block; width: 100%; height: 100%; }
  canvas, img { display: block; width: 100%; height: 100%; object-fit: contain; pointer-events: none; }
  img { position: absolute; inset: 0; background: black; }
  .words { position: absolute; inset: 0; container-type: size; display: flex; flex-direction: column;
    align-items: center; justify-content: space-between; font-family: system-ui, sans-serif; pointer-events: none; }
  .words p { max-width: 90%; margin: 0; color: white; white-space: pre-line; overflow-wrap: anywhere;
    line-height: 1.3; text-align: center; }
  .words p:not(:empty) { padding: 0.15em 0.45em; background: rgb(0 0 0 / 75%); }
  .words .message { margin-top: 12px; font-size: 15px; }
  .words .subtitles { margin-bottom: 4cqh; font-size: max(14px, 4.5cqmin); }
  :host([controls]) :is([mediapaused], :not([userinactive])) > .words .subtitles { margin-bottom: 76px; }
  .bars { width: 100%; background: linear-gradient(transparent, rgb(0 0 0 / 55%) 25%, rgb(0 0 0 / 75%)); --media-control-background: transparent; }
  media-control-bar { display: flex; }
  media-time-range { display: flex; width: 100%; height: 24px; padding: 0 10px; box-sizing: border-box; --media-control-padding: 0; }
  media-time-display { margin-right: auto; }
  :host(:not([controls])) :is(.bars, media-loading-indicator), media-captions-button:not([mediasubtitleslist]),
  media-controller:not([breakpointsm]) media-volume-range, .live :is(media-time-range, media-playback-rate-button) { display: none; }
`;

const CONTENT = `
  <media-controller novolumepref nomutedpref nosubtitleslangpref>
    <canvas slot="media" role="img" aria-label="Video"></canvas>
    <img slot="poster" alt="" hidden>
    <div class="words" noautohide>
      <p class="message" role="alert"></p>
      <p class="subtitles"></p>
    </div>
    <media-loading-indicator slot="centered-chrome" noautohide></media-loading-indicator>
    <div class="bars">
      <media-time-range></media-time-range>
      <media-control-bar>
        <media-play-button></media-play-button>
        <media-time-display showduration></media-time-display>
        <media-mute-button></media-mute-button>
        <media-volume-range></media-volume-range>
        <media-captions-button></media-captions-button>
        <media-playback-rate-button rates="0.5 1 1.25 1.5 2"></media-playback-rate-button>
        <media-fullscreen-button></media-fullscreen-button>
      </media-control-bar>
    </div>
  </media-controller>
`;

/** All that the element shows: the picture, Media Chrome's controls, subtitles and messages. */
export class View {
  readonly canvas: HTMLCanvasElement;
  readonly poster: HTMLImageElement;
  /** It plays nothing, and only owns the subtitles' TextTracks. */
  readonly tracks = document.createElement("video");
  readonly #root: ShadowRoot;
  readonly #size = new CSSStyleSheet();
  #noticeTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(host: HTMLElement) {
    const style = new CSSStyleSheet();
    style.replaceSync(STYLE);
    this.#root = host.attachShadow({ mode: "open" });
    this.#root.adoptedStyleSheets = [style, this.#size];
    const template = document.createElement("template");
    template.innerHTML = CONTENT;
    // The controls steer the element itself, and not the canvas in their slot.
    Object.defineProperty(template.content.firstElementChild, "media", { value: host });
    this.#root.append(template.content);
    this.canvas = this.#find("canvas") as HTMLCanvasElement;
    this.poster = this.#find("img") as HTMLImageElement;
  }

  setControls(wanted: boolean): void {
    for (const name of ["nohotkeys", "gesturesdisabled"]) {
      this.#find("media-controller").toggleAttribute(name, !wanted);
    }
  }

  /** Either is in pixels, or else is not a positive number. */
  setSize(width: number, height: number): void {
    this.#size.replaceSync(
      `:host { ${width > 0 ? `width: ${width}px;` : ""} ${height > 0 ? `height: ${height}px;` : ""} }`,
    );
  }

  describe({ title, subtitles, duration }: Description): void {
    this.canvas.ariaLabel = title || "Video";
    this.#find(".bars").classList.toggle("live", duration === Infinity);
    const elements = subtitles.map(({ label, language }, index) =>
      Object.assign(document.createElement("track"), {
        kind: "subtitles",
        label: label || `Subtitles ${index + 1}`,
        srclang: language,
      }),
    );
    this.tracks.replaceChildren(...elements);
    const chosen =
      elements[
        Math.max(
          subtitles.findIndex((track) => track.preferred),
          0,
        )
      ];
    if (chosen) {
      chosen.track.mode = "showing";
    }
  }

  subtitle(cues: Cue[]): void {
    const shown = cues.filter((cue) => this.tracks.textTracks[cue.track]?.mode === "showing");
    this.#say(".subtitles", shown.map((cue) => cue.text).join("\n"));
  }

  message(text: string, lasting: boolean): void {
    clearTimeout(this.#noticeTimer);
    this.#say(".message", text);
    this.#noticeTimer = lasting
      ? undefined
      : setTimeout(() => this.#say(".message", ""), NOTICE_MILLIS);
  }

  clear(): void {
    Object.assign(this.canvas, { width: 300, height: 150 });
    this.describe({ title: "", subtitles: [], duration: 0 });
    this.subtitle([]);
    this.message("", true);
  }

  #say(selector: string, text: string): void {
    const element = this.#find(selector);
    if (element.textContent !== text) {
      element.textContent = text;
    }
  }

  #find(selector: string): HTMLElement {
    return this.#root.querySelector(selector) as HTMLElement;
  }
}
