import { DECODE, Failure, nameOf, request, UNSUPPORTED } from "../failure.ts";
import { crc32c } from "../stream/fields.ts";
import { byteSize, type Header } from "../stream/header.ts";
import { KEY, REPEAT } from "../stream/packet-head.ts";
import type { Packet } from "../stream/parser.ts";
import { Wasm } from "../wasm.ts";
import { readWeights, type Weights } from "./weights.ts";

/** The files of the weights that ship, by their hash. bundle.ts fills it in. */
declare const SHIPPED_WEIGHTS: Record<string, string>;

/** The functions of native/sluice.h. */
interface Lite {
  sluice_last_error(): number;
  sluice_lite_model_create(...values: number[]): number;
  sluice_lite_model_free(model: number): void;
  sluice_lite_session_create(...values: number[]): number;
  sluice_lite_session_free(session: number): void;
  sluice_lite_decode(
    session: number,
    frame: number,
    payload: number,
    bytes: bigint,
    ...planes: number[]
  ): number;
  sluice_lite_save(session: number, snapshot: bigint): number;
  sluice_lite_restore(session: number, snapshot: bigint): number;
  sluice_lite_forget(session: number, snapshot: bigint): void;
}

// A module of one function, which holds an instruction of relaxed SIMD.
const RELAXED_PROBE = Uint8Array.from(
  "0061736d01000000 01060160 017b017b 03020100 0a0b0109 00 2000 2000 fd9202 0b".match(/\w\w/g) ??
    [],
  (byte) => Number.parseInt(byte, 16),
);

/** Runs lite on the packets whose references it has. */
export class Decoder {
  readonly #wasm: Wasm<Lite>;
  readonly #weightsUrl: string | undefined;
  #weights: Weights | undefined;
  #opened = "";
  #session = 0;
  #picture = 0;
  /** The last key or predicted frame, if all since the key frame were exact. */
  #lastExact: number | undefined;
  #states: number[] = [];

  private constructor(wasm: Wasm<Lite>, weightsUrl: string | undefined) {
    this.#wasm = wasm;
    this.#weightsUrl = weightsUrl;
  }

  static async load(weightsUrl: string | undefined): Promise<Decoder> {
    const url = WebAssembly.validate(RELAXED_PROBE)
      ? new URL("decoder-relaxed.wasm", import.meta.url)
      : new URL("decoder-plain.wasm", import.meta.url);
    return new Decoder(await Wasm.load<Lite>(url), weightsUrl);
  }

  /** Fetches the weights that a stream names, unless they are here. */
  async fetchWeights({ codec, modelHash }: Header): Promise<void> {
    if (codec !== "lite") {
      throw new Failure(
        UNSUPPORTED,
        `The video needs the codec ${codec}, and a browser plays only lite`,
      );
    }
    const shipped = SHIPPED_WEIGHTS[modelHash];
    const url = shipped ? new URL(shipped, import.meta.url).href : this.#weightsUrl;
    if (url && this.#weights?.hash !== modelHash) {
      const file = new Uint8Array(await (await request(url)).arrayBuffer());
      try {
        this.#weights = readWeights(file);
      } catch {
        throw new Failure(UNSUPPORTED, `${nameOf(url)} is not a file of weights`);
      }
    }
    if (this.#weights?.hash !== modelHash) {
      throw new Failure(
        UNSUPPORTED,
        `The video needs other weights, with the hash ${modelHash}; name their file in the attribute "weights"`,
      );
    }
  }

  /** Returns the picture's planes, "repeat" if it has none of its own, or "lost" if it cannot be had. */
  decode(packet: Packet): Uint8Array<ArrayBuffer> | "repeat" | "lost" {
    const { kind, number, span, header } = packet;
    const reference = number - packet.bframes - Math.max(packet.distance, 1);
    if (kind === KEY) {
      this.#open(header);
    } else if (packet.distance > 0 && this.#states.includes(reference)) {
      this.#check(this.#wasm.call.sluice_lite_restore(this.#session, BigInt(reference)));
    } else if (
      this.#lastExact === undefined ||
      (span ? span.future > this.#lastExact : reference !== this.#lastExact)
    ) {
      return "lost";
    }
    const planes = kind === REPEAT ? "repeat" : this.#run(packet);
    if (planes === "lost") {
      this.#lastExact = undefined;
    } else if (!span) {
      this.#lastExact = number;
      this.#remember(number, kind === KEY ? -1 : reference, header.history);
    }
    return planes;
  }

  #open({ format, modelHash }: Header): void {
    const { call } = this.#wasm;
    const wanted = [modelHash, format.width, format.height, format.depth].join();
    if (wanted === this.#opened || !this.#weights) {
      return;
    }
    call.sluice_lite_session_free(this.#session);
    call.free(this.#picture);
    const { version, tensors } = this.#weights;
    const sizes = BigInt64Array.from(tensors, (tensor) => BigInt(tensor.length >> 2));
    const model = this.#wasm.lend(tensors, (...addresses) =>
      this.#wasm.lend([Uint32Array.from(addresses), sizes, new Uint8Array(1)], (...given) =>
        this.#create((out) =>
          call.sluice_lite_model_create(version, format.depth, ...given, 1, out),
        ),
      ),
    );
    this.#session = this.#create((out) =>
      call.sluice_lite_session_create(model, format.width, format.height, 1, out),
    );
    call.sluice_lite_model_free(model);
    this.#picture = this.#wasm.allocate(byteSize(format));
    this.#opened = wanted;
  }

  #run({
    kind,
    number,
    span,
    header,
    payload,
    ...packet
  }: Packet): Uint8Array<ArrayBuffer> | "lost" {
    const frame = new BigInt64Array(
      [number, span?.past ?? 0, span?.future ?? 0, 0, 0, 0].map(BigInt),
    );
    const referenced = !span || span.high - span.low > 2;
    new Int32Array(frame.buffer, 24).set([
      Number(kind === KEY),
      span?.layer ?? 0,
      Number(referenced),
      packet.lambdaIndex,
      packet.scalePercent,
    ]);
    const { width, height, depth } = header.format;
    const [stride, chromaStride] = [width, Math.ceil(width / 2)].map(
      (samples) => samples * (depth > 8 ? 2 : 1),
    );
    const u = this.#picture + stride * height;
    const v = u + chromaStride * Math.ceil(height / 2);
    const status = this.#wasm.lend([frame, payload], (frameAt, payloadAt) =>
      this.#wasm.call.sluice_lite_decode(
        this.#session,
        frameAt,
        payloadAt,
        BigInt(payload.length),
        this.#picture,
        stride,
        u,
        v,
        chromaStride,
      ),
    );
    if (status !== 0) {
      return "lost";
    }
    const planes = this.#wasm.bytes(this.#picture, byteSize(header.format)).slice();
    // The packets have checksums of their own. This one finds weights or a decoder that are wrong.
    if (kind === KEY && (crc32c(planes) & 0xffff) !== packet.pictureCheck) {
      throw new Failure(
        DECODE,
        "A key frame decodes to a picture that is not the encoder's, so the weights or the video are damaged",
      );
    }
    return planes;
  }

  /** Keeps the states that a recovery may return to, by the rule of docs/formats.md. */
  #remember(number: number, reference: number, history: number): void {
    const kept =
      history > 0
        ? [...this.#states.filter((state) => state <= reference), number].slice(-history)
        : [];
    for (const state of this.#states.filter((each) => !kept.includes(each))) {
      this.#wasm.call.sluice_lite_forget(this.#session, BigInt(state));
    }
    if (history > 0) {
      this.#check(this.#wasm.call.sluice_lite_save(this.#session, BigInt(number)));
    }
    this.#states = kept;
  }

  #create(make: (out: number) => number): number {
    return this.#wasm.lend([new Uint32Array(1)], (out) => {
      this.#check(make(out));
      return new DataView(this.#wasm.call.memory.buffer).getUint32(out, true);
    });
  }

  #check(status: number): void {
    if (status !== 0) {
      const text = this.#wasm.bytes(this.#wasm.call.sluice_last_error(), 1024);
      throw new Failure(
        DECODE,
        `The decoder failed: ${new TextDecoder().decode(text.subarray(0, text.indexOf(0)))}`,
      );
    }
  }
}
