import { Failure, NETWORK } from "../failure.ts";
import type { Description } from "../messages.ts";
import type { Container, Item } from "./container.ts";
import { StreamParser } from "./parser.ts";

// A socket cannot be slowed down, so a viewer that is further behind loses what has waited.
const MOST_WAITING = 256;

/** A live encoder's packets from a WebSocket, one in each message. */
export class Live implements Container {
  readonly description: Description = { duration: Infinity, title: "", subtitles: [] };
  readonly #url: string;

  constructor(url: string) {
    this.#url = url;
  }

  async *read(_time: number, signal: AbortSignal): AsyncGenerator<Item> {
    const socket = new WebSocket(this.#url);
    const waiting: Uint8Array[] = [];
    let wake = () => {};
    let closed: CloseEvent | undefined;
    socket.binaryType = "arraybuffer";
    socket.onmessage = ({ data }) => {
      waiting.length = waiting.length < MOST_WAITING ? waiting.length : 0;
      waiting.push(new Uint8Array(typeof data === "string" ? 0 : data));
      wake();
    };
    socket.onclose = (event) => {
      closed = event;
      wake();
    };
    signal.onabort = () => socket.close();

    const parser = new StreamParser();
    while (waiting.length > 0 || !closed) {
      let rest = waiting.shift();
      if (!rest) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      while (rest?.length) {
        const step = parser.next(rest);
        rest = typeof step === "string" ? undefined : rest.subarray(step.size);
        if (typeof step === "object" && step.packet) {
          yield { type: "packet", packet: step.packet };
        }
      }
    }
    if (!closed.wasClean) {
      throw new Failure(NETWORK, `The connection to ${new URL(this.#url).host} failed`);
    }
    yield { type: "end", time: parser.endTime };
  }
}
