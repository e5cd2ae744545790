// The element behaves as <video> does.
import assert from "node:assert/strict";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { DIST, FOLDER, ffmpeg, inEachBrowser, numbered, ROOT, serve, sluice } from "./support.js";

const MARKUP = "<img src=x onerror=window.ran=1>";
const path = (name) => join(FOLDER, name);

writeFileSync(path("words.srt"), `1\n00:00:01,000 --> 00:00:02,000\n<i>Héllo</i> ${MARKUP}\n`);
ffmpeg(
  numbered(4),
  "-i words.srt -c:v ffv1 -c:s copy -metadata",
  [`title=${MARKUP}`],
  "source.mkv",
);
sluice("encode source.mkv -o titled.mkv --lambda 500 --bframes 31 --gop 50");
ffmpeg(numbered(4), "source.y4m");
sluice("encode source.y4m -o bare.sluice --lambda 500 --bframes 31 --gop 50");
ffmpeg(numbered(4), "-vf select='lt(n,10)+gte(n,60)',setsar=2 -fps_mode vfr -c:v ffv1 held.mkv");
sluice("encode held.mkv -o held.sluice --lambda 500");
ffmpeg(numbered(3600, 2), "-vf noise=c0s=25:c0f=t hour.y4m");
sluice("encode hour.y4m -o hour.sluice --lambda 1000 --gop 16 --preset fast");
sluice("encode hour.y4m -o hour.mkv --lambda 1000 --gop 16 --preset fast");
ffmpeg("-f lavfi -i color=red:s=64x64 -frames:v 1 poster.png");

// One sRGB colour in four forms: each a matrix, a transfer, primaries and a range.
const COLOURS = {
  sd: ["smpte170m", "bt709", "bt709", "tv"],
  full: ["bt709", "bt709", "bt709", "pc"],
  pq: ["bt2020nc", "smpte2084", "bt2020", "tv"],
  hlg: ["bt2020nc", "arib-std-b67", "bt2020", "tv"],
};
for (const [name, [m, t, p, r]] of Object.entries(COLOURS)) {
  const hdr = p === "bt2020";
  const from = `min=gbr:pin=709:rin=full:tin=${hdr ? "iec61966-2-1" : t}:npl=203`;
  ffmpeg(
    `-f lavfi -i color=0xa04030:s=64x64:d=0.1,format=gbrp,zscale=${from}:m=${m}:t=${t}:p=${p}:r=${r},format=yuv420p${hdr ? "10le" : ""}`,
    `-colorspace ${m} -color_trc ${t} -color_primaries ${p} -color_range ${r} -c:v ffv1 colour.mkv`,
  );
  sluice(`encode colour.mkv -o ${name}.sluice --lambda 20000`);
}

const bare = readFileSync(path("bare.sluice"));
writeFileSync(
  path("damaged.sluice"),
  bare.map((byte, at) => (at === Math.floor(bare.length / 4) ? ~byte : byte)),
);
writeFileSync(path("cut.sluice"), bare.subarray(0, Math.floor(0.8 * bare.length)));
writeFileSync(path("empty.sluice"), "");
const OWN_WEIGHTS = join(ROOT, "java/lab/src/test/resources/io/sluice/stored/lite-weights-2");
writeFileSync(path("own.safetensors"), readFileSync(OWN_WEIGHTS));
sluice("encode source.y4m -o own.sluice --lambda 500 --frames 3 --weights own.safetensors");
sluice("encode source.y4m -o dvc.sluice --lambda 500 --frames 1 --codec dvc");

const server = await serve(DIST, FOLDER);

inEachBrowser((open, browser) => {
  const inPage = async (test, script, ...values) =>
    (await open(test, server.url)).evaluate(script, ...values);

  for (const src of ["titled.mkv", "bare.sluice", "titled.mkv?plain", "bare.sluice?plain"]) {
    it(`shows the first frame of ${src}, seeks to exact frames, and plays to the end`, async (test) => {
      const seen = await inPage(
        test,
        async (src) => {
          const video = add({ src });
          const events = [];
          for (const type of [
            "loadstart",
            "loadedmetadata",
            "loadeddata",
            "canplay",
            "seeking",
            "seeked",
            "play",
            "playing",
            "pause",
            "ended",
          ]) {
            video.addEventListener(type, () => events.push(type));
          }
          await next(video, "canplay");
          const first = [
            video.paused,
            video.videoWidth,
            video.videoHeight,
            video.offsetWidth,
            pixel(video, 4, 4)[0] < 20,
          ];
          const frames = [];
          for (const time of [3.01, 0.5, 2, 3.99, 3.5]) {
            await seek(video, time);
            frames.push(numberOn(video, 16));
          }
          await video.play();
          await next(video, "ended");
          return {
            first,
            frames,
            last: numberOn(video, 16),
            end: [video.currentTime, video.duration, video.paused, video.ended],
            events: [...new Set(events)],
          };
        },
        src,
      );
      assert.deepEqual(seen, {
        first: [true, 128, 64, 128, true],
        frames: [75, 12, 50, 99, 87],
        last: 99,
        end: [4, 4, true, true],
        events: [
          "loadstart",
          "loadedmetadata",
          "loadeddata",
          "canplay",
          "seeking",
          "seeked",
          "play",
          "playing",
          "pause",
          "ended",
        ],
      });
    });
  }

  it("keeps each frame's time, and the pixels' aspect", async (test) => {
    const seen = await inPage(test, async () => {
      const video = await load({ src: "held.sluice" });
      await seek(video, 2);
      const held = numberOn(video, 16);
      await seek(video, 2.5);
      return [held, numberOn(video, 16), video.duration, video.videoWidth];
    });
    assert.deepEqual(seen, [9, 62, 4, 256]);
  });

  it("loops at another speed, and shows its poster until it plays", async (test) => {
    const seen = await inPage(test, async () => {
      const video = await load({ src: "bare.sluice", loop: "", poster: "poster.png" });
      const poster = video.shadowRoot.querySelector("img");
      const before = poster.offsetWidth;
      video.playbackRate = 4;
      await video.play();
      const start = [performance.now(), video.currentTime];
      await sleep(0.3);
      const speed = Math.round(
        (1000 * (video.currentTime - start[1])) / (performance.now() - start[0]),
      );
      await next(video, "seeked");
      return [before, poster.offsetWidth, speed, video.currentTime, video.paused, video.ended];
    });
    assert.deepEqual(seen, [128, 0, 4, 0, false, false]);
  });

  for (const src of ["hour.sluice", "hour.mkv"]) {
    it(`seeks in ${src} without fetching most of it`, async (test) => {
      server.log.length = 0;
      const seen = await inPage(
        test,
        async (src) => {
          const video = await load({ src });
          await seek(video, 2500.2);
          return [video.duration, numberOn(video, 16)];
        },
        src,
      );
      const fetched = server.log
        .filter(({ name }) => name === `/${src}`)
        .reduce((sum, { bytes }) => sum + bytes, 0);
      assert.deepEqual(seen, [3600, 5000]);
      assert.ok(
        fetched < statSync(path(src)).size / 4,
        `${fetched} bytes of ${statSync(path(src)).size}`,
      );
    });
  }

  it("shows colours as they were meant, and HDR not washed out", async (test) => {
    const colours = await inPage(
      test,
      (names) =>
        Promise.all(
          names.map(async (name) => pixel(await load({ src: `${name}.sluice` }), 30, 30)),
        ),
      Object.keys(COLOURS),
    );
    for (const [index, name] of Object.keys(COLOURS).entries()) {
      const error = Math.max(
        ...[0xa0, 0x40, 0x30].map((value, at) => Math.abs(value - colours[index][at])),
      );
      assert.ok(error <= (name === "hlg" ? 16 : 4), `${name}: ${colours[index]}`);
    }
  });

  it("shows a title and subtitles as text", async (test) => {
    const seen = await inPage(test, async () => {
      const video = await load({ src: "titled.mkv" });
      const texts = [];
      for (const time of [1.5, 2.5, 1.2]) {
        await seek(video, time);
        await sleep(0.3);
        texts.push(textOf(video, ".subtitles"));
      }
      video.textTracks[0].mode = "disabled";
      await sleep(0.3);
      return [
        ...texts,
        textOf(video, ".subtitles"),
        video.shadowRoot.querySelector("canvas").ariaLabel,
        window.ran ?? 0,
      ];
    });
    assert.deepEqual(seen, [`Héllo ${MARKUP}`, "", `Héllo ${MARKUP}`, "", MARKUP, 0]);
  });

  for (const [src, cause] of [
    ["missing.mkv", /missing.mkv was not found/],
    ["empty.sluice", /is empty/],
    ["poster.png", /not a Sluice stream/],
    ["source.mkv", /holds no Sluice stream/],
    ["own.sluice", /other weights/],
    ["dvc.sluice", /the codec dvc/],
  ]) {
    it(`names what is wrong with ${src}`, async (test) => {
      const [shown, error, played] = await inPage(
        test,
        async (src) => {
          const video = add({ src });
          await new Promise((done) => video.addEventListener("error", done));
          return [
            textOf(video, ".message"),
            video.error.message,
            await video.play().catch((refusal) => refusal.name),
          ];
        },
        src,
      );
      assert.match(shown, cause);
      assert.deepEqual([error, played], [shown, "NotSupportedError"]);
    });
  }

  it("names damage and a cut, and plays what is whole", async (test) => {
    const seen = await inPage(test, async () => {
      const [damaged, cut] = [
        await load({ src: "damaged.sluice" }),
        await load({ src: "cut.sluice" }),
      ];
      await sleep(0.3);
      const messages = [damaged, cut].map((video) =>
        textOf(video, ".message").replace(/ at .*/, ""),
      );
      await Promise.all([seek(damaged, 3), seek(cut, 1)]);
      return [...messages, numberOn(damaged, 16), numberOn(cut, 16)];
    });
    assert.deepEqual(seen, ["The video is damaged", "The video is cut short", 75, 25]);
  });

  it("takes a user's own weights", async (test) => {
    assert.equal(
      await inPage(
        test,
        async () => (await load({ src: "own.sluice", weights: "own.safetensors" })).videoWidth,
      ),
      128,
    );
  });

  it("has named controls that fit a phone, and work by keyboard and by touch", async (test) => {
    const page = await open(test, server.url);
    await page.setViewport({ width: 320, height: 560, hasTouch: browser === "Chromium" });
    await page.evaluate(() => import("./sluice-video.js"));
    await page.evaluate(() =>
      document.body.insertAdjacentHTML(
        "beforeend",
        '<sluice-video src="titled.mkv" controls loop width="640"></sluice-video>',
      ),
    );
    const until = (condition) =>
      page.waitForFunction(`(${condition})(document.querySelector("sluice-video"))`);
    await until(
      (video) => video.readyState === 4 && video.shadowRoot.querySelector("[mediasubtitleslist]"),
    );
    const controls = await page.$eval("sluice-video", (video) =>
      [...video.shadowRoot.querySelectorAll("[role=button]")].map((button) => ({
        name: button.ariaLabel,
        ...button.getBoundingClientRect().toJSON(),
      })),
    );
    assert.ok(
      controls.length >= 5 &&
        controls.every(
          ({ name, right, width, height }) => name && right <= 320 && Math.min(width, height) >= 36,
        ),
      JSON.stringify(controls),
    );

    await page.touchscreen.tap(controls[0].x + 20, controls[0].y + 20);
    await until((video) => !video.paused);
    await (await page.$("sluice-video >>> media-play-button")).focus();
    await page.keyboard.press("Enter");
    await until((video) => video.paused);
    await page.keyboard.press("m");
    await until((video) => video.muted);
    await page.keyboard.press("c");
    await until((video) => video.textTracks[0].mode === "disabled");
    await page.keyboard.press("ArrowLeft");
    await until((video) => video.currentTime === 0);
    await page.keyboard.press("f");
    await until((video) => document.fullscreenElement === video);
  });
});
