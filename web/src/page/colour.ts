// The recipe by which web/native/paint.cpp turns a format's samples into sRGB.
import type { Format } from "../stream/header.ts";

const LEVELS = 1024;
const FINE_LEVELS = 8192;
const [PQ, HLG] = [16, 18];
// HDR's diffuse white in cd/m² (ITU-R BT.2408), and the share of it up to which light is kept as it is.
const WHITE = 203;
const KNEE = 0.5;

/** By the matrix's code point: red's and blue's shares of luma. */
const SHARES: Record<number, number[]> = {
  1: [0.2126, 0.0722],
  7: [0.212, 0.087],
  9: [0.2627, 0.0593],
  10: [0.2627, 0.0593],
};
const BT601 = [0.299, 0.114];

/** By the primaries' code point: from their light to sRGB's. BT.2020, then Display P3. */
const GAMUTS: Record<number, number[]> = {
  9: [1.6605, -0.5876, -0.0728, -0.1246, 1.1329, -0.0083, -0.0182, -0.1006, 1.1187],
  12: [1.2249, -0.2249, 0, -0.0421, 1.0421, 0, -0.0196, -0.0786, 1.0983],
};

export function recipeOf(format: Format): Float32Array {
  const { transfer, primaries, siting } = format;
  const hdr = transfer === PQ || transfer === HLG;
  const lightOf = transfer === PQ ? fromPq : transfer === HLG ? fromHlg : fromSrgb;
  const peak = (transfer === PQ ? format.peak || 1000 : 1000) / WHITE;
  const gainOf = (code: number) => {
    const light = Math.max(lightOf(code), 1e-9);
    // HLG's light is the scene's, which a display raises to the power 1.2.
    return hdr ? compress(transfer === HLG ? peak * light ** 1.2 : light, peak) / light : 1;
  };
  return Float32Array.from([
    ...matrixOf(format),
    siting === 0 ? 0.75 : 1,
    siting === 2 ? 1 : 0.75,
    Number(hdr || primaries in GAMUTS),
    ...(GAMUTS[primaries] ?? [1, 0, 0, 0, 1, 0, 0, 0, 1]),
    ...table(LEVELS, lightOf),
    ...table(LEVELS, gainOf),
    ...table(FINE_LEVELS, (light) =>
      light < 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055,
    ),
  ]);
}

function matrixOf({ matrix, depth, fullRange, height }: Format): number[] {
  // As browsers do, take a high picture that names no matrix for BT.709.
  const [red, blue] = SHARES[matrix === 2 && height >= 720 ? 1 : matrix] ?? BT601;
  const green = 1 - red - blue;
  const unit = 2 ** (depth - 8);
  const [black, luma, chroma] = fullRange
    ? [0, 256 * unit - 1, 256 * unit - 1]
    : [16 * unit, 219 * unit, 224 * unit];
  return [
    [0, 2 * (1 - red)],
    [(-2 * blue * (1 - blue)) / green, (-2 * red * (1 - red)) / green],
    [2 * (1 - blue), 0],
  ].flatMap(([cb, cr]) => [
    1 / luma,
    cb / chroma,
    cr / chroma,
    -black / luma - ((cb + cr) * 128 * unit) / chroma,
  ]);
}

/** Bends the light above the knee, so that the peak becomes the screen's white. */
function compress(light: number, peak: number): number {
  const [above, most] = [light, Math.max(peak, 1)].map((value) => (value - KNEE) / (1 - KNEE));
  return light <= KNEE
    ? light
    : KNEE + (1 - KNEE) * Math.min((above * (1 + above / most ** 2)) / (1 + above), 1);
}

function fromPq(code: number): number {
  const root = code ** (32 / 2523);
  return (
    (10_000 / WHITE) *
    (Math.max(root - 107 / 128, 0) / (2413 / 128 - (2392 / 128) * root)) ** (8192 / 1305)
  );
}

function fromHlg(code: number): number {
  return code <= 0.5
    ? code ** 2 / 3
    : (Math.exp((code - 0.55991073) / 0.17883277) + 0.28466892) / 12;
}

function fromSrgb(code: number): number {
  return code < 0.04045 ? code / 12.92 : ((code + 0.055) / 1.055) ** 2.4;
}

function table(length: number, value: (share: number) => number): number[] {
  return Array.from({ length }, (_, at) => value(at / (length - 1)));
}
