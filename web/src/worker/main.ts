// The worker: it fetches, parses and decodes one video, and leaves the page's thread free.
import { Failure } from "../failure.ts";
import type { News, Order } from "../messages.ts";
import { Bare } from "../stream/bare.ts";
import type { Container } from "../stream/container.ts";
import { Live } from "../stream/live.ts";
import { MATROSKA_MAGIC, Matroska } from "../stream/matroska.ts";
import { Reader, Source } from "../stream/source.ts";
import { Decoder } from "./decoder.ts";
import { Run } from "./run.ts";

let opened: Promise<[Container, Decoder]>;
let run: Run | undefined;

function send(news: News): void {
  postMessage(news, { transfer: news.type === "picture" ? [news.picture.planes.buffer] : [] });
}

function fail(error: unknown): void {
  const { code, message } = Failure.of(error);
  send({ type: "failure", code, message });
}

async function openContainer(url: string): Promise<Container> {
  if (/^wss?:/.test(url)) {
    return new Live(url);
  }
  const source = new Source(url);
  const reader = new Reader(source, 0);
  await reader.has(MATROSKA_MAGIC.length);
  const form = MATROSKA_MAGIC.every((byte, at) => reader.window[at] === byte) ? Matroska : Bare;
  return form.open(source, reader).finally(() => reader.close());
}

async function obey(order: Order): Promise<void> {
  if (order.type === "open") {
    opened = Promise.all([openContainer(order.url), Decoder.load(order.weights)]);
  }
  const [container, decoder] = await opened;
  if (order.type === "open") {
    send({ type: "opened", description: container.description });
    if (Number.isNaN(container.description.duration) && container.measure) {
      send({ type: "duration", seconds: await container.measure() });
    }
  } else if (order.type === "start") {
    run?.stop();
    run = new Run(container, decoder, order.time, (news) => send({ ...news, run: order.run }));
    await run.go();
  } else {
    run?.follow(order.time, order.running, order.taken);
  }
}

self.onmessage = (event: MessageEvent<Order>) => obey(event.data).catch(fail);
