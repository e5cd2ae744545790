// Sound plays in step with the picture. A tone's pitch tells the time at which it was recorded.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { after, it } from "node:test";
import { DIST, FOLDER, ffmpeg, inEachBrowser, numbered, serve, sluice } from "./support.js";

// It rises from 500 Hz by 1,000 Hz a second.
const sweep = (from, to) => [
  "-itsoffset",
  `${from}`,
  "-f",
  "lavfi",
  "-i",
  `aevalsrc=0.5*sin(2*PI*(500*(t+${from})+500*(t+${from})^2)):s=48000:d=${to - from}`,
];
ffmpeg(numbered(10, 50), "source.y4m");
const CODECS = {
  aac: "aac",
  opus: "libopus",
  vorbis: "libvorbis",
  mp3: "libmp3lame",
  flac: "flac",
};
for (const [name, codec] of Object.entries(CODECS)) {
  ffmpeg("-i source.y4m", sweep(0, 10), `-c:v ffv1 -c:a ${codec} source.mkv`);
  sluice(`encode source.mkv -o ${name}.mkv --lambda 500 --bframes 31 --gop 100`);
}
ffmpeg("-i source.y4m", sweep(1, 2.5), "-t 4 -c:v ffv1 -c:a aac source.mkv");
sluice("encode source.mkv -o late.mkv --lambda 500");
ffmpeg(
  "-f lavfi -i testsrc2=s=1280x720:r=250:d=0.4,noise=c0s=12:c0f=t -f lavfi -i sine=d=0.4 -c:v rawvideo -c:a libopus heavy.nut",
);
sluice("encode heavy.nut -o short.mkv --lambda 400 --bframes 31 --gop 33 --preset fast");
ffmpeg("-stream_loop 7 -i short.mkv -c copy heavy.mkv");
ffmpeg("-stream_loop 2 -i aac.mkv -c copy long.mkv");
const server = await serve(DIST, FOLDER);

// The last samples that the sound server has played, and when it had.
const RATE = 48_000;
const heard = [];
const recorder = spawn("parec", [
  "--device=@DEFAULT_MONITOR@",
  "--latency-msec=10",
  "--format=float32le",
  "--channels=1",
  `--rate=${RATE}`,
]);
recorder.stdout.on("data", (bytes) =>
  heard.push({
    millis: Date.now(),
    samples: new Float32Array(Uint8Array.from(bytes).buffer, 0, bytes.length >> 2),
  }),
);
after(() => recorder.kill());

/** Returns the time of the tone at the end of some samples, or NaN in silence. */
function timeOf(samples) {
  const rises = [...samples.keys()]
    .filter((at) => samples[at - 1] < 0 && samples[at] >= 0)
    .map((at) => at - samples[at] / (samples[at] - samples[at - 1]));
  const hertz = ((rises.length - 1) * RATE) / (rises.at(-1) - rises[0]);
  return Math.max(...samples) > 0.1 ? (hertz - 500) / 1000 + samples.length / 2 / RATE : Number.NaN;
}

/** Returns the median of the seconds by which the sound is ahead of the next pictures, or NaN in silence. */
async function lead(page) {
  heard.length = 0;
  const shown = await page.evaluate(async () => {
    const frames = [];
    while (frames.length < 15) {
      await new Promise((done) => video.requestVideoFrameCallback(done));
      frames.push([Date.now(), numberOn(video, 16) / 50]);
    }
    return frames;
  });
  const leads = shown
    .flatMap(([millis, time]) =>
      heard
        .filter((part) => part.samples.length > 100 && Math.abs(part.millis - millis) < 30)
        .map((part) => timeOf(part.samples) + (millis - part.millis) / 1000 - time),
    )
    .filter(Number.isFinite);
  return leads.sort((a, b) => a - b)[leads.length >> 1] ?? Number.NaN;
}

function assertInStep(test, ...leads) {
  const text = leads.map((seconds) => `${Math.round(1000 * seconds)} ms`).join(", ");
  test.diagnostic(text);
  assert.ok(
    leads.every((seconds) => Math.abs(seconds) < 0.045),
    text,
  );
}

inEachBrowser((open) => {
  const playing = async (test, src) => {
    const page = await open(test, server.url);
    await page.evaluate(async (src) => {
      window.video = await load({ src });
      window.reach = async (time) => {
        while (video.currentTime < time) {
          await sleep(0.02);
        }
      };
      await video.play();
    }, src);
    return page;
  };

  for (const name of Object.keys(CODECS)) {
    it(`plays ${name} within 45 ms, also after a seek`, async (test) => {
      const page = await playing(test, `${name}.mkv`);
      await page.evaluate(() => reach(0.6));
      const first = await lead(page);
      await page.evaluate(() => seek(video, 6.3).then(() => reach(6.9)));
      assertInStep(test, first, await lead(page));
    });
  }

  it("starts before the file has arrived, waits in a stall, and is in step after it", async (test) => {
    const { promise, resolve } = Promise.withResolvers();
    server.held = promise;
    const page = await playing(test, "flac.mkv?stall=0.25");
    const times = await page.evaluate(async () => {
      await next(video, "waiting");
      const stopped = video.currentTime;
      await sleep(0.5);
      return [stopped, video.currentTime];
    });
    assert.ok(times[0] > 0.5 && times[1] === times[0], times.join(" "));
    resolve();
    await page.evaluate((time) => reach(time + 0.6), times[0]);
    assertInStep(test, await lead(page));
  });

  it("plays before, through and after sound that starts late and ends early", async (test) => {
    const page = await playing(test, "late.mkv");
    assert.equal(await lead(page), Number.NaN);
    await page.evaluate(() => reach(1.6));
    assertInStep(test, await lead(page));
    await page.evaluate(() => next(video, "ended"));
  });

  it("reaches the end of a long sound at a high speed", async (test) => {
    const page = await playing(test, "long.mkv");
    await page.evaluate(() => {
      video.playbackRate = 16;
      return next(video, "ended");
    });
    assert.equal(
      await page.evaluate(() => video.currentTime),
      await page.evaluate(() => video.duration),
    );
  });

  it("is silent when muted", async (test) => {
    const page = await playing(test, "opus.mkv");
    await page.evaluate(() => {
      video.muted = true;
      return reach(1);
    });
    assert.equal(await lead(page), Number.NaN);
  });

  it("drops frames and keeps the sound going when it cannot keep up", async (test) => {
    const seen = await (await open(test, server.url)).evaluate(async () => {
      const video = await load({ src: "heavy.mkv" });
      let waits = 0;
      await video.play();
      video.addEventListener("waiting", () => waits++);
      await next(video, "ended");
      return { waits, ...video.getVideoPlaybackQuality() };
    });
    assert.ok(
      seen.waits === 0 &&
        seen.droppedVideoFrames > 0 &&
        seen.totalVideoFrames > seen.droppedVideoFrames + 1,
      JSON.stringify(seen),
    );
  });
});
