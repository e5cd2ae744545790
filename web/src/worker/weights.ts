// lite's weights, from a tensor file of docs/formats.md.

/** In the order of the decoder's C functions. */
const TENSORS = ["entropy", "filter", "prior", "light_filter", "light_entropy"];

export interface Weights {
  hash: string;
  version: number;
  tensors: Uint8Array[];
}

export function readWeights(file: Uint8Array): Weights {
  const start = 8 + new DataView(file.buffer, file.byteOffset).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(file.subarray(8, start)));
  return {
    hash: header.__metadata__["sluice.sha256"].slice(0, 16),
    version: Number(header.__metadata__["sluice.version"]),
    tensors: TENSORS.map((name) => {
      const [from, to] = header[name]?.data_offsets ?? [0, 0];
      return file.subarray(start + from, start + to);
    }),
  };
}
