// What the tests share: clips, a static server, and the two browsers.
import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, before, describe } from "node:test";
import puppeteer from "puppeteer-core";

export const ROOT = resolve(import.meta.dirname, "../..");
export const DIST = join(ROOT, "web/dist");
export const FOLDER = mkdtempSync(join(tmpdir(), "sluice-web-"));
process.on("exit", () => rmSync(FOLDER, { recursive: true, force: true }));

const run = (command, words) =>
  execFileSync(
    command,
    words.flatMap((word) => (Array.isArray(word) ? word : word.split(" "))),
    { cwd: FOLDER, maxBuffer: 1 << 28, stdio: "pipe" },
  );

/** Each argument is split at spaces, unless it is an array. */
export const ffmpeg = (...words) => run("ffmpeg", ["-v error -y", ...words]);
export const sluice = (...words) => run(join(ROOT, "sluice"), [...words, "-q"]);

const PAGE = `<!doctype html><meta name="viewport" content="width=device-width"><link rel="icon" href="data:,"><body style="margin: 0">
<script type="module" src="sluice-video.js"></script>`;

/** Serves files from some folders. With "?plain" it knows no ranges. `log` has each request. */
export async function serve(...folders) {
  const state = { log: [], held: undefined };
  const server = createServer(async (request, response) => {
    const url = new URL(request.url, "http://127.0.0.1");
    const file = folders.map((folder) => join(folder, url.pathname)).find(existsSync);
    if (url.pathname === "/" || !file) {
      response
        .writeHead(url.pathname === "/" ? 200 : 404, { "Content-Type": "text/html" })
        .end(PAGE);
      return;
    }
    const bytes = readFileSync(file);
    const range = url.searchParams.has("plain") ? null : /(\d+)-(\d+)/.exec(request.headers.range);
    const [from, to] = range
      ? [Number(range[1]), Math.min(Number(range[2]) + 1, bytes.length)]
      : [0, bytes.length];
    state.log.push({ name: url.pathname, bytes: to - from });
    response.writeHead(range ? (from < to ? 206 : 416) : 200, {
      "Content-Type": file.endsWith(".js") ? "text/javascript" : "application/octet-stream",
      "Cache-Control": "no-store",
      ...(range && { "Content-Range": `bytes ${from}-${to - 1}/${bytes.length}` }),
    });
    // With "?stall=SHARE", the rest of the file waits for `held`.
    const pause = Math.max(Math.floor(bytes.length * (url.searchParams.get("stall") ?? 1)), from);
    response.write(bytes.subarray(from, Math.min(pause, to)));
    if (pause < to) {
      await state.held;
    }
    response.end(bytes.subarray(pause, to));
  });
  await new Promise((done) => server.listen(0, "127.0.0.1", done));
  server.unref();
  return Object.assign(state, { url: `http://127.0.0.1:${server.address().port}/` });
}

function onPath(...names) {
  const found = names
    .flatMap((name) => process.env.PATH.split(":").map((folder) => join(folder, name)))
    .find(existsSync);
  if (!found) {
    throw new Error(
      `${names[0]} is missing; install it (Debian: sudo apt-get install ${names[0]})`,
    );
  }
  return found;
}

/** Starts a sound server that plays to nowhere, as a browser with no device may not play at all. */
async function startSilentDevice() {
  const socket = join(FOLDER, "sound-server");
  const modules = [
    "module-null-sink",
    `module-native-protocol-unix socket=${socket} auth-anonymous=1`,
  ];
  const server = spawn(
    onPath("pulseaudio"),
    [
      "-n",
      "--exit-idle-time=-1",
      "--use-pid-file=no",
      ...modules.map((module) => `--load=${module}`),
    ],
    { env: { HOME: FOLDER, XDG_RUNTIME_DIR: FOLDER }, stdio: "ignore" },
  );
  server.unref();
  process.on("exit", () => server.kill());
  for (let tries = 0; !existsSync(socket) && tries < 200; tries++) {
    await new Promise((done) => setTimeout(done, 50));
  }
  process.env.PULSE_SERVER = `unix:${socket}`;
}
await startSilentDevice();

export const BROWSERS = {
  Chromium: () =>
    puppeteer.launch({
      executablePath: onPath("chromium", "chromium-browser", "google-chrome"),
      ignoreDefaultArgs: ["--mute-audio"],
      networkEnabled: false,
      args: [
        "--autoplay-policy=no-user-gesture-required",
        "--disable-gpu",
        "--disable-quic",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        ...(process.getuid() === 0 ? ["--no-sandbox"] : []),
      ],
    }),
  Firefox: () =>
    puppeteer.launch({
      browser: "firefox",
      executablePath: onPath("firefox-esr", "firefox"),
      extraPrefsFirefox: { "media.autoplay.default": 0, "network.dns.disabled": true },
    }),
};

/** Runs some tests in each browser. They get a function that opens a page, with the helpers below. */
export function inEachBrowser(tests) {
  for (const [name, launch] of Object.entries(BROWSERS)) {
    describe(name, { timeout: 600_000 }, () => {
      let browser;
      before(async () => {
        browser = await launch();
      });
      after(() => browser.close());
      tests(async (test, url) => {
        const page = await browser.newPage();
        test.after(() => page.close());
        await page.goto(url);
        await page.evaluate(installHelpers);
        return page;
      }, name);
    });
  }
}

function installHelpers() {
  window.sleep = (seconds) => new Promise((done) => setTimeout(done, 1000 * seconds));
  window.next = (video, type) =>
    new Promise((done, fail) => {
      video.addEventListener(type, done, { once: true });
      video.addEventListener("error", () => fail(new Error(video.error.message)));
      setTimeout(() => fail(new Error(`no "${type}" at ${video.currentTime} s`)), 60_000);
    });
  window.add = (attributes) => {
    const video = document.createElement("sluice-video");
    for (const [name, value] of Object.entries(attributes)) {
      video.setAttribute(name, value);
    }
    return document.body.appendChild(video);
  };
  window.load = async (attributes) => {
    const video = add(attributes);
    await next(video, "canplay");
    return video;
  };
  window.seek = (video, time) => {
    video.currentTime = time;
    return next(video, "seeked");
  };
  window.textOf = (video, selector) => {
    const element = video.shadowRoot.querySelector(selector);
    return element.checkVisibility({ opacityProperty: true }) ? element.textContent : "";
  };
  window.pixel = (video, x, y) => [
    ...video.shadowRoot
      .querySelector("canvas")
      .getContext("2d")
      .getImageData(x, y, 1, 1)
      .data.slice(0, 3),
  ];
  /** Reads the number that squares along the picture's top spell, the lowest bit first. */
  window.numberOn = (video, bits) => {
    const side = video.videoWidth / bits;
    return Array.from({ length: bits }, (_, bit) =>
      pixel(video, (bit + 0.5) * side, side / 2)[1] > 128 ? 2 ** bit : 0,
    ).reduce((a, b) => a + b);
  };
}

/** An input for ffmpeg, on which each frame spells its number in 16 squares. */
export const numbered = (seconds, rate = 25) => [
  "-f",
  "lavfi",
  "-i",
  `color=s=16x8:r=${rate}:d=${seconds},geq=lum='16+219*mod(floor(N/pow(2,X)),2)':cb=128:cr=128,scale=128:64:flags=neighbor`,
];
