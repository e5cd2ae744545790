// The ways in which the player reaches a page: the package, `sluice play`, and the live example.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { it } from "node:test";
import { DIST, FOLDER, ffmpeg, inEachBrowser, numbered, ROOT, serve, sluice } from "./support.js";

ffmpeg(numbered(1), "-f lavfi -i sine=d=1 -c:v ffv1 -c:a libopus source.mkv");
sluice("encode source.mkv -o talk.mkv --bitrate 30k");

const project = join(FOLDER, "project");
mkdirSync(project);
writeFileSync(join(project, "package.json"), "{}");
const npm = (folder, ...words) =>
  execFileSync("npm", [...words, "--loglevel=error"], { cwd: folder, encoding: "utf8" });
const packed = npm(join(ROOT, "web"), "pack", "--pack-destination", project)
  .trim()
  .split("\n")
  .at(-1);
npm(project, "install", "--offline", `./${packed}`);

/** Starts a program, and returns the first line that it prints. */
async function start(test, command, ...words) {
  const program = spawn(join(ROOT, command), words, {
    cwd: FOLDER,
    stdio: ["ignore", "pipe", "inherit"],
  });
  test.after(() => program.kill());
  return (await once(createInterface(program.stdout), "line"))[0];
}

async function playToTheEnd() {
  await customElements.whenDefined("sluice-video");
  const video = document.querySelector("sluice-video") ?? add({ src: "talk.mkv" });
  await Promise.all([video.play(), next(video, "ended")]);
  return numberOn(video, 16);
}

/** Returns the milliseconds to the first picture, and the median from capture to the canvas. */
async function watch() {
  const video = document.querySelector("sluice-video");
  const shown = () => new Promise((done) => video.requestVideoFrameCallback(done));
  await customElements.whenDefined("sluice-video");
  if (video.readyState < 2) {
    await next(video, "loadeddata");
  }
  const first = performance.now();
  const delays = [];
  while (delays.length < 45) {
    await shown();
    delays.push((Date.now() - numberOn(video, 20)) % 2 ** 20);
  }
  return [Math.round(first), delays.sort((a, b) => a - b)[22]];
}

inEachBrowser((open) => {
  it("plays from the package, installed in an empty project", async (test) => {
    const server = await serve(join(project, "node_modules/sluice-video/dist"), FOLDER);
    assert.equal(await (await open(test, server.url)).evaluate(playToTheEnd), 24);
  });

  it("plays from `sluice play`", async (test) => {
    const address = await start(test, "sluice", "play", "talk.mkv", "--no-browser", "-q");
    assert.equal(await (await open(test, address)).evaluate(playToTheEnd), 24);
  });

  it("shows the live example's clock in tabs that come one after another", async (test) => {
    const address = await start(test, "scripts/example", "LiveToBrowsers", DIST);
    const pages = [];
    for (let tab = 0; tab < 3; tab++) {
      pages.push(await open(test, address));
      const [first, delay] = await pages.at(-1).evaluate(watch);
      test.diagnostic(`first picture after ${first} ms; ${delay} ms from capture to the canvas`);
      // The squares spell the time, so any other picture would give a number of up to 2^20.
      assert.ok(delay < 10_000);
    }
    const time = () => document.querySelector("sluice-video").currentTime;
    assert.ok((await pages[0].evaluate(time)) > (await pages[2].evaluate(time)));
  });
});
