// The browser's pictures are the native decoder's.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { gzipSync } from "node:zlib";
import { DIST, FOLDER, ffmpeg, inEachBrowser, ROOT, serve, sluice } from "./support.js";

const GOLDEN = join(ROOT, "java/core/src/test/resources/io/sluice/codec/lite");
const expected = Object.fromEntries(
  readFileSync(join(GOLDEN, "golden.csv"), "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((row) => [row.split(",")[0], row.split(",")[2]]),
);

const source = "-f lavfi -i testsrc2=s=162x90:r=25:d=3";
ffmpeg(source, "-f lavfi -i sine=d=3 -c:v ffv1 -pix_fmt yuv420p10le -c:a flac deep.mkv");
ffmpeg(source, "-pix_fmt yuv420p plain.y4m");
sluice("encode deep.mkv -o sound.mkv --bitrate 100k --gop 40");
sluice("encode plain.y4m -o one.sluice --bitrate 30k");
ffmpeg("-i sound.mkv -c copy remuxed.mkv");
writeFileSync(
  join(FOLDER, "joined.sluice"),
  Buffer.concat(Array(2).fill(readFileSync(join(FOLDER, "one.sluice")))),
);
writeFileSync(join(FOLDER, "piped.mkv"), sluice("encode deep.mkv -o - --bitrate 100k"));
for (const name of ["sound.mkv", "remuxed.mkv", "piped.mkv", "joined.sluice"]) {
  sluice(`decode ${name} -o decoded.yuv -y`);
  expected[name] = createHash("sha256")
    .update(readFileSync(join(FOLDER, "decoded.yuv")))
    .digest("hex");
}

async function hashes(names) {
  const { pictures } = await import("./sluice-video.js");
  const found = {};
  for (const name of names) {
    const parts = [];
    for await (const { planes } of pictures(name)) {
      parts.push(planes);
    }
    const digest = await crypto.subtle.digest("SHA-256", await new Blob(parts).arrayBuffer());
    found[name] = Array.from(new Uint8Array(digest), (byte) =>
      byte.toString(16).padStart(2, "0"),
    ).join("");
  }
  return found;
}

inEachBrowser((open) => {
  for (const kernels of ["relaxed", "plain"]) {
    it(`gives the same hashes with the ${kernels} kernels`, async (test) => {
      const swapped = join(FOLDER, kernels);
      cpSync(join(DIST, `decoder-${kernels}.wasm`), join(swapped, "decoder-relaxed.wasm"));
      const page = await open(test, (await serve(swapped, DIST, GOLDEN, FOLDER)).url);
      assert.deepEqual(await page.evaluate(hashes, Object.keys(expected)), expected);
    });
  }

  it("downloads under 1 MB, compressed, besides the video", async (test) => {
    const server = await serve(DIST, FOLDER);
    await (await open(test, server.url)).evaluate(
      async () => void (await load({ src: "sound.mkv" })),
    );
    const names = server.log.map(({ name }) => name).filter((name) => name !== "/sound.mkv");
    assert.ok(
      names.includes("/decoder-relaxed.wasm") && names.includes("/lite-3.safetensors"),
      names.join(),
    );
    assert.ok(
      names.map((name) => gzipSync(readFileSync(join(DIST, name))).length).reduce((a, b) => a + b) <
        1e6,
    );
  });
});
