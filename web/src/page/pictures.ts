import { DECODE, Failure } from "../failure.ts";
import type { News, Picture } from "../messages.ts";
import { Remote } from "./remote.ts";

/**
 * Decodes every picture of a video, in the order of showing, as fast as they are taken. It throws
 * where the element would show a message.
 */
export async function* pictures(src: string, weights?: string): AsyncGenerator<Picture> {
  const inbox: News[] = [];
  let wake = () => {};
  const remote = new Remote(src, weights, (news) => {
    inbox.push(news);
    wake();
  });
  try {
    remote.start(-Infinity);
    for (let taken = 0; ; ) {
      const news = inbox.shift();
      if (!news) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      } else if (news.type === "picture") {
        remote.follow(-Infinity, false, ++taken);
        yield news.picture;
      } else if (news.type === "failure" || news.type === "notice") {
        throw new Failure("code" in news ? news.code : DECODE, news.message);
      } else if (news.type === "decoded") {
        return;
      }
    }
  } finally {
    remote.close();
  }
}
