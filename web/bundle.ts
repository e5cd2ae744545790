// Fills dist/ with the two scripts, the WebAssembly, the weights that ship, and their licences.
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { readWeights } from "./src/worker/weights.ts";

const WEIGHTS = "../java/core/src/main/resources/io/sluice/codec/lite";
const shipped: Record<string, string> = {};
for (const name of readdirSync(WEIGHTS)) {
  shipped[readWeights(new Uint8Array(readFileSync(`${WEIGHTS}/${name}`))).hash] = name;
}

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: { "sluice-video": "src/sluice-video.ts", "sluice-worker": "src/worker/main.ts" },
  outdir: "dist",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  define: { SHIPPED_WEIGHTS: JSON.stringify(shipped) },
});
for (const name of Object.values(shipped)) {
  copyFileSync(`${WEIGHTS}/${name}`, `dist/${name}`);
}
for (const name of ["decoder-plain", "decoder-relaxed", "paint"]) {
  copyFileSync(`../build/web/${name}.wasm`, `dist/${name}.wasm`);
}
const licences = [
  "../NOTICE",
  "../LICENSE",
  "node_modules/media-chrome/LICENSE",
  "node_modules/mediabunny/LICENSE",
];
writeFileSync("dist/LICENSES.txt", licences.map((name) => readFileSync(name, "utf8")).join("\n\n"));
