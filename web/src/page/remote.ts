import { UNSUPPORTED } from "../failure.ts";
import type { News, Order } from "../messages.ts";

/** The page's end of the worker that decodes one video. */
export class Remote {
  readonly #worker = new Worker(new URL("sluice-worker.js", import.meta.url), { type: "module" });
  #run = 0;

  constructor(src: string, weights: string | undefined, listen: (news: News) => void) {
    this.#worker.onmessage = ({ data }: MessageEvent<News>) => {
      if (!("run" in data) || data.run === this.#run) {
        listen(data);
      }
    };
    this.#worker.onerror = () =>
      listen({
        type: "failure",
        code: UNSUPPORTED,
        message:
          "sluice-worker.js cannot be run; it must lie beside sluice-video.js, on this page's server",
      });
    const resolve = (url: string) => new URL(url, document.baseURI).href;
    this.#order({ type: "open", url: resolve(src), weights: weights && resolve(weights) });
  }

  start(time: number): void {
    this.#order({ type: "start", run: ++this.#run, time });
  }

  follow(time: number, running: boolean, taken: number): void {
    this.#order({ type: "clock", time, running, taken });
  }

  close(): void {
    this.#worker.onmessage = null;
    this.#worker.terminate();
  }

  #order(order: Order): void {
    this.#worker.postMessage(order);
  }
}
