// speed.js STREAM... prints the frames a second at which each browser decodes, beside the native decoder on one
// thread. Give it streams of a thousand frames or so, as both times include starting up.
import { execFileSync } from "node:child_process";
import { basename, dirname, join, resolve } from "node:path";
import { BROWSERS, DIST, ROOT, serve } from "./support.js";

async function decode(name) {
  const { pictures } = await import("./sluice-video.js");
  const start = performance.now();
  let frames = 0;
  for await (const _ of pictures(name)) {
    frames++;
  }
  return [frames, (performance.now() - start) / 1000];
}

for (const [browserName, launch] of Object.entries(BROWSERS)) {
  const browser = await launch();
  for (const file of process.argv.slice(2).map((name) => resolve(name))) {
    const start = performance.now();
    execFileSync(join(ROOT, "sluice"), [
      "decode",
      file,
      "-o",
      "/dev/null",
      "-y",
      "-q",
      "--threads",
      "1",
    ]);
    const native = (performance.now() - start) / 1000;
    const page = await browser.newPage();
    await page.goto((await serve(DIST, dirname(file))).url);
    const [frames, seconds] = await page.evaluate(decode, basename(file));
    await page.close();
    console.log(
      `${browserName}, ${basename(file)}: ${(frames / seconds).toFixed(0)} frames/s, ${(native / seconds).toFixed(2)} of the native decoder's ${(frames / native).toFixed(0)}`,
    );
  }
  await browser.close();
}
